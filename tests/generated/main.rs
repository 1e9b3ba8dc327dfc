//! Runs generated programs in several tiers, and compares what they print with what the interpreter does.
//!
//! | variable | meaning |
//! |---|---|
//! | `SEEDS=100..200` | Which programs to run |
//! | `REFERENCE_PHP=path` | Keeps to standard PHP, and compares with that binary too |
//! | `HOWDAH=path` | Runs long programs on that binary rather than the one that cargo has built |

mod grammar;
mod outcome;
mod program;
#[path = "../support/mod.rs"]
mod support;

use std::collections::HashMap;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

use howdah::{Engine, Jit};
use outcome::{Outcome, TIME_LIMIT, compare, compare_with_reference, run};

const LONG_TIERS: [&str; 3] =
    ["--jit=eager", "-dhowdah.jit_threshold=2", "-dhowdah.jit_threshold=7 -dhowdah.stress=exits,heap"];
/// A threshold, and stress.
const SHORT_TIERS: [(&str, &str); 4] = [("2", ""), ("7", "exits"), ("0", ""), ("12", "")];
/// So many short programs share a library and an engine. To repeat one, start from a multiple of this.
const BATCH: u64 = 250;

fn is_standard() -> bool {
    std::env::var_os("REFERENCE_PHP").is_some()
}

fn write(name: &str, source: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&path, source).expect("the folder is writable");
    path
}

/// A program that fails, or crashes the test, is left in `target/tmp`.
fn check_all(
    name: &str,
    quick: Range<u64>,
    mut program: impl FnMut(u64) -> String,
    mut check: impl FnMut(u64, &Path) -> Result<(), String>,
) {
    let seeds = std::env::var("SEEDS").map_or(Some(quick), |range| {
        range.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?))
    });
    let mut failures = Vec::new();
    for seed in seeds.expect("SEEDS is a range such as 0..100") {
        let script = write(&format!("{name}-{seed}.php"), &program(seed));
        match check(seed, &script) {
            Ok(()) => _ = fs::remove_file(script),
            Err(failure) => {
                eprintln!("seed {seed}, kept as {}\n    {failure}", script.display());
                failures.push(seed);
            }
        }
    }
    assert!(failures.is_empty(), "these seeds failed: {failures:?}");
}

fn succeeded(outcome: Outcome) -> Result<Outcome, String> {
    if outcome.failure.is_none() { Ok(outcome) } else { Err(format!("interpreted: {}", outcome.ending())) }
}

/// Each has a process to itself in each tier.
#[test]
fn long_programs() {
    let howdah = || std::env::var_os("HOWDAH").map_or_else(support::howdah, Command::new);
    check_all(
        "long",
        0..5,
        |seed| program::long(seed, is_standard()),
        |_, script| {
            let expected = succeeded(run(howdah(), "--jit=off", script))?;
            for flag in LONG_TIERS {
                compare(&expected, &run(howdah(), flag, script))
                    .map_err(|difference| format!("{flag}: {difference}"))?;
            }
            compare_with_reference(expected, script)
        },
    );
}

fn engine(jit: Jit, (threshold, stress): (&str, &str)) -> Engine {
    let settings =
        [("howdah.jit_threshold", threshold), ("howdah.stress", stress), ("display_errors", "1"), ("log_errors", "0")];
    let builder = Engine::builder().jit(jit).time_limit(TIME_LIMIT).allow_directory("/");
    settings.into_iter().fold(builder, |builder, (name, value)| builder.ini(name, value)).build().expect("all is valid")
}

fn run_request(engine: &Engine, script: &Path) -> Outcome {
    let mut php = engine.context().expect("a request starts");
    let failure = php.eval_file::<()>(script).and_then(|()| php.finish()).err().map(|error| error.to_string());
    Outcome { failure, printed: String::from_utf8_lossy(&php.take_output()).into_owned() }
}

/// Each is a request, in one tier. It finds its library compiled for the requests before it, and so takes little time.
#[test]
fn short_programs() {
    let mut libraries = HashMap::new();
    let program = |seed| {
        let write = |number: &u64| write(&format!("library-{number}.php"), &program::library(*number, is_standard()));
        let library = libraries.entry(seed / BATCH).or_insert_with_key(write);
        program::short(seed, is_standard()).replacen("<?php", &format!("<?php require {library:?};"), 1)
    };
    let mut batch = None;
    check_all("short", 230..270, program, |seed, script| {
        let (number, tier) = (seed / BATCH, SHORT_TIERS[(seed / BATCH) as usize % SHORT_TIERS.len()]);
        batch.take_if(|(known, _, _)| *known != number);
        let (_, interpreter, jit) =
            batch.get_or_insert_with(|| (number, engine(Jit::Off, ("", "")), engine(Jit::Auto, tier)));
        let expected = succeeded(run_request(interpreter, script))?;
        compare(&expected, &run_request(jit, script)).map_err(|difference| format!("{tier:?}: {difference}"))?;
        compare_with_reference(expected, script)
    });
}
