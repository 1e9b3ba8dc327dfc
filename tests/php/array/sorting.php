<?php

require __DIR__ . '/../attempt.inc';

// Callbacks see the order of the comparisons.
foreach ([2, 3, 4, 5, 6, 7, 11, 16, 17, 40, 300, 1500] as $size) {
    $questions = '';
    for ($seed = 0; $seed < ($size < 20 ? 40 : 2); $seed++) {
        mt_srand($seed);
        $items = array_map(fn () => mt_rand(0, $size), range(1, $size));
        usort($items, function ($a, $b) use (&$questions) {
            $questions .= "$a,$b;";
            return $a <=> $b;
        });
    }
    echo $size, ' ', crc32($questions), "\n";
}

$mixed = ['b' => '10', 'a' => 9.5, 7 => 'B', 'c' => 'a1', -1 => 'a10', 'Z' => 'a2', 3 => 10, 'd' => '1e1', 'e' => null];
foreach (['sort', 'rsort', 'asort', 'arsort', 'ksort', 'krsort'] as $sort) {
    foreach ([SORT_REGULAR, SORT_NUMERIC, SORT_STRING, SORT_STRING | SORT_FLAG_CASE, SORT_NATURAL] as $flags) {
        $copy = $mixed;
        $sort($copy, $flags);
        echo "$sort $flags ", json_encode($copy), "\n";
    }
}

foreach ([[3, -1, PHP_INT_MIN, 3], [0.0, -2.5, -0.0, INF, 1e-9], ['pear', 'pea', "pea\0", 'Pear', ''], ['10', '9', '1e1']] as $alike) {
    attempt(fn () => arsort($alike) ? $alike : null);
}

$files = ['img12', 'img010', 'IMG2', 'img 1', '0001', '01', '1.5', '1.10', '-5', ''];
attempt(fn () => natcasesort($files) ? $files : null);
attempt(function () {
    $items = [3, 1, 2];
    usort($items, fn ($a, $b) => $a > $b);
    return $items;
});
attempt(function () {
    $items = [3, 1, 2];
    try {
        usort($items, fn () => throw new Exception());
    } catch (Exception) {
        return $items;
    }
});
attempt(function () {
    [$ranks, $names] = [[2, 1, 2], ['k' => 'x', 'y', 'z']];
    array_multisort($ranks, SORT_DESC, $names, SORT_DESC, SORT_STRING);
    return [$ranks, $names];
});
