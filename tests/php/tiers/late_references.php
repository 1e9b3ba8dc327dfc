<?php
// Code that is warm on plain, unshared values meets references and shared arrays.

function doubled(array $list): array
{
    for ($i = 0; $i < count($list); $i++) {
        $list[$i] *= 2;
    }
    $list[] = count($list);
    return $list;
}

for ($round = 0; $round < 10; $round++) {
    $list = [1, 2, 3];
    if ($round >= 7) {
        $alias = &$list[1];
    }
    $result = doubled($list);
    echo json_encode([$list, $result]);
    unset($alias);
}
echo "\n";

class Cell { public int $n = 0; public $grid = [[0]]; }

function bump(Cell $cell, &$other) { $cell->n++; $other .= '0'; $cell->grid[0][0]++; return [$cell->n, $other]; }

for ($round = 0; $round < 10; $round++) {
    [$cell, $text] = [new Cell, '5'];
    $copy = $round % 3 == 2 ? $cell->grid : null;
    echo json_encode([$round < 8 ? bump($cell, $text) : bump($cell, $cell->n), $cell->grid, $copy]);
}
echo "\n";

// Closures from eval look alike, and are different functions.
function apply(Closure $step, $value) { return $step($step($value)); }
foreach (['+ 1', '+ 1', '+ 1', '+ 1', '+ 1', '+ 1', '* 1.5', '. "!"', '+ 1'] as $round => $tail) {
    $step = eval("return function (\$x) use (&\$round) { static \$calls = 0; \$round += ++\$calls; return \$x $tail; };");
    echo json_encode([apply($step, 2), $round]);
}
echo "\n";

// Each evaluation declares a class of its own.
$classes = array_map(fn () => eval('return new class { public static $n = 0; };')::class, [1, 2, 3]);
echo count(array_unique($classes)), "\n";
