<?php
// A name that falls back to the global namespace does so when it first runs, and for good.
namespace App;

function rarely($runs) { return $runs ? [strlen('a'), PHP_INT_SIZE] : null; }
function always($number) { return abs($number) . ' ' . M_SQRT2; }

for ($round = 0; $round < 6; $round++) {
    rarely(false);
    always($round);
}
eval('namespace App; function strlen() { return 9; } function abs() { return 9; } const PHP_INT_SIZE = 1, M_SQRT2 = 1;');

echo json_encode(rarely(true)), "\n";
foreach ([-1, -1.5, '-2', PHP_INT_MIN, -3, -4, -5, -6] as $number) echo always($number), "\n";
