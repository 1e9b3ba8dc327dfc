<?php
// Integer and float loops: the lengths of Collatz sequences, and a damped pendulum.

function collatzSteps(int $n): int
{
    for ($steps = 0; $n !== 1; $steps++) {
        $n = $n & 1 ? 3 * $n + 1 : $n >> 1;
    }
    return $steps;
}

function swing(float $angle, int $ticks): float
{
    $speed = $travelled = 0.0;
    for ($tick = 0; $tick < $ticks; $tick++) {
        $pull = $angle - $angle * $angle * $angle / 6.0;
        $speed -= ($pull + 0.01 * $speed) * 0.001;
        $angle += $speed * 0.001;
        $travelled += abs($speed);
    }
    return $travelled;
}

$steps = 0;
for ($n = 1; $n <= 50_000; $n++) {
    $steps += collatzSteps($n);
}
echo $steps + (int) swing(1.0, 2_000_000), "\n";
