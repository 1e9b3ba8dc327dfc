//! `--bench` and its workloads. Nothing here depends on how long a run takes.

mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

/// An empty directory, but for these files.
fn directory(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bench").join(name);
    _ = fs::remove_dir_all(&path);
    fs::create_dir_all(&path).unwrap();
    for (name, text) in files {
        fs::write(path.join(name), text).unwrap();
    }
    path
}

/// The directory is also the whole `PATH`.
fn howdah(directory: &Path, arguments: &[&str]) -> (Option<i32>, String, String) {
    let mut command = support::howdah();
    // An emulator has to be found there.
    if !support::is_emulated() {
        command.env("PATH", directory);
    }
    let ran = command.args(arguments).current_dir(directory).output().unwrap();
    (ran.status.code(), String::from_utf8(ran.stdout).unwrap(), String::from_utf8(ran.stderr).unwrap())
}

fn first_script(directory: &Path) -> Value {
    serde_json::from_slice::<Value>(&fs::read(directory.join("out.json")).unwrap()).unwrap()["scripts"][0].take()
}

#[test]
fn passes_settings_on_and_escapes_names() {
    if support::is_emulated() {
        return;
    }
    let name = "<a&\"b\n.php";
    let here = directory("reports", &[(name, "<?php exit(ini_get('precision') === '3' ? 0 : 1);")]);
    let arguments = ["-d", "precision=3", "--bench", name, "--runs=3", "--json=out.json", "--svg=out.svg"];
    let (status, table, progress) = howdah(&here, &arguments);
    assert_eq!((status, progress.as_str()), (Some(0), "[1/1] <a&\"b\u{fffd}.php\n"), "{table}");
    assert!(table.contains("php: not on the PATH"), "{table}");

    let script = first_script(&here);
    assert_eq!(script["file"], name);
    assert_eq!(script["results"]["interpreter"]["seconds"].as_array().map(Vec::len), Some(3));
    assert_eq!(script["results"]["jit"]["vs_interpreter"].is_f64(), cfg!(feature = "jit"));
    assert!(fs::read_to_string(here.join("out.svg")).unwrap().contains(">&lt;a&amp;\"b\u{fffd}.php<"));
}

#[test]
fn compares_with_the_php_on_the_path() {
    if support::is_emulated() {
        return;
    }
    for (php, status, differs, failure) in [
        ("echo same", 0, false, Value::Null),
        ("echo other", 1, true, Value::Null),
        ("echo no; exit 255", 0, false, json!("exit status: 255; no")),
    ] {
        let here = directory("php", &[("a.php", "same\n")]);
        // A shell writes it, or a child of another test could hold it open for writing, and it would not run.
        let write = format!("printf '#!/bin/sh\\n{php}\\n' > php && chmod +x php");
        assert!(Command::new("sh").args(["-c", &write]).current_dir(&here).status().unwrap().success());
        assert_eq!(howdah(&here, &["--bench", "--runs=1", "--json=out.json", "a.php"]).0, Some(status), "{php}");
        let result = &first_script(&here)["results"]["php"];
        assert_eq!((&result["output_differs"], &result["failure"]), (&json!(differs), &failure));
        assert_eq!(result["vs_interpreter"].is_f64(), !differs && failure.is_null());
    }
}

#[test]
fn goes_on_after_a_script_fails() {
    if support::is_emulated() {
        return;
    }
    let here = directory("failure", &[("bad.php", "<?php exit(3);"), ("good.php", "fine")]);
    let (status, table, _) = howdah(&here, &["--bench", "--runs=1", "bad.php", "good.php"]);
    let (bad, good) = table.split_once("good.php").unwrap();
    assert_eq!(status, Some(1));
    assert!(bad.contains("failed: exit status: 3") && good.contains("1.00x"), "{table}");
}

#[test]
fn refuses_bad_arguments() {
    if support::is_emulated() {
        return;
    }
    let here = directory("arguments", &[("a.php", "")]);
    for (arguments, problem) in [
        ("--bench", "--bench needs a FILE"),
        ("--bench b.php", "b.php is not a file"),
        ("--bench --runs=0 a.php", "--runs takes a whole number"),
        ("--bench --json a.php a.php", "write --json=VALUE"),
        ("--bench --php=./none a.php", "cannot run ./none"),
        ("--bench --runs=1 --svg=no/out.svg a.php", "cannot write no/out.svg"),
        ("--bench -l a.php", "-l does not go with --bench"),
        ("--runs=2 a.php", "need --bench"),
    ] {
        let (status, _, errors) = howdah(&here, &Vec::from_iter(arguments.split(' ')));
        assert!(status == Some(1) && errors.contains(problem), "{arguments}: {errors}");
    }
}

#[test]
fn each_feature_prints_what_its_plain_twin_does() {
    let workloads = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads");
    for feature in ["nullsafe_read", "nullsafe_write", "nullable_cast", "nullable_type", "nullable_intersection"] {
        let ran = howdah(&workloads, &[&format!("{feature}.php")]);
        assert!(ran.0 == Some(0) && ran.1.trim().parse::<i64>().is_ok(), "{feature}: {ran:?}");
        assert_eq!(ran, howdah(&workloads, &[&format!("{feature}_plain.php")]), "{feature}");
    }
}
