<?php
// Each operator is warmed on one kind of number, and then meets every other.

$operators = ['+', '-', '*', '/', '%', '<', '<=', '>', '>=', '==', '!=', '===', '<=>', '<<', '>>', '&'];
$later = [3, -1, 0, 2.5, -0.0, NAN, INF, PHP_INT_MAX, PHP_INT_MIN, '7', '1.5', null, true];

function outcome(Closure $operation, $left, $right): string
{
    try {
        return json_encode(array_map(fn ($value) => var_export($value, true), @$operation($left, $right)));
    } catch (Error $error) {
        return $error::class;
    }
}

foreach ($operators as $operator) {
    foreach ([[9, 4], [1.5, 0.5]] as $warm) {
        $operation = eval("return function (\$a, \$b) { if (!(\$a $operator \$b)) { return [\$a $operator \$b]; } return [\$a $operator \$b, \$b $operator 2]; };");
        for ($i = 0; $i < 6; $i++) {
            outcome($operation, ...$warm);
        }
        $all = '';
        foreach ($later as $left) {
            foreach ($later as $right) {
                $all .= outcome($operation, $left, $right);
            }
        }
        echo "$operator after ", get_debug_type($warm[0]), ': ', md5($all), "\n";
    }
}

function negated(float $a, float $b): array { return [!($a >= $b), !($a < $b), $a == $b, -$a, abs($a), $a * 0]; }
for ($i = 0; $i < 6; $i++) {
    negated(1.0, 2.0);
}
foreach ([[NAN, 1.0], [1.0, NAN], [-0.0, 0.0], [0.0, -0.0]] as $pair) {
    echo implode(' ', array_map(fn ($value) => var_export($value, true), negated(...$pair))), "\n";
}

function walk(int $from, int $step): string
{
    for ($i = 0, $n = $from; $i < 8; $i++) {
        $step > 0 ? $n++ : $n--;
    }
    return var_export([$n, abs($from), -$from], true);
}
foreach ([[0, 1], [0, -1], [5, 1], [PHP_INT_MAX - 4, 1], [PHP_INT_MIN + 4, -1], [PHP_INT_MIN, -1]] as $start) {
    echo preg_replace('/\s+/', ' ', walk(...$start)), "\n";
}
