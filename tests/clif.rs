//! What the null-safety features lower to in Cranelift IR.

#![cfg(feature = "jit")]

mod support;

/// The IR of the function `f`, compiled once `code` has called it twice. Addresses differ from run to run.
fn clif_of(code: &str) -> String {
    let arguments = ["-d", "howdah.jit_threshold=2", "--dump=clif", "-r", code];
    let output = support::howdah().args(arguments).output().expect("howdah runs");
    assert!(output.status.success() && output.stdout.is_empty(), "{output:?}");
    let dump = String::from_utf8(output.stderr).expect("dumps are text");
    let body = dump.split("; f\n").nth(1).and_then(|rest| rest.split_once("\n}")).expect("f is compiled").0;
    let tidy = |line: &str| {
        let code = if line.ends_with("; null block") { line } else { line.split("  ; ").next().unwrap_or(line) };
        let words = code.split(' ').map(|word| match word {
            _ if word.starts_with("0x") && word.len() > "0xffff_ffff".len() => "ADDRESS",
            "system_v" | "apple_aarch64" => "host",
            _ => word,
        });
        words.collect::<Vec<_>>().join(" ") + "\n"
    };
    body.lines().map(tidy).collect()
}

/// The blocks that run when all goes well.
fn hot_blocks(clif: &str) -> Vec<&str> {
    clif.split("\n\n")
        .filter(|block| block.starts_with("block") && !block.lines().next().is_some_and(|it| it.contains("cold")))
        .collect()
}

#[test]
fn a_chain_has_one_null_block() {
    let clif = clif_of(
        "final class Link { function __construct(public ?Link $next = null, public int $value = 1) {} }
        function f(?Link $link) { return $link?->next?->next?->next?->value; }
        $full = new Link(new Link(new Link(new Link)));
        f($full); f(null); f($full);",
    );
    let null_blocks: Vec<&str> = clif.lines().filter(|line| line.ends_with("; null block")).collect();
    assert_eq!(null_blocks.len(), 1, "{clif}");
    let name = null_blocks[0].split(['(', ':', ' ']).next().expect("a block has a name");
    let jumps_there =
        |line: &&str| line.trim_start().starts_with("brif") && line.split([' ', ',', '(']).any(|word| word == name);
    assert_eq!(clif.lines().filter(jumps_there).count(), 4, "{clif}");
    insta::assert_snapshot!(clif);
}

#[test]
fn a_nullable_int_is_checked_without_a_call() {
    let clif = clif_of("function f(?int $n) { return $n; } f(1); f(null); f(2);");
    let hot = hot_blocks(&clif).concat();
    assert!(hot.contains("band") && !hot.contains("call"), "{clif}");
    insta::assert_snapshot!(clif);
}

#[test]
fn a_nullable_intersection_is_checked_without_a_call() {
    let clif = clif_of(
        "interface X {} interface Y {} class Both implements X, Y {}
        function f(?X&Y $value) { return 1; }
        $both = new Both; f($both); f(null); f($both);",
    );
    let hot = hot_blocks(&clif).concat();
    assert!(hot.matches("uload8").count() > 0 && !hot.contains("call"), "{clif}");
}

#[test]
fn a_nullable_cast_needs_no_call() {
    let clif = clif_of("function f(?int $n) { return (?float) $n; } f(1); f(null); f(2);");
    let hot = hot_blocks(&clif).concat();
    assert!(hot.contains("fcvt_from_sint") && !hot.contains("call"), "{clif}");
}

#[test]
fn either_architecture_is_shown_on_any_host() {
    for (target, instruction) in [("x86_64-unknown-linux-gnu", "pushq"), ("aarch64-unknown-linux-gnu", "stp")] {
        let code = "function f(int $n) { return $n + 1; } echo f(1), f(2), f(3);";
        let arguments = ["-d", "howdah.jit_threshold=2", "--dump=asm", &format!("--target={target}"), "-r", code];
        let output = support::howdah().args(arguments).output().expect("howdah runs");
        assert_eq!(output.stdout, b"234");
        assert!(String::from_utf8_lossy(&output.stderr).contains(instruction), "{output:?}");
    }
}
