//! The question before a change to all meters.

use super::{
    date_setting::Need,
    planned_addresses::{add_move, lost_holders, planned_moves},
    planner::Planner,
    site_change::{DateSetting, SiteChange, SitePreview, check_due_date, wired_meters},
    work_order::{PendingWrite, SiteWork, WriteTask},
};
use crate::mbus::AddressPlan;
use meterscope_codec::Protocol;
use std::collections::BTreeSet;

const ADDRESS_WARNING: &str =
    "A data logger that reads these meters by primary address must be given the new addresses.";
const DURATION_WARNING: &str = "Each new address is first checked on the bus, which can take half a minute.";
const SPARE_WARNING: &str = "Where meters swap addresses, one of them waits at a free address in between.";
const CLOCK_WARNING: &str = "Each meter gets this computer's time at the moment of its own write. A meter stores its \
                             billing values by its clock, so a jump across a due date may skip or repeat one.";
const SUMMER_TIME_WARNING: &str =
    "In summer that is summer time. Some operators keep their meters on standard time all year.";
const DUE_DATE_WARNING: &str = "This changes the day on which each meter stores the values that are billed, so the \
                                present billing period gets longer or shorter. Some meters clear their last due-date \
                                values, so save the report first. Set the clocks before the due date.";

impl Planner<'_> {
    pub(super) fn site_question(&self, change: SiteChange) -> Result<PendingWrite, String> {
        if self.console.host().protocol() != Protocol::Mbus {
            return Err("This is for M-Bus meters.".into());
        }
        match change {
            SiteChange::FreeAddresses => self.free_addresses(),
            SiteChange::PlannedAddresses => self.planned_addresses(),
            SiteChange::Clocks => {
                let mut question = self.dates(change, DateSetting::Clock)?;
                question.warn(CLOCK_WARNING);
                question.warn(SUMMER_TIME_WARNING);
                Ok(question)
            }
            SiteChange::DueDate(date) => {
                check_due_date(date, self.console.host().now().local)?;
                let mut question = self.dates(change, DateSetting::DueDate(date))?;
                question.warn_gravely(DUE_DATE_WARNING);
                Ok(question)
            }
        }
    }

    fn free_addresses(&self) -> Result<PendingWrite, String> {
        let list = self.console.list();
        let plan = AddressPlan::of_list(&list)?;
        let mut preview = SitePreview::default();
        for (key, address) in list.addresses_beside_plan() {
            if let Some(row) = list.row(key) {
                add_move(&mut preview, row, address);
            }
        }
        let title = plan.title();
        let frames = plan.preview();
        let question =
            self.with_preview(SiteChange::FreeAddresses, SiteWork::Addresses(plan), frames, preview)?;
        Ok(PendingWrite { title, ..question })
    }

    fn planned_addresses(&self) -> Result<PendingWrite, String> {
        let list = self.console.list();
        let (moves, preview) = planned_moves(&list);
        let is_vacated = |address: u8| moves.iter().any(|(row, _)| row.primary() == Some(address));
        let may_need_spare = moves.iter().any(|&(_, address)| is_vacated(address));

        let lost_holders = lost_holders(&list, &moves);

        let plan = AddressPlan::of_moves(&list, moves.into_iter());
        let frames = plan.preview();
        let mut question =
            self.with_preview(SiteChange::PlannedAddresses, SiteWork::Addresses(plan), frames, preview)?;
        for warning in lost_holders {
            question.warn(warning);
        }
        question.warn(ADDRESS_WARNING);
        question.warn(DURATION_WARNING);
        if may_need_spare {
            question.warn(SPARE_WARNING);
        }
        Ok(question)
    }

    fn dates(&self, change: SiteChange, setting: DateSetting) -> Result<PendingWrite, String> {
        let library = self.console.host().options().library;
        let meters: Vec<_> = wired_meters(&self.console.list()).cloned().collect();
        let mut preview = SitePreview::default();
        let mut keys = Vec::new();
        let mut frames = Vec::new();
        let mut warnings = BTreeSet::new();
        for row in &meters {
            match self.console.need_of(row, setting, &library) {
                Ok(Need::Nothing) => preview.unchanged += 1,
                Ok(Need::Write { old, write }) => {
                    preview.add_change(row, old, setting.new_value());
                    keys.push(row.key);
                    frames.extend(write.preview());
                    warnings.insert(write.warning());
                }
                Err(reason) => preview.leave_out(row, reason),
            }
        }
        let mut question = self.with_preview(change, SiteWork::Dates(setting, keys), frames, preview)?;
        for warning in warnings {
            question.warn(warning);
        }
        Ok(question)
    }

    fn with_preview(
        &self,
        change: SiteChange,
        work: SiteWork,
        frames: Vec<Vec<u8>>,
        preview: SitePreview,
    ) -> Result<PendingWrite, String> {
        let question = self.question(change.title(), frames, None, WriteTask::Site(change, work))?;
        Ok(PendingWrite { preview: Some(preview), ..question })
    }
}
