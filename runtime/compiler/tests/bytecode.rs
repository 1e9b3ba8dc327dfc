//! Source to bytecode. In a debug build the ownership rules are checked on the way.

use howdah_compiler::{Mode, Options, compile};

#[track_caller]
fn check(code: &str, expected: &str) {
    let options = Options { mode: Mode::Eval, ..Options::default() };
    let script = compile(code.as_bytes(), b"test.php", &options).script.expect("the code compiles");
    let listing = howdah_bytecode::disassemble(&script);
    let without_lines = listing.lines().map(|line| line.split(" ; line").next().unwrap_or(line).trim());
    let expected = expected.lines().map(str::trim);
    assert_eq!(without_lines.collect::<Vec<_>>(), expected.skip(1).collect::<Vec<_>>());
}

#[test]
fn results_go_straight_to_variables() {
    check(
        r#"$a = $b + $c * 2; $a .= "x"; $a = $b ? f() : -$c;"#,
        r#"
        {main}:
          0  t0 = $c * 2
          1  $a = $b + t0
          2  $a = $a . "x"
          3  unless $b -> 7
          4  t0 = prepare f
          5  $a = call t0()
          6  jump -> 8
          7  $a = $c * -1
          8  return null"#,
    );
}

#[test]
fn literals_are_folded() {
    check(
        r#"return [1 + 2 * 3, "a" . 1, 7 / 2, 5 => [...[1], "k" => true ? null : 0], "5" => 9223372036854775807 + 1];"#,
        r#"
        {main}:
          0  return [7, "a1", 3.5, 5 => 9.223372036854776e18]"#,
    );
}

#[test]
fn what_would_warn_or_throw_is_not_folded() {
    check(
        r#"$a = 1 / 0; $a = "x" . 1.5; $a = 1 << -1; $a = [1][2];"#,
        r#"
        {main}:
          0  $a = 1 / 0
          1  $a = "x" . 1.5
          2  $a = 1 << -1
          3  $a = [1][2]
          4  return null"#,
    );
}

#[test]
fn conditions_become_jumps() {
    check(
        "while ($a > 1 && !($b === null || is_int($c))) { if ($d) continue; if (isset($e)) break; echo 1; }",
        "
        {main}:
          0  unless 1 < $a -> 7
          1  if $b is null -> 7
          2  if $c is int -> 7
          3  if $d -> 6
          4  if $e? is not null -> 7
          5  echo 1
          6  loop -> 0
          7  return null",
    );
}

#[test]
fn keys_are_evaluated_before_anything_is_fetched() {
    check(
        "$a->b[f()][] = $c[0][g()];",
        "
        {main}:
          0  t0 = prepare f
          1  t0 = call t0()
          2  t1 = prepare g
          3  t1 = call t1()
          4  t2 = $c[0]
          5  t1 = t2[t1]
          6  _ = assign $a->b[t0][] = t1
          7  return null",
    );
}

#[test]
fn an_array_is_read_before_it_is_added_to() {
    check(
        "$a[] = $a;",
        "
        {main}:
          0  t0 = $a
          1  _ = assign $a[] = t0
          2  return null",
    );
}

#[test]
fn variables_are_fixed_before_a_later_part_can_change_them() {
    check(
        r#"$x = [$a, $b++, $c]; $x = "$a $b->c {$d()} $e";"#,
        r#"
        {main}:
          0  t0 = $a
          1  t1 = $b++
          2  $x = list t0, t1, $c
          3  t0 = $b->c
          4  t0 = join $a, " ", t0, " "
          5  t1 = prepare $d
          6  t1 = call t1()
          7  $x = join t0, t1, " ", $e
          8  return null"#,
    );
}

#[test]
fn a_swap_makes_no_array() {
    check(
        "[$a, $b[0]] = [$b[0], $a];",
        "
        {main}:
          0  t0 = $b[0]
          1  t1 = $a
          2  $a = t0
          3  _ = assign $b[0] = t1
          4  return null",
    );
}

#[test]
fn destructuring_by_reference() {
    check(
        r#"["k" => [&$a], "l" => $b] = $c;"#,
        r#"
        {main}:
          0  t0 = &$c
          1  t1 = &*t0["k"]
          2  t2 = &*t1[0]
          3  _ = bind $a =& t2
          4  free t1
          5  $b = *t0["l"] destructuring
          6  free t0
          7  return null"#,
    );
}

#[test]
fn places_as_arguments_are_compiled_both_ways() {
    check(
        "f($a, $b[$c + 1], g(), name: 1);",
        "
        {main}:
          0  t0 = prepare f
          1  t4 = pass $a as #0 of t0
          2  t5 = $c + 1
          3  if #1 of t0 is a reference: t5 = &$b[t5] -> 5
          4  t5 = $b[t5]
          5  t6 = prepare g
          6  t6 = call t6() as #2 of t0
          7  t7 = 1
          8  _ = call t0(t4, t5, t6, name: t7)
          9  return null",
    );
}

#[test]
fn a_chain_has_one_null_block() {
    check(
        "$x = $a?->b?->c($d)[0];",
        "
        {main}:
          0  nullsafe $a -> 8
          1  t0 = $a->b
          2  nullsafe t0 -> 8
          3  t0 = prepare t0->c
          4  t4 = pass $d as #0 of t0
          5  t0 = call t0(t4)
          6  $x = t0[0]
          7  jump -> 9
          8  $x = short-circuit null
          9  return null",
    );
    check(
        "$x = isset($a?->b?->c);",
        "
        {main}:
          0  nullsafe $a? -> 5
          1  t0 = $a?->b quietly
          2  nullsafe t0 -> 5
          3  $x = isset t0->c
          4  jump -> 6
          5  $x = short-circuit false
          6  return null",
    );
}

