//! The `lockless` command.

pub mod arguments;
pub mod command_line;
pub mod database;
pub mod inputs;
pub mod parse;
pub mod recompile;
mod session;
mod status;

mod build;
mod cache;
mod check;
mod doctor;
mod explain;
mod manuals;

use std::process::ExitCode;

use anyhow::Result;
use arguments::{Action, Arguments};
use session::Session;
use status::{FAILURE, guarded, say_error};

pub fn main() -> ExitCode {
    guarded(run).unwrap_or_else(|error| {
        say_error(&error);
        ExitCode::from(FAILURE)
    })
}

fn run() -> Result<ExitCode> {
    match Arguments::read().action {
        Action::Check(arguments) => check::run(arguments),
        Action::Build(arguments) => {
            build::run(&arguments.command, Session::new(arguments.options, &[])?)
        }
        Action::Explain { check } => explain::run(check.as_deref()).map(|()| ExitCode::SUCCESS),
        Action::Map(arguments) => check::map(&arguments),
        Action::Doctor => doctor::run(),
        Action::RecordCommand { command } => build::record(&command).map(|()| ExitCode::SUCCESS),
        Action::Manuals { folder } => manuals::write(&folder).map(|()| ExitCode::SUCCESS),
    }
}
