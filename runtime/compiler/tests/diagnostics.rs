//! Compile-time errors, warnings and deprecations.

use howdah_compiler::{Dialect, Mode, Options, compile};

#[track_caller]
fn check(code: &str, expected: &str) {
    let options = Options { mode: Mode::Eval, dialect: Dialect::Php, ..Options::default() };
    let compiled = compile(code.as_bytes(), b"test.php", &options);
    let diagnostics = compiled.warnings.iter().chain(compiled.script.as_ref().err());
    let actual = diagnostics.map(ToString::to_string).collect::<Vec<_>>().join("; ");
    assert_eq!(actual.replace(" on line 1", ""), expected);
}

#[test]
fn writes() {
    check("$this = 1;", "Fatal error: Cannot re-assign $this");
    check("f() = 1;", "Fatal error: Can't use function return value in write context");
    check("[1][0] = 1;", "Fatal error: Cannot use temporary expression in write context");
    check("$a?->b = 1;", "Fatal error: Can't use nullsafe operator in write context");
    check("$a = &$b?->c;", "Fatal error: Cannot take reference of a nullsafe chain");
    check(r#"[$a, "k" => $b] = $c;"#, "Fatal error: Cannot mix keyed and unkeyed array entries in assignments");
    check("echo $a[];", "Fatal error: Cannot use [] for reading");
}

#[test]
fn jumps() {
    check("break;", "Fatal error: 'break' not in the 'loop' or 'switch' context");
    check("while (1) { try {} finally { break; } }", "Fatal error: jump out of a finally block is disallowed");
    check("goto a; while (1) { a: }", "Fatal error: 'goto' into loop or switch statement is disallowed");
    check("switch (1) { case 1: continue; }", r#"Warning: "continue" targeting switch is equivalent to "break""#);
}

#[test]
fn functions() {
    check("function f(): void { return 1; }", "Fatal error: A void function must not return a value");
    check("function f($a, $a) {}", "Fatal error: Redefinition of parameter $a");
    check(
        "function f(): int { yield; }",
        "Fatal error: Generator return type must be a supertype of Generator, int given",
    );
    check("function($a) use ($a) {};", "Fatal error: Cannot use lexical variable $a as a parameter name");
    check(
        r#"function f(int $a = "") {}"#,
        "Fatal error: Cannot use string as default value for parameter $a of type int",
    );
}

#[test]
fn types() {
    check("fn(int|INT $a) => 1;", "Fatal error: Duplicate type int is redundant");
    check("fn(A|(A&B) $a) => 1;", "Fatal error: Type A&B is redundant as it is more restrictive than type A");
    check(
        "fn(?mixed $a) => 1;",
        "Fatal error: Type mixed cannot be marked as nullable since mixed already includes null",
    );
    check("function f(self $a) {}", r#"Fatal error: Cannot use "self" when no class scope is active"#);
}

#[test]
fn classes() {
    check("class int {}", r#"Fatal error: Cannot use "int" as a class name as it is reserved"#);
    check("class A { function f(); }", "Fatal error: Non-abstract method A::f() must contain body");
    check("class A { readonly $a; }", "Fatal error: Readonly property A::$a must have type");
    check("class A { function __get() {} }", "Fatal error: Method A::__get() must take exactly 1 argument");
    check("class A { public $a { get; } }", "Fatal error: Non-abstract property hook must have a body");
    check("enum A { case B = 1; }", "Fatal error: Case B of non-backed enum A must not have a value");
    check("#[Deprecated] class A {}", r"Fatal error: Cannot apply #[\Deprecated] to class A");
}

#[test]
fn constant_expressions() {
    check("const A = $b;", "Fatal error: Constant expression contains invalid operations");
    check("class A { const B = new C; }", "Fatal error: New expressions are not supported in this context");
    check("const A = true ? B : $c;", "");
    check("const A = B ? 1 : 2 ? 3 : 4;", "");
    check("function f($a = new self) {}", "");
}

#[test]
fn files() {
    check(
        "echo 1; namespace A;",
        "Fatal error: Namespace declaration statement has to be the very first statement or after any declare call in the script",
    );
    check(r"use A\B, C\B;", r"Fatal error: Cannot use C\B as B because the name is already in use");
    check("declare(strict_types=2);", "Fatal error: strict_types declaration must have 0 or 1 as its value");
    check(r#"declare(nullsafe="call");"#, "Warning: Unsupported declare 'nullsafe'");
    check(
        r#"

"${a}";"#,
        "Deprecated: Using ${var} in strings is deprecated, use {$var} instead on line 3",
    );
}
