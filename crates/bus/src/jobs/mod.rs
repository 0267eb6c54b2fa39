//! The console without its screen: the sites, the port, and the one job that may use the bus.
//!
//! A [`Console`] takes what the user does, and a [`Host`] gives it the time and draws the result. So every rule of
//! the console runs natively, against the simulated bus. This module is for Meterscope's own page, and is no
//! stable API.

mod addressee;
mod browser;
mod clock;
mod confirmation;
mod console;
mod context;
mod date_setting;
mod demo_site;
mod dispatch;
mod failure;
mod failure_records;
mod find_missing;
mod head_choice;
mod host;
mod job;
mod job_trace;
mod job_words;
mod lifecycle;
mod line_advice;
mod listen;
mod outcome;
mod outcome_display;
mod planned_addresses;
mod planner;
mod poll;
mod port_state;
mod present;
mod read;
mod read_all;
mod read_settings;
mod scan;
mod selection;
mod sending;
mod sequence;
mod sequence_plan;
mod session;
mod set_up;
mod single_reads;
mod site_change;
mod site_picker;
mod site_question;
mod site_write;
mod sites;
mod standard_data;
mod storage;
mod work_order;
mod write;

pub use browser::Browser;
pub use clock::{NOW, NOW_IN_UTC};
pub use console::Console;
pub use failure::FailedJob;
pub use head_choice::HeadChoice;
pub use host::{Equipment, Host, Topic};
pub use job::{Job, PollScope};
pub use lifecycle::Activity;
pub use line_advice::parse_pause;
pub use outcome::{LIST_AREA, NextStep, Outcome, OutcomeArea, Tone};
pub use planner::Intent;
pub use port_state::{PortKind, StickStatus};
pub use sending::{Sending, SentFrame};
pub use session::Replies;
pub use set_up::{FormSource, Risk, SetUpForm, SetUpGroup};
pub use site_change::{LeftOut, MeterChange, SiteChange, SitePreview};
pub use site_picker::SiteName;
pub use sites::{DEMO_SITE, FIRST_SITE};
pub use work_order::PendingWrite;
