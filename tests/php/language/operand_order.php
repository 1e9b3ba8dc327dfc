<?php
// Where the order of two operands does not matter, PHP's errors name a variable first and a literal last.
function one() { return 1; }
[$list, $int, $object] = [[], 1, (object) ['list' => [], 'int' => 1]];
$cases = [
    fn () => 2 * $list, fn () => $list * 2, fn () => $int * $list, fn () => ($int + 1) * $list, fn () => one() * $list,
    fn () => $object->list * one(), fn () => one() * $object->list, fn () => $object->int & $object->list,
    fn () => 2 | $list, fn () => [] ^ $int, fn () => $object->int * new stdClass, fn () => 2 + $list, fn () => 2 - $list,
    fn () => [] * PHP_INT_MAX, fn () => [] * -INF, fn () => PHP_INT_MAX * $object->list,
];
foreach ($cases as $case) {
    try {
        $case();
    } catch (TypeError $error) {
        echo $error->getMessage(), "\n";
    }
}
