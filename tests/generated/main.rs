//! Runs generated programs in every tier, and compares what they print with what the interpreter does.
//!
//! | variable | meaning |
//! |---|---|
//! | `SEEDS=100..200` | Which programs to run |
//! | `REFERENCE_PHP=path` | Keeps to standard PHP, and compares with that binary too |
//! | `HOWDAH=path` | Tests that binary rather than the one that cargo has built |

mod grammar;
mod program;
#[path = "../support/mod.rs"]
mod support;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::ops::Range;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

const QUICK_SEEDS: Range<u64> = 0..6;
const TIERS: [&str; 3] =
    ["--jit=eager", "-dhowdah.jit_threshold=2", "-dhowdah.jit_threshold=7 -dhowdah.stress=exits,heap"];
const TIME_LIMIT: Duration = Duration::from_secs(60);

struct Outcome {
    status: ExitStatus,
    printed: String,
}

impl Outcome {
    fn ending(&self) -> String {
        let last_words = &self.printed.as_bytes()[self.printed.len().saturating_sub(300)..];
        format!("{}, after {}", self.status, last_words.escape_ascii())
    }

    /// Sorts each run of what destructors print. Objects that die together do not always do so in PHP's order.
    fn with_sorted_deaths(self) -> Self {
        let spaced = self.printed.replace('~', " ~");
        let mut words: Vec<&str> = spaced.split(' ').filter(|word| !word.is_empty()).collect();
        words.chunk_by_mut(|a, b| a.starts_with('~') && b.starts_with('~')).for_each(<[_]>::sort_unstable);
        Self { printed: words.join(" "), ..self }
    }
}

fn run(mut command: Command, flag: &str, script: &Path) -> Outcome {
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
    Outcome { status, printed }
}

fn compare(expected: &Outcome, actual: &Outcome) -> Result<(), String> {
    if expected.status != actual.status {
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

fn check(script: &Path, reference: Option<&OsStr>) -> Result<(), String> {
    let howdah = || std::env::var_os("HOWDAH").map_or_else(support::howdah, Command::new);
    let expected = run(howdah(), "--jit=off", script);
    if !expected.status.success() {
        return Err(format!("--jit=off: {}", expected.ending()));
    }
    for flag in TIERS {
        compare(&expected, &run(howdah(), flag, script)).map_err(|difference| format!("{flag}: {difference}"))?;
    }
    let Some(php) = reference else { return Ok(()) };
    compare(&run(Command::new(php), "-dopcache.enable=0", script).with_sorted_deaths(), &expected.with_sorted_deaths())
        .map_err(|difference| format!("against PHP: {difference}"))
}

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return QUICK_SEEDS };
    let bounds = range.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    bounds.expect("SEEDS is a range such as 0..100")
}

#[test]
fn all_tiers_agree() {
    let (folder, reference) = (Path::new(env!("CARGO_TARGET_TMPDIR")), std::env::var_os("REFERENCE_PHP"));
    let mut failures = Vec::new();
    for seed in seeds() {
        let script = folder.join(format!("generated-{seed}.php"));
        fs::write(&script, program::generate(seed, reference.is_some())).expect("the folder is writable");
        match check(&script, reference.as_deref()) {
            Ok(()) => _ = fs::remove_file(script),
            Err(failure) => {
                eprintln!("seed {seed}, kept as {}\n    {failure}", script.display());
                failures.push(seed);
            }
        }
    }
    assert!(failures.is_empty(), "these seeds failed: {failures:?}");
}
