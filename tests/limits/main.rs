//! Scripts that push at a limit. Each must end, in both tiers, in its result or in an error that names the limit.
//!
//! `cases.txt` has blank lines between its cases: a name, lines of code, then `=> ` and a part of what is printed.
//! Where frame sizes decide which limit is met first, ` | ` separates the two.

#[path = "../support/mod.rs"]
mod support;

use std::io::Write;
use std::process::Stdio;

use libtest_mimic::{Arguments, Failed, Trial};

const TIERS: [(&str, &str); 2] = [("interpreter", "--jit=off"), ("native", "-dhowdah.jit_threshold=2")];
const DEPTH: usize = 500_000;
const TOO_DEEP: &str = "Maximum nesting depth";
/// QEMU keeps a record of each page that is reserved, and thousands of fibers' stacks make that outgrow the machine.
const TOO_MUCH_TO_EMULATE: &str = "endless recursion through fibers";

fn check(tier: &str, source: &[u8], expected: &[&str]) -> Result<(), Failed> {
    let mut command = support::howdah();
    let mut child =
        command.args(["-n", tier]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    child.stdin.take().ok_or("there is a pipe")?.write_all(source)?;
    let output = child.wait_with_output()?;
    let printed = String::from_utf8_lossy(&output.stdout);
    if matches!(output.status.code(), Some(0 | 255))
        && output.stderr.is_empty()
        && expected.iter().any(|it| printed.contains(it))
    {
        return Ok(());
    }
    Err(format!("{}: {:.400}\n{}", output.status, printed, String::from_utf8_lossy(&output.stderr)).into())
}

/// A name, the source, and what it prints if it is not refused.
fn deep_sources() -> Vec<(&'static str, String, &'static str)> {
    let nested = |open: &str, middle: &str, close: &str| [&open.repeat(DEPTH), middle, &close.repeat(DEPTH)].concat();
    let object = "$o = new class { public $p; function m() { return $this; } }; $o->p = $o;";
    vec![
        ("parentheses", format!("echo {};", nested("(", "'done'", ")")), "done"),
        ("arrays", format!("echo count({}), 'done';", nested("[", "", "]")), "1done"),
        ("blocks", nested("{", "echo 'done';", "}"), "done"),
        ("conditions", nested("if (1) ", "echo 'done';", ""), "done"),
        ("else if", nested("if ($argc < 0); else ", "echo 'done';", ""), "done"),
        ("closures", format!("$f = {}; echo 'done';", nested("fn () => ", "1", "")), "done"),
        ("negations", format!("echo {}, 'done';", nested("!", "$argc", "")), "1done"),
        ("sums", format!("echo {};", nested("", "0", " + $argc")), "500000"),
        ("concatenations", format!("echo strlen({});", nested("", "''", " . $argc")), "500000"),
        ("assignments", format!("{}; echo $a;", nested("$a = ", "'done'", "")), "done"),
        ("coalescing", format!("echo {};", nested("$a ?? ", "'done'", "")), "done"),
        ("calls", format!("{object} {}; echo 'done';", nested("", "$o", "->m()")), "done"),
        ("nullsafe reads", format!("{object} {}; echo 'done';", nested("", "$o", "?->p")), "done"),
        ("elements", format!("{} = 1; echo 'done';", nested("", "$a", "[0]")), "done"),
        ("interpolations", format!("echo {};", nested("\"{$a[", "0", "]}\"")), "Undefined"),
    ]
}

fn main() {
    let written = include_str!("cases.txt").split("\n\n").map(|case| {
        let (name, rest) = case.trim_end().split_once('\n').expect("a case starts with its name");
        let (code, expected) = rest.rsplit_once("\n=> ").expect("a case ends with what it prints");
        (name.to_owned(), code.to_owned(), expected.split(" | ").collect())
    });
    let deep = deep_sources().into_iter().map(|(name, code, result)| {
        (format!("source: {name}"), format!("ini_set('memory_limit', '1G'); {code}"), vec![result, TOO_DEEP])
    });
    let mut trials = Vec::new();
    for (name, code, expected) in written.chain(deep) {
        for (tier, flag) in TIERS {
            let (source, expected) = (format!("<?php {code}"), expected.clone());
            let trial = Trial::test(format!("{name} ({tier})"), move || check(flag, source.as_bytes(), &expected));
            trials.push(trial.with_ignored_flag(support::is_emulated() && name == TOO_MUCH_TO_EMULATE));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