#[test]
fn a_write_through_a_chain_reads_its_receiver_once() {
    check(
        "$a?->b = f();",
        "
        {main}:
          0  nullsafe $a -> 5
          1  t0 = $a
          2  t1 = prepare f
          3  t1 = call t1()
          4  _ = assign t0->b = t1
          5  _ = short-circuit null
          6  return null",
    );
}

#[test]
fn nullsafe_calls_evaluate_their_arguments() {
    check(
        "declare(nullsafe='call'); $a?->b(1);",
        "
        {main}:
          0  nullsafe $a -> 3
          1  t0 = prepare $a->b
          2  jump -> 6
          3  _ = short-circuit null
          4  t0 = {closure:test.php:1}
          5  t0 = prepare t0
          6  t4 = 1
          7  _ = call t0(t4)
          8  return null

        {closure:test.php:1}:
          0  receive $arguments
          1  return",
    );
}

#[test]
fn match_and_switch_use_tables() {
    check(
        r#"$x = match ($a + 1) { 1, 2 => "a", 3 => "b" };"#,
        r#"
        {main}:
          0  t0 = $a + 1
          1  switch *t0: 1 -> 3, 2 -> 3, 3 -> 6, default -> 2
          2  unhandled match t0
          3  free t0
          4  $x = "a"
          5  jump -> 8
          6  free t0
          7  $x = "b"
          8  return null"#,
    );
    check(
        r#"switch ($a) { case "a": case "b": echo 1; break; case "c": default: echo 2; }"#,
        r#"
        {main}:
          0  switch $a?: "a" -> 5, "b" -> 5, "c" -> 7, default -> 7
          1  if $a == "a" -> 5
          2  if $a == "b" -> 5
          3  if $a == "c" -> 7
          4  jump -> 7
          5  echo 1
          6  jump -> 8
          7  echo 2
          8  return null"#,
    );
}

#[test]
fn an_outer_iterator_is_released_outside_the_handler() {
    check(
        "foreach ($a as $b) { try { return $b; } catch (E) {} }",
        "
        {main}:
          0  t0 = iterate $a
          1  _ => $b = next t0 else -> 11
          2  t2 = $b
          3  jump -> 4
          4  end iteration t0
          5  return t2
          6  t3 = *t2 instanceof E
          7  if t3 -> 9
          8  throw t2
          9  free t2
         10  loop -> 1
         11  end iteration t0
         12  return null
             2..4: catch t2 -> 6",
    );
}

#[test]
fn exits_are_routed_through_finally() {
    check(
        "while ($a) { try { if ($b) break; return $c; } finally { echo 1; } }",
        "
        {main}:
          0  unless $a -> 15
          1  if $b -> 4
          2  t0 = $c
          3  jump -> 6
          4  %4 = 1
          5  jump -> 8
          6  %5 = t0
          7  %4 = 2
          8  echo 1
          9  resume %1
         10  if %4 === 1 -> 15
         11  unless %4 === 2 -> 14
         12  t0 = %5
         13  return t0
         14  loop -> 0
         15  return null
             1..4: finally %1 -> 8
             8..9: supersede %1",
    );
}

#[test]
fn a_label_in_a_try_starts_a_handler_range() {
    check(
        "goto in; try { echo 1; in: echo 2; } catch (E) {}",
        "
        {main}:
          0  jump -> 1
          1  echo 2
          2  jump -> 7
          3  t1 = *t0 instanceof E
          4  if t1 -> 6
          5  throw t0
          6  free t0
          7  return null
             1..2: catch t0 -> 3",
    );
}

#[test]
fn names_are_resolved() {
    check(
        r"namespace N; use A\B; use function c; B\D::E; c(); f(); G;",
        r"
        {main}:
          0  _ = A\B\D::E
          1  t0 = prepare c
          2  _ = call t0()
          3  t0 = prepare N\f or f
          4  _ = call t0()
          5  _ = constant N\G or G
          6  return null",
    );
}

#[test]
fn arrow_functions_capture_what_they_mention() {
    check(
        "return fn($a = B) => fn() => $a + $c;",
        "
        {main}:
          0  t0 = {closure:test.php:1}
          1  return t0

        {closure:test.php:1}:
          0  if $a is passed -> 2
          1  $a = constant B
          2  receive $a
          3  t0 = {closure:{closure:test.php:1}:1}
          4  return t0

        {closure:{closure:test.php:1}:1}:
          0  t0 = $a + $c
          1  return t0",
    );
}

#[test]
fn assertions_carry_their_source() {
    check(
        r#"assert($a and !($b[0] + 1) * 2 > "x$c");"#,
        r#"
        {main}:
          0  unless assertions -> 13
          1  t0 = prepare assert
          2  unless $a -> 10
          3  t4 = $b[0]
          4  t4 = t4 + 1
          5  t4 = !t4
          6  t4 = t4 * 2
          7  t5 = "x" . $c
          8  t4 = t5 < t4
          9  jump -> 11
         10  t4 = false
         11  t5 = "assert($a && !($b[0] + 1) * 2 > \"x$c\")"
         12  _ = call t0(t4, t5)
         13  return null"#,
    );
}
