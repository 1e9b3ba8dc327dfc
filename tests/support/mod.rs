//! What the tests of the command share.

// Not every test needs all of it.
#![allow(dead_code)]

use std::process::Command;

/// What cargo runs this architecture's programs with, if it has been told.
fn runner() -> Option<String> {
    std::env::var(format!("CARGO_TARGET_{}_UNKNOWN_LINUX_GNU_RUNNER", std::env::consts::ARCH.to_uppercase())).ok()
}

/// Under an emulator `howdah` cannot start itself, and `/proc` does not show its own memory.
pub fn is_emulated() -> bool {
    runner().is_some()
}

/// The `howdah` that cargo has built, under that runner.
pub fn howdah() -> Command {
    let runner = runner().unwrap_or_default();
    let mut words = runner.split_whitespace().chain([env!("CARGO_BIN_EXE_howdah")]);
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words).env_remove("PHPRC").env_remove("PHP_INI_SCAN_DIR");
    command
}
