//! Scripts that end in a fatal error, of which one file could show only one.
//!
//! Each file in `tests/fatal` holds cases with blank lines between them: a line of code, then how its error starts.

mod support;

fn check_all(cases: &str) {
    for case in cases.split("\n\n") {
        let (code, message) = case.trim_end().split_once('\n').expect("a case has two lines");
        let output = support::howdah().args(["-r", code]).output().expect("the binary runs");
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(
            printed.contains(&format!("Fatal error: {message} ")),
            "{code}\nexpected: {message}\nprinted: {printed}"
        );
        assert_eq!(output.status.code(), Some(255), "{code}");
    }
}

macro_rules! case_files {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            check_all(include_str!(concat!("fatal/", stringify!($name), ".txt")));
        }
    )*};
}

case_files!(enums, inheritance, limits, properties, traits);
