<?php
// Lists, nested lists and hash tables: a table of divisor counts, grouped and sorted.

function divisorCounts(int $limit): array
{
    $counts = array_fill(0, $limit, 0);
    for ($divisor = 1; $divisor < $limit; $divisor++) {
        for ($multiple = $divisor; $multiple < $limit; $multiple += $divisor) {
            $counts[$multiple]++;
        }
    }
    return $counts;
}

function groupByValue(array $values): array
{
    $groups = [];
    foreach ($values as $key => $value) {
        $groups[$value][] = $key;
    }
    ksort($groups);
    return $groups;
}

$checksum = 0;
for ($round = 0; $round < 20; $round++) {
    foreach (groupByValue(divisorCounts(40_000 + $round)) as $count => $numbers) {
        $checksum = ($checksum * 31 + $count * count($numbers) + $numbers[0]) % 1_000_003;
    }
}
echo $checksum, "\n";
