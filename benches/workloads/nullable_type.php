<?php
// Passes and returns ints and nulls as ?int.

function larger(?int $best, ?int $reading): ?int
{
    return $best === null || ($reading !== null && $reading > $best) ? $reading : $best;
}

$readings = [null, 3, 9, null, 4, 12, null, 7];
$sum = 0;
for ($round = 0; $round < 500_000; $round++) {
    $best = null;
    foreach ($readings as $reading) {
        $best = larger($best, $reading);
        $sum += $best ?? 0;
    }
}
echo $sum, "\n";
