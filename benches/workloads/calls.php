<?php
// Recursive calls with typed parameters: the ways to choose k of n.

function choose(int $n, int $k): int
{
    return $k === 0 || $k === $n ? 1 : choose($n - 1, $k - 1) + choose($n - 1, $k);
}

echo choose(24, 12), "\n";
