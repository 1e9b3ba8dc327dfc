<?php
require __DIR__ . '/../support.php';

function &first(array &$list) { return $list[0]; }
function &nothing() {}
function copy_of() { return [1]; }
$list = [1, 2];
$head = &first($list);
$copy = $list;
$head = 9;
attempt(fn() => [$list, $copy]);
$void = &nothing();
$plain = &copy_of();
[&$orphan] = copy_of();
[, &$second] = $list;
$second++;
foreach ($list as &$item) if (count($list) < 4) $list[] = $item * 2;
unset($item);
attempt(fn() => $list);
$queue = [1, 2, 3, 4];
foreach ($queue as &$item) { echo $item; if ($item === 2) array_splice($queue, 1, 2, ['x', 'y']); }
echo "\n";
