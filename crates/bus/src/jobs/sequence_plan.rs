//! Plans frames that were typed one a line. All are checked, and every write is confirmed, before the first goes out.

use super::{
    planner::{Planned, Planner},
    work_order::{PendingWrite, Step, Task},
};
use crate::{
    mbus::{
        Change,
        verdict::{count, list},
    },
    send::{self, Plan},
};
use meterscope_codec::{
    command::{FrameLine, frame_lines},
    mbus::Address,
};

const AFTER_A_FAILURE: &str =
    "If a line fails, the lines after it are not sent. What was written before it is not undone.";

impl Planner<'_> {
    pub(super) fn sequence(&self, text: &str) -> Result<Planned, String> {
        let nothing_sent = |why: String| format!("{why} Nothing was sent.");
        let lines = frame_lines(text).map_err(nothing_sent)?;

        let mut steps = Vec::new();
        let mut questions = Vec::new();
        let mut changed_addresses = Vec::new();
        for line in &lines {
            let planned = self
                .line(line, &mut changed_addresses)
                .map_err(|why| nothing_sent(format!("Line {}: {why}", line.number)))?;
            let order = match planned {
                Planned::Run(order) => *order,
                Planned::Ask(question) => {
                    let order = question.order.clone();
                    questions.push((line.number, *question));
                    order
                }
            };
            steps.push(Step { line: line.number, order });
        }

        let captions = steps.iter().map(caption).collect();
        let order = self.order(None, Task::Sequence(steps));
        if questions.is_empty() {
            return Ok(Planned::Run(order.into()));
        }
        // A long list scrolls, and no write may go unnoticed at its end.
        let writing_lines: Vec<usize> = questions.iter().map(|(line, _)| *line).collect();
        let mut warnings = warnings_of(&questions);
        warnings.push(format!("{} will write. {AFTER_A_FAILURE}", lines_in_words(&writing_lines)));

        Ok(PendingWrite {
            preview: None,
            title: format!("Send {}, with {}", count(lines.len(), "frame"), count(questions.len(), "write")),
            frames: lines.into_iter().map(|line| line.bytes).collect(),
            captions,
            profile: None,
            warnings,
            is_dangerous: questions.iter().any(|(_, question)| question.is_dangerous),
            order,
        }
        .into())
    }

    /// `changed_addresses` are those that earlier lines take from a meter or give to one. The list does not say
    /// which meter will be there.
    fn line(&self, line: &FrameLine, changed_addresses: &mut Vec<Address>) -> Result<Planned, String> {
        let host = self.console.host();
        let plan = send::plan_line(&line.bytes, host.protocol(), &host.options().library)?;
        let Plan::Write { write, warning } = plan else { return self.plain_frame(plan) };

        let meter = if changed_addresses.contains(&write.target) { None } else { self.listed_for(&write) };
        if let Change::PrimaryAddress(new) = write.change {
            changed_addresses.extend([write.target, Address::Primary(new)]);
        }
        self.plain_write(meter, write, warning)
    }
}

fn caption(step: &Step) -> String {
    let kind = if matches!(step.order.task, Task::Write(_)) { "write" } else { "read" };
    format!("Line {}: {kind}", step.line)
}

/// Each warning once, with the lines that it is about.
fn warnings_of(questions: &[(usize, PendingWrite)]) -> Vec<String> {
    let mut lines_by_warning: Vec<(&String, Vec<usize>)> = Vec::new();
    for (line, question) in questions {
        for warning in &question.warnings {
            match lines_by_warning.iter_mut().find(|(known, _)| *known == warning) {
                Some((_, lines)) => lines.push(*line),
                None => lines_by_warning.push((warning, vec![*line])),
            }
        }
    }
    let with_lines =
        |(warning, lines): (&String, Vec<usize>)| format!("{}: {warning}", lines_in_words(&lines));
    lines_by_warning.into_iter().map(with_lines).collect()
}

/// "Line 2" or "Lines 2, 5"
fn lines_in_words(lines: &[usize]) -> String {
    let noun = if lines.len() == 1 { "Line" } else { "Lines" };
    format!("{noun} {}", list(lines))
}
