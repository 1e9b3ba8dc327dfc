//! `--jit-stats` and `--jit-perf-map`.

#![cfg(feature = "jit")]

mod support;

use std::process::Stdio;

const SCRIPT: &str = "function twice($n) {
    return $n * 2;
}
array_map('twice', range(1, 50));
echo twice(PHP_INT_MAX) > PHP_INT_MAX ? 'float' : 'int';
exit(3);";

/// Returns the process's id and standard error.
fn run(options: &[&str]) -> (u32, String) {
    let mut command = support::howdah();
    command.arg("-dhowdah.jit_threshold=10").args(options).args(["-r", SCRIPT]);
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (id, ran) = (child.id(), child.wait_with_output().unwrap());
    assert_eq!((ran.status.code(), &ran.stdout[..]), (Some(3), &b"float"[..]));
    (id, String::from_utf8(ran.stderr).unwrap())
}

#[test]
fn reports_units_and_exits_by_line() {
    let (_, report) = run(&["--jit-stats"]);
    assert!(report.starts_with("JIT units: 1 ") && report.contains("1  twice (Command line code:1)\n"), "{report}");
    assert!(report.contains("Side exits: 1\n") && report.ends_with(" 1  overflow   Command line code:2\n"), "{report}");
}

#[test]
fn says_when_the_jit_is_off() {
    assert_eq!(run(&["--jit-stats", "--jit=off"]).1, "The JIT is off.\n");
}

#[test]
fn names_native_code_for_perf() {
    let (id, errors) = run(&["--jit-perf-map"]);
    let path = format!("/tmp/perf-{id}.map");
    let map = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    let is_number = |field| u64::from_str_radix(field, 16).is_ok_and(|number| number > 0);
    let fields: Vec<&str> = map.split(' ').collect();
    assert!(matches!(fields[..], [address, size, "twice\n"] if is_number(address) && is_number(size)), "{map}");
    assert_eq!(errors, "");
}

#[test]
fn a_rare_type_at_a_yield_is_learnt_from_its_exit() {
    let script = "function each_of($items) { foreach ($items as $item) { yield $item; } }
        for ($i = 0; $i < 50; $i++) { iterator_to_array(each_of([...range(1, 40), 'rare', 1])); }";
    let ran = support::howdah().args(["-dhowdah.jit_threshold=10", "--jit-stats", "-r", script]).output().unwrap();
    let report = String::from_utf8(ran.stderr).unwrap();
    let exits = report.lines().find_map(|line| line.strip_prefix("Side exits: ")?.parse::<u32>().ok());
    assert!(exits.is_some_and(|count| count < 200), "{report}");
}
