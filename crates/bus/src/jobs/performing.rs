//! Hands each task to the code that does it.

use super::{job::Job, order::Task, outcome::Outcome, work::Work};
use crate::{Fault, Link};

impl Work {
    pub(super) async fn perform(&self, link: &mut Link) -> Result<Outcome, Fault> {
        match &self.order.task {
            Task::Job(job) => self.perform_job(link, job).await,
            Task::ReadCommand(device, id, values) => self.read_command(link, device, id, values).await,
            Task::Request(request) => self.request(link, request).await,
            Task::Prepare(device, id, values) => self.prepare(link, device, id, values).await,
            Task::Write(writing) => self.write(link, writing).await,
        }
    }

    async fn perform_job(&self, link: &mut Link, job: &Job) -> Result<Outcome, Fault> {
        match job {
            Job::Read => self.read_chosen(link, self.aim()?).await,
            Job::ReadAll => self.read_all(link).await,
            Job::ReadEverything => self.read_everything(link).await,
            Job::ReadAlarms => self.read_alarms(link).await,
            Job::Identify => self.identify(link).await,
            Job::Find => self.find(link, None).await,
            Job::FindChosen => self.find(link, Some(self.aim()?.route)).await,
            Job::Scan(scan) => self.scan(link, scan).await,
            Job::ScanUnits { units, sweeps } => self.scan_units(link, units.clone(), *sweeps).await,
            Job::ScanRegisters(table, range) => self.scan_registers(link, *table, range.clone()).await,
            Job::Poll(scope, interval) => self.poll(link, scope, *interval).await,
            Job::Listen => self.listen(link).await,
            Job::Receive(stick, mode) => self.receive(link, *stick, *mode).await,
        }
    }
}
