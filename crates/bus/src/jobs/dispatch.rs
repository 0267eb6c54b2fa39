//! Hands each task to the code that does it.

use super::{context::JobContext, job::Job, outcome::Outcome, work_order::Task};
use crate::{Fault, Link, modbus};

impl JobContext {
    pub(super) async fn perform(&self, link: &mut Link) -> Result<Outcome, Fault> {
        match &self.order.task {
            Task::Job(job) => self.perform_job(link, job).await,
            Task::ReadCommand(device, id, values) => self.read_command(link, device, id, values).await,
            Task::Request(request) => self.send_read_request(link, request).await,
            Task::Prepare(device, id, values) => self.prepare_write(link, device, id, values).await,
            Task::Write(task) => self.write(link, task).await,
            Task::Sequence(steps) => self.send_sequence(link, steps).await,
        }
    }

    async fn perform_job(&self, link: &mut Link, job: &Job) -> Result<Outcome, Fault> {
        match job {
            Job::Read => self.read_chosen(link, self.addressee()?).await,
            Job::ReadAll => self.read_all(link).await,
            Job::FindMissing => self.find_missing(link).await,
            Job::ReadEverything => self.read_everything(link).await,
            Job::ReadSettings => self.read_settings(link).await,
            Job::ReadAlarms => self.read_alarms(link).await,
            Job::Identify => self.identify(link).await,
            Job::Find => self.find(link, None).await,
            Job::FindChosen => self.find(link, Some(self.addressee()?.route)).await,
            Job::Scan(scan) => self.scan(link, scan).await,
            Job::ScanUnits { units, tries_all_line_settings } => {
                let lines = if *tries_all_line_settings {
                    modbus::usual_lines(self.console_line)
                } else {
                    vec![self.console_line]
                };
                self.scan_units(link, units.clone(), &lines).await
            }
            Job::ScanRegisters(table, range) => self.scan_registers(link, *table, range.clone()).await,
            Job::Poll(scope, interval) => self.poll(link, scope, *interval).await,
            Job::Listen => self.listen(link).await,
            Job::Receive(stick, mode) => self.receive(link, *stick, *mode).await,
        }
    }
}
