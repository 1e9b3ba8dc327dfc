<?php
require __DIR__ . '/../support.php';

function box(int $width, int $height = 1, string ...$tags) { return [func_num_args(), $width, $height, $tags]; }
function swap(&$a, &$b) { [$a, $b] = [$b, $a]; }
function observe($a, $b = 2) { $a = 'changed'; return func_get_args(); }
attempt(fn() => box(height: 2, width: 3));
attempt(fn() => box(...[1, 2, 'x'], ...['colour' => 'red']));
attempt(fn() => box(...(function () { yield 4; yield 'shape' => 'round'; })()));
attempt(fn() => box(1, width: 2));
attempt(fn() => box(height: 2));
attempt(fn() => box());
attempt(fn() => box(1, 2, []));
attempt(fn() => box(...['width' => 1, 2]));
attempt(fn() => box(...null));
attempt(fn() => observe(c: 1));
attempt(fn() => observe(1, 2, 3));
attempt(fn() => new stdClass(named: 1));
attempt(fn() => array_fill(value: 0, count: 1, start_index: 5));
attempt(function () { $pair = [1, 2]; swap(...$pair); swap($pair[0], $pair['new']); return $pair; });
attempt(function () { $swap = 'swap'; $swap(1, $b); });
