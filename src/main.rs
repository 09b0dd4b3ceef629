//! The `lockless` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    lockless::cli::main()
}
