//! Source to tree, or to a syntax error.

use howdah_syntax::{Arena, Mode, Options, dump, parse};

#[track_caller]
fn check(code: &str, expected: &str) {
    let arena = Arena::new();
    let options = Options { mode: Mode::Eval, ..Options::default() };
    let outcome = parse(&arena, code.as_bytes(), options, &mut Vec::new()).and_then(dump);
    let actual = outcome.unwrap_or_else(|error| error.to_string());
    assert_eq!(actual.trim(), expected.replace("\n        ", "\n").trim());
}

#[test]
fn precedence() {
    check("1 + 2 * 3 . 4;", "(. (+ 1 (* 2 3)) 4)");
    check("-2 ** -3 ** 4;", "(- (** 2 (- (** 3 4))))");
    check("!$a instanceof B;", "(! (instanceof $a B))");
    check("$a ?? $b ?? $c;", "(?? $a (?? $b $c))");
    check("$a && $b = $c or $d;", "(|| (&& $a (= $b $c)) $d)");
    check("print $a ? 1 : 2;", "(print (?: $a 1 2))");
    check("$a . $b |> f(...) == 1;", "(== (|> (. $a $b) (call f ...)) 1)");
    check("(?int) $a + 1;", "(+ (cast ?int $a) 1)");
}

#[test]
fn accesses() {
    check("A::$b[0]();", r#"(call (dynamic ([] (:: A "b") 0)))"#);
    check("A::$b();", "(call:: A $b)");
    check("new A()->b;", r#"(-> (new A) "b")"#);
    check("new $a->b[0](1);", r#"(new (dynamic ([] (-> $a "b") 0)) 1)"#);
    check("clone ($a)->b;", r#"(clone (-> $a "b"))"#);
    check("clone($a, []);", r"(call \clone $a (array))");
    check("f(array: 1, ...$b);", "(call f (named array 1) (... $b))");
    check("$a->class::class;", r#"(class-name (dynamic (-> $a "class")))"#);
}

#[test]
fn extent_of_a_nullsafe_chain() {
    check("$a?->b[$c?->d]->e();", r#"(chain (call-> ([] (?-> $a "b") (chain (?-> $c "d"))) "e"))"#);
    check("($a?->b)->c;", r#"(chain (-> (?-> $a "b") "c"))"#);
    check("$a?->b()();", r#"(call (dynamic (chain (call?-> $a "b"))))"#);
    check("$a?->b::C;", r#"(class-constant (dynamic (chain (?-> $a "b"))) "C")"#);
    check("$a?->b = $c?->d;", r#"(chain (= (?-> $a "b") (chain (?-> $c "d"))))"#);
    check("++$a?->b;", r#"(chain (++ (?-> $a "b")))"#);
}

#[test]
fn literals() {
    check(
        "[0x1F, 0b11, 0o17, 017, 1_000, 1.e3, 9223372036854775808];",
        "(array 31 3 15 15 1000 1000.0 9.223372036854776e18)",
    );
    check(r#"["\x41\101\u{41}\q", 'a\'\n'];"#, r#"(array "AAA\\q" "a\'\\n")"#);
    check(
        r#""$a[0] $a[-1] $a[01] $a[b] $a->b->c {$a->b->c}";"#,
        r#"(interpolated ([] $a 0) " " ([] $a -1) " " ([] $a "01") " " ([] $a "b") " " (-> $a "b") "->c " (-> (-> $a "b") "c"))"#,
    );
    check(
        r"[<<<A
  x

   $y
  A, <<<'B'
 \n$z
 B];",
        r#"(array (interpolated "x\n\n " $y "") "\\n$z")"#,
    );
}

#[test]
fn nullable_intersections() {
    check("fn(?X&Y $a, ?(X&Y) $b) => 1;", "(fn (parameter (? (& X Y)) $a) (parameter (? (& X Y)) $b) 1)");
    check(
        "fn(X&Y|null $a, (X&Y)|null &$b) => 1;",
        "(fn (parameter (? (& X Y)) $a) (parameter (| (& X Y) null) &$b) 1)",
    );
    check("fn(X&Y|Z $a) => 1;", r#"Parse error: syntax error, unexpected token "|", expecting variable on line 1"#);
}

#[test]
fn declarations() {
    check(
        "/** c */ #[A(1)] final class B extends C { /** p */ public private(set) int $p { get => 1; } const int D = 1; }",
        r#"
        (class final B (doc "/** c */") (attribute A 1) (extends C)
          (property public private(set) int ($p (doc "/** p */") (fn get 1)))
          (const int (D 1)))"#,
    );
    check(
        r#"enum E: string { case A = "a"; use T { f as protected g; } }"#,
        r#"
        (enum E (backed-by string)
          (case A "a")
          (use T (as f protected g)))"#,
    );
    check(r"use A\{B, function c as d};", r"(use (class A\B) (function A\c d))");
}

#[test]
fn alternative_syntax_and_tags() {
    check(
        "if ($a): ?>x<?= $b ?><?php else: endif;",
        r#"
        (if
          (when $a
            (block
              (nothing)
              (echo "x")
              (echo $b)))
          (block))"#,
    );
    check(r#"__halt_compiler(); ) ""#, "(halt-compiler 18)");
}

#[test]
fn syntax_errors() {
    check("echo 1 2;", r#"Parse error: syntax error, unexpected integer "2", expecting "," or ";" on line 1"#);
    check("1 < 2 < 3;", r#"Parse error: syntax error, unexpected token "<" on line 1"#);
    check("f(1;", r#"Parse error: syntax error, unexpected token ";", expecting ")" on line 1"#);
    check(
        "{
(]",
        "Parse error: Unclosed '(' does not match ']' on line 2",
    );
    check("}", "Parse error: Unmatched '}' on line 1");
    check("/* a", "Parse error: Unterminated comment starting line 1 on line 1");
    check("09;", "Parse error: Invalid numeric literal on line 1");
    check("list($a);", r#"Parse error: syntax error, unexpected token ";", expecting "=" on line 1"#);
    check(
        "<<<A
 x
  A;",
        "Parse error: Invalid body indentation level (expecting an indentation level of at least 2) on line 2",
    );
    check(r#""\u{110000}";"#, "Parse error: Invalid UTF-8 codepoint escape sequence: Codepoint too large on line 1");
    check("class A { public public $a; }", "Fatal error: Multiple access type modifiers are not allowed on line 1");
    check("(real) 1;", "Parse error: The (real) cast has been removed, use (float) instead on line 1");
}
