//! The console as a user works it, against the simulated bus: jobs, sites, visits, tabs and storage.
#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

mod awkward_lines;
mod billing;
mod commands;
mod commissioning;
mod demo;
mod disk;
mod failures;
mod jobs;
mod meters;
mod polling;
mod readings;
mod reports;
mod rules;
mod saving;
mod sending;
mod set_up;
mod sites;
mod tab;
mod under_head;
mod verdicts;
mod visits;
mod wire;
mod writing;
