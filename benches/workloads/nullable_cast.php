<?php
// Casts a column of ints, floats, strings and nulls with (?int).

function total(array $column): int
{
    $total = 0;
    foreach ($column as $cell) {
        $number = (?int) $cell;
        $total += $number ?? -1;
    }
    return $total;
}

$column = [41, null, '17', 2.5, null, 8, '230', 5];
$sum = 0;
for ($round = 0; $round < 1_000_000; $round++) {
    $sum += total($column);
}
echo $sum, "\n";
