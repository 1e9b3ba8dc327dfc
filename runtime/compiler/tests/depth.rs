//! Deep source compiles, or fails with a message that names the limit, on a small stack.

use howdah_compiler::{Mode, Options, compile, dump_ast};

const STACK_BYTES: usize = 512 * 1024;

/// Compiles `before` and `after`, each repeated `count` times, around `middle`.
#[track_caller]
fn check(count: usize, [before, middle, after]: [&str; 3], expected_error: Option<&str>) {
    let code = format!("{}{middle}{};", before.repeat(count), after.repeat(count));
    let run = move || {
        let options = Options { mode: Mode::Eval, ..Options::default() };
        drop(dump_ast(code.as_bytes(), &options));
        compile(code.as_bytes(), b"test.php", &options).script.err().map(|error| error.to_string())
    };
    let error = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run).unwrap().join().unwrap();
    match (error, expected_error) {
        (Some(error), Some(expected)) => assert!(error.contains(expected), "{error}"),
        (error, expected) => assert_eq!(error.as_deref(), expected),
    }
}

const SHAPES: [[&str; 3]; 8] = [
    ["(", "$a", ")"],
    ["[", "1", "]"],
    ["!", "$a", ""],
    ["", "$a", " + 1"],
    ["", "$a", "?->b()"],
    ["", "$a", "->b(...)"],
    ["if ($a) {", "", "}"],
    ["if ($a); else ", "", ""],
];

#[test]
fn thousands_of_levels_compile() {
    for shape in SHAPES {
        check(5_000, shape, None);
    }
}

#[test]
fn beyond_the_limit_is_an_error() {
    for shape in SHAPES {
        check(100_000, shape, Some("Maximum nesting depth of 50000 exceeded"));
    }
    check(1_000, ["fn() => ", "1", ""], Some("Maximum function nesting depth of 256 exceeded"));
}

#[test]
fn flat_sequences_have_no_limit() {
    check(100_000, ["", "$a", " . $b"], None);
    check(100_000, ["", "if ($a);", " elseif ($b);"], None);
}
