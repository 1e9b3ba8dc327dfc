//! The command line's options, and what it does with bad input.

mod support;

use std::io::Write;
use std::process::{Command, Stdio};

fn howdah(arguments: &[&str]) -> Command {
    let mut command = support::howdah();
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

fn check_with_input(arguments: &[&str], input: &str, status: i32, output: &str) {
    let mut child = howdah(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("howdah starts");
    child.stdin.take().expect("there is a pipe").write_all(input.as_bytes()).expect("the input fits the pipe");
    let ran = child.wait_with_output().expect("howdah runs");
    assert_eq!(
        (ran.status.code(), String::from_utf8_lossy(&ran.stdout)),
        (Some(status), output.into()),
        "{arguments:?}"
    );
}

fn check(arguments: &[&str], status: i32, output: &str, errors: &str) {
    let ran = howdah(arguments).output().expect("howdah runs");
    let actual = (ran.status.code(), String::from_utf8_lossy(&ran.stdout), String::from_utf8_lossy(&ran.stderr));
    assert_eq!(actual, (Some(status), output.into(), errors.into()), "howdah {arguments:?}");
}

const EXAMPLE: &str = "examples/null_safety.php";

#[test]
fn runs_a_file() {
    let output = "int(41)\nint(1)\nNULL\nNULL\nint(3)\nint(0)\n";
    check(&[EXAMPLE], 0, output, "");
    check(&["-n", "--jit=eager", "-f", EXAMPLE], 0, output, "");
}

#[test]
fn passes_arguments_and_settings() {
    check(
        &[
            "-d",
            "precision=3",
            "-dno.such=1",
            "-r",
            "echo 1 / 3, implode('|', array_slice($argv, 1));",
            "--",
            "-a",
            "b",
        ],
        0,
        "0.333-a|b",
        "",
    );
}

#[test]
fn reads_php_ini() {
    let code = "echo ini_get('precision'), ' ', error_reporting(), ' ', basename(php_ini_loaded_file());";
    check(&["-c", "tests/settings", "-r", code], 0, "5 30709 php.ini", "");
    check(
        &["-c", "tests/settings/php.ini", "-d", "error_reporting=E_ERROR | E_PARSE", "-r", code],
        0,
        "5 5 php.ini",
        "",
    );
    check(&["-c", "tests/settings", "-n", "-r", code], 0, "14 30719 ", "");
}

#[test]
fn refuses_a_php_ini_in_utf_16() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("utf-16.ini");
    for text in ["\u{feff}precision = 5", "precision = 5"] {
        for encode in [u16::to_le_bytes, u16::to_be_bytes] {
            std::fs::write(&path, text.encode_utf16().flat_map(encode).collect::<Vec<u8>>()).expect("it is writable");
            let ran = howdah(&["-r", "echo 1;", "-c"]).arg(&path).output().expect("howdah runs");
            assert_eq!((ran.status.code(), &ran.stdout[..]), (Some(1), &b""[..]));
            assert!(String::from_utf8_lossy(&ran.stderr).contains("is encoded as UTF-16"), "{ran:?}");
        }
    }
}

#[test]
fn gives_options_to_getopt() {
    let code = "echo json_encode([getopt('ab:c::v', ['name:', 'flag'], $rest), $rest]);";
    let mut arguments = vec!["-r", code, "--"];
    arguments.extend("-ab1 -b 2 -c -c=3 -vv --name x --flag --what rest -a".split(' '));
    let found = r#"{"a":false,"b":["1","2"],"c":[false,"3"],"v":[false,false],"name":"x","flag":false}"#;
    check(&arguments, 0, &format!("[{found},11]"), "");
}

#[test]
fn exits_with_the_scripts_status() {
    check(&["-r", "exit(7);"], 7, "", "");
}

#[test]
fn checks_syntax() {
    check(&["-l", EXAMPLE], 0, &format!("No syntax errors detected in {EXAMPLE}\n"), "");
}

#[test]
fn reports_a_syntax_error() {
    check(
        &["-r", "\necho 1 +;"],
        255,
        "\nParse error: syntax error, unexpected token \";\" in Command line code on line 2\n",
        "",
    );
}

#[test]
fn reports_an_uncaught_exception() {
    let report = "\nFatal error: Uncaught Exception: no in Command line code:1\nStack trace:\n#0 {main}\n  thrown in Command line code on line 1\n";
    check(&["-r", "throw new Exception('no');"], 255, report, "");
}

#[test]
fn reports_a_missing_file() {
    check(&["missing.php"], 1, "", "Could not open input file: missing.php\n");
}

#[test]
fn refuses_an_unknown_option() {
    check(&["--fast"], 1, "", "howdah: unknown option --fast\nTry 'howdah -h'.\n");
}

#[test]
fn dumps_bytecode_instead_of_running() {
    let ran = support::howdah().args(["--dump=bytecode", "-r", "echo $a?->b;"]).output();
    let listing = String::from_utf8(ran.expect("howdah runs").stdout).expect("listings are text");
    assert!(listing.contains("nullsafe $a") && !listing.contains("Warning"), "{listing}");
}

#[test]
fn processes_lines_of_input() {
    let (begin, each) = ("$sum = 0;", "$sum += $argn; echo $argi, ':', $argn, ' ';");
    check_with_input(&["-B", begin, "-R", each, "-E", "echo $sum;"], "3\r\n4\n5", 0, "1:3 2:4 3:5 12");
    check_with_input(&["-R", "echo $argn, fgets(STDIN); exit(2);", "-E", "echo 'end';"], "a\nb\nc\n", 2, "ab\nend");
}

#[test]
fn refuses_options_that_conflict() {
    let advice = "\nTry 'howdah -h'.\n";
    check(&["-R", "1;", "-F", EXAMPLE], 1, "", &format!("howdah: -R or -F may be given only once{advice}"));
    let conflict = format!("howdah: either run code, process the lines of input, or use a file{advice}");
    check(&["-l", "-r", "1;"], 1, "", &conflict);
}

#[test]
fn takes_options_that_are_run_together() {
    check(&["-nqr", "echo 1;"], 0, "1", "");
}

#[test]
fn strips_and_highlights() {
    check_with_input(&["-w"], "<?php /* one */ echo   1; // two\n", 0, "<?php  echo 1; ");
    check_with_input(&["-s"], "a<b", 0, "<pre><code style=\"color: #000000\">a&lt;b</code></pre>");
}

#[test]
fn describes_the_runtime() {
    let pi = "Function [ <internal:standard> function pi ] {\n\n  - Parameters [0] {\n  }\n  - Return [ float ]\n}\n\n";
    check(&["--rf", "pi"], 0, pi, "");
    check(&["--rf", "Closure::nope"], 1, "Exception: Method Closure::nope() does not exist\n", "");
    check(&["--rc", "Nope"], 1, "Exception: Class \"Nope\" does not exist\n", "");
    check(&["--ri", "json"], 0, "\njson\n\njson support => enabled\n", "");
    check(&["-n", "-d", "precision=3", "--ini=diff"], 0, "Non-default INI settings:\nprecision: \"14\" -> \"3\"\n", "");
}

#[test]
fn scans_for_more_ini_files() {
    let code = "echo ini_get('precision'), ini_get('max_execution_time'), json_encode(get_cfg_var('hosts'));";
    let ran = howdah(&["-r", code]).env("PHP_INI_SCAN_DIR", "tests/settings/scanned").output().expect("howdah runs");
    assert_eq!(String::from_utf8_lossy(&ran.stdout), r#"70["a","b"]"#);
    let complaint = "PHP:  syntax error, unexpected '=' in tests/settings/scanned/20-broken.ini on line 2\n";
    assert_eq!(String::from_utf8_lossy(&ran.stderr), complaint);
}

#[test]
fn runs_files_before_and_after_the_script() {
    let (before, after) = ("auto_prepend_file=tests/settings/banner.php", "auto_append_file=tests/settings/banner.php");
    check_with_input(&["-d", before, "-d", after], "<?php echo ++$count;", 0, "[1]2[3]");
    check_with_input(&["-d", after], "<?php exit('early');", 0, "early");
}

#[test]
fn keeps_the_shell_going_after_errors() {
    let input = "function f() {\nreturn 'a\nb'; }\necho f(\n);\n$x = 1 +;\n$x = 2; g();\n#precision=2\necho $x / 3;\nexit(4);\n";
    let output = "Interactive shell\n\na\nb\n\n\
        Parse error: syntax error, unexpected token \";\" in php shell code on line 1\n\n\
        Warning: Uncaught Error: Call to undefined function g() in php shell code:1\nStack trace:\n#0 {main}\n  \
        thrown in php shell code on line 1\n0.67\n";
    check_with_input(&["-a"], input, 4, output);
}

#[test]
fn sets_the_title_of_the_process() {
    if support::is_emulated() {
        return;
    }
    let code =
        "cli_set_process_title('worker'); echo cli_get_process_title(), trim(file_get_contents('/proc/self/cmdline'));";
    check(&["-r", code], 0, "workerworker", "");
}
