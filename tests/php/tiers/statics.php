<?php
// Each closure has its own static variables, though all share their native code.
function counter(int $step) {
    return function () use ($step) {
        static $unused, $count = 100;
        return $count += $step;
    };
}
$total = 0;
for ($step = 1; $step < 8; $step++) {
    [$first, $second] = [counter($step), counter(-1)];
    for ($i = 0; $i < 5; $i++) {
        $total += $first() + $second();
    }
    $total += (clone $first)() + $first();
}
echo $total, "\n";

// An initialiser may throw, and then runs again.
function flaky(bool $fails) {
    static $calls = $fails ? throw new Exception('not yet') : 0;
    return ++$calls;
}
for ($i = 0; $i < 12; $i++) {
    try {
        echo flaky($i < 6), ' ';
    } catch (Exception) {
        echo '- ';
    }
}
echo "\n";

// A function that may show its variables to other code does so only sometimes.
function shows(int $round) {
    $local = [$round];
    if ($round % 4 === 3) {
        eval('$local[] = $extra = "set";');
    }
    return count($local) . ($extra ?? '');
}
for ($i = 0; $i < 12; $i++) {
    echo shows($i), ' ';
}
echo "\n";
