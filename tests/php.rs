//! Runs each `NAME.php` under `tests/php` that has a `NAME.out` beside it, in every tier, and compares what it prints.
//!
//! A line `// ini: name=value` in a script sets that setting. The script's folder is left out of the paths that it
//! prints. `BLESS=1` rewrites the `.out` files from the interpreter's output.

mod support;

use std::path::{Path, PathBuf};
use std::process::Stdio;

use libtest_mimic::{Arguments, Failed, Trial};

const TIERS: &[(&str, &[&str])] = &[
    ("interpreter", &["--jit=off"]),
    ("eager", &["--jit=eager"]),
    ("profiled", &["-d", "howdah.jit_threshold=2"]),
    ("stressed", &["-d", "howdah.jit_threshold=2", "-d", "howdah.stress=exits,cycles,heap"]),
];
/// The mark of a script that runs `PHP_BINARY`, which it cannot under an emulator.
const STARTS_HOWDAH: &str = "\n// starts: howdah\n";

fn scripts_in(folder: &Path) -> Vec<PathBuf> {
    let entries =
        folder.read_dir().expect("the folder is readable").map(|entry| entry.expect("so are its entries").path());
    let is_test =
        |path: &PathBuf| path.extension().is_some_and(|it| it == "php") && path.with_extension("out").exists();
    entries.flat_map(|path| if path.is_dir() { scripts_in(&path) } else { vec![path] }).filter(is_test).collect()
}

fn without(bytes: &[u8], unwanted: &[u8]) -> Vec<u8> {
    let (mut kept, mut rest) = (Vec::new(), bytes);
    while let Some((&first, tail)) = rest.split_first() {
        rest = rest.strip_prefix(unwanted).unwrap_or_else(|| {
            kept.push(first);
            tail
        });
    }
    kept
}

fn check(script: &Path, flags: &[&str]) -> Result<(), Failed> {
    let folder = script.parent().ok_or("the script has no folder")?;
    let source = String::from_utf8_lossy(&std::fs::read(script)?).into_owned();
    let settings = source.lines().filter_map(|line| line.strip_prefix("// ini: ")).flat_map(|setting| ["-d", setting]);
    let mut command = support::howdah();
    let output = command.args(flags).args(settings).arg(script).current_dir(folder).stdin(Stdio::null()).output()?;
    if output.status.code().is_none() || !output.stderr.is_empty() {
        return Err(format!("{}\n{}", output.status, String::from_utf8_lossy(&output.stderr)).into());
    }
    let printed = without(&output.stdout, format!("{}/", folder.display()).as_bytes());
    if std::env::var_os("BLESS").is_some() && flags == TIERS[0].1 {
        std::fs::write(script.with_extension("out"), &printed)?;
    }
    let expected = std::fs::read(script.with_extension("out"))?;
    let lines = |bytes: &[u8]| {
        bytes.split(|&byte| byte == b'\n').map(|line| line.escape_ascii().to_string()).collect::<Vec<_>>()
    };
    let (expected, printed) = (lines(&expected), lines(&printed));
    match (0..expected.len().max(printed.len())).find(|&line| expected.get(line) != printed.get(line)) {
        Some(line) => {
            Err(format!("line {}: expected {:?}, got {:?}", line + 1, expected.get(line), printed.get(line)).into())
        }
        None => Ok(()),
    }
}

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/php").canonicalize().expect("the tests are there");
    let mut trials = Vec::new();
    for script in scripts_in(&root) {
        let name = script.strip_prefix(&root).unwrap_or(&script).with_extension("");
        let starts_howdah = || std::fs::read_to_string(&script).is_ok_and(|source| source.contains(STARTS_HOWDAH));
        let is_ignored = support::is_emulated() && starts_howdah();
        for &(tier, flags) in TIERS {
            let script = script.clone();
            let trial = Trial::test(format!("{} ({tier})", name.display()), move || check(&script, flags));
            trials.push(trial.with_ignored_flag(is_ignored));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
