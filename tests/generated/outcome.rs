//! What a program has printed, and how that differs from what it should have.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub const TIME_LIMIT: Duration = Duration::from_secs(60);

pub struct Outcome {
    /// `None` if it has run to its end.
    pub failure: Option<String>,
    pub printed: String,
}

impl Outcome {
    pub fn ending(&self) -> String {
        let last_words = &self.printed.as_bytes()[self.printed.len().saturating_sub(300)..];
        format!("{}, after {}", self.failure.as_deref().unwrap_or("success"), last_words.escape_ascii())
    }

    /// Sorts each run of what destructors print. Objects that die together do not always do so in PHP's order.
    fn with_sorted_deaths(self) -> Self {
        let spaced = self.printed.replace('~', " ~");
        let mut words: Vec<&str> = spaced.split(' ').filter(|word| !word.is_empty()).collect();
        words.chunk_by_mut(|a, b| a.starts_with('~') && b.starts_with('~')).for_each(<[_]>::sort_unstable);
        Self { printed: words.join(" "), ..self }
    }
}

pub fn run(mut command: Command, flag: &str, script: &Path) -> Outcome {
    let log = script.with_extension("log");
    let output = File::create(&log).expect("the folder is writable");
    command.arg("-n").args(flag.split(' ')).arg(script).stdin(Stdio::null());
    command.stderr(output.try_clone().expect("a file can be shared")).stdout(output);
    let (mut child, start) = (command.spawn().expect("the binary runs"), Instant::now());
    while child.try_wait().is_ok_and(|status| status.is_none()) && start.elapsed() < TIME_LIMIT {
        std::thread::sleep(Duration::from_millis(2));
    }
    _ = child.kill();
    let status = child.wait().expect("the child is ours");
    let printed = String::from_utf8_lossy(&fs::read(&log).expect("the log is there")).into_owned();
    _ = fs::remove_file(log);
    Outcome { failure: (!status.success()).then(|| status.to_string()), printed }
}

pub fn compare(expected: &Outcome, actual: &Outcome) -> Result<(), String> {
    if expected.failure != actual.failure {
        return Err(actual.ending());
    }
    if expected.printed == actual.printed {
        return Ok(());
    }
    let (expected, actual) = (expected.printed.as_bytes(), actual.printed.as_bytes());
    let common = expected.iter().zip(actual).take_while(|(expected, actual)| expected == actual).count();
    let excerpt = |text: &[u8]| text[common.saturating_sub(30)..text.len().min(common + 60)].escape_ascii().to_string();
    Err(format!("at byte {common}\n    expected {}\n    got      {}", excerpt(expected), excerpt(actual)))
}

/// Runs the script on PHP itself, if that has been asked for.
pub fn compare_with_reference(ours: Outcome, script: &Path) -> Result<(), String> {
    let Some(php) = std::env::var_os("REFERENCE_PHP") else { return Ok(()) };
    compare(&run(Command::new(php), "-dopcache.enable=0", script).with_sorted_deaths(), &ours.with_sorted_deaths())
        .map_err(|difference| format!("against PHP: {difference}"))
}
