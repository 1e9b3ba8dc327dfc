//! The command line's options, and what it does with bad input.

use std::process::Command;

fn check(arguments: &[&str], status: i32, output: &str, errors: &str) {
    let ran =
        Command::new(env!("CARGO_BIN_EXE_howdah")).args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).output();
    let ran = ran.expect("howdah runs");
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
    let ran = Command::new(env!("CARGO_BIN_EXE_howdah")).args(["--dump=bytecode", "-r", "echo $a?->b;"]).output();
    let listing = String::from_utf8(ran.expect("howdah runs").stdout).expect("listings are text");
    assert!(listing.contains("nullsafe $a") && !listing.contains("Warning"), "{listing}");
}
