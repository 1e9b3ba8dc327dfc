//! What the tests of the command share.

use std::process::Command;

/// The `howdah` that cargo has built, under the runner that cargo itself uses for this architecture, if there is one.
pub fn howdah() -> Command {
    let variable = format!("CARGO_TARGET_{}_UNKNOWN_LINUX_GNU_RUNNER", std::env::consts::ARCH.to_uppercase());
    let runner = std::env::var(variable).unwrap_or_default();
    let mut words = runner.split_whitespace().chain([env!("CARGO_BIN_EXE_howdah")]);
    let mut command = Command::new(words.next().unwrap_or_default());
    command.args(words).env_remove("PHPRC").env_remove("PHP_INI_SCAN_DIR");
    command
}
