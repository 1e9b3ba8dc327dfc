<?php

require __DIR__ . '/../attempt.inc';

$map = ['a' => 1, 5 => '1', 'b' => null, 6 => 2.5, 'c' => 'x'];

attempt(fn () => [array_slice($map, -4, 2), array_slice($map, 1, -1, true), array_slice([1, 2], 5)]);
attempt(fn () => [array_splice($map, 1, 2, ['n' => 7, 8, 9]), $map]);
foreach ([[0, 0], [1, 2], [2, 9], [4, 0]] as [$offset, $length]) {
    $list = [1, 2, 3, 4];
    attempt(fn () => [array_splice($list, $offset, $length, ['a']), array_unshift($list, 'b', 'c'), array_push($list, 'd'), $list]);
}
attempt(fn () => [array_merge($map, [3], ['a' => 0]), array_replace($map, [5 => 0, 9])]);
attempt(fn () => array_merge_recursive(['a' => 1, 'b' => ['c' => null]], ['a' => [2], 'b' => ['c' => 3]]));
attempt(fn () => array_replace_recursive(['a' => [1, 2], 'b' => 1], ['a' => [1 => 3], 'b' => [4]]));
attempt(fn () => [array_keys($map, 1), array_search(null, $map), in_array('1.0', $map), in_array(1.0, $map, true)]);
attempt(fn () => [array_unique([1, '1', 1.0, true, 'a', 'A']), array_unique([3, '3', 1, 3.0], SORT_REGULAR)]);
attempt(fn () => [array_diff($map, [1], ['x']), array_intersect($map, [1, 'x'], ['1']), array_diff_key($map, [5 => 0])]);
attempt(fn () => [array_udiff([5, 1, 3, 1], [1], fn ($a, $b) => $a <=> $b), array_intersect_ukey($map, ['A' => 0], 'strcasecmp')]);
attempt(fn () => [array_map(null, [1, 2], ['a']), array_map(fn ($v) => [$v], $map), array_filter($map)]);
attempt(fn () => [array_filter($map, 'is_int', ARRAY_FILTER_USE_KEY), array_find_key($map, fn ($v) => $v > 2)]);
attempt(fn () => [array_sum([PHP_INT_MAX, 1]), array_product(['2', 3.5]), array_sum([1, [], 'a', '2b'])]);
attempt(fn () => [array_chunk($map, 3, true), array_pad([1], -3, 0), array_fill(-2, 3, 0), array_reverse($map)]);
attempt(fn () => array_column([['id' => 3, 'n' => 'a'], (object) ['id' => 4, 'n' => null], ['n' => 'c'], 5], 'n', 'id'));
attempt(fn () => [array_flip($map), array_count_values([1, '1', 'a']), array_combine([1.5, true], [1, 2])]);
attempt(fn () => [end($map), key($map), prev($map), next($map), next($map), key($map), reset($map)]);
attempt(fn () => array_walk_recursive($map, fn (&$value, $key, $end) => $value = "$key$end", '!') ? $map : null);

foreach ([[1, 'a'], ['abc', 0], [0, -0.0], [NAN, 1], [1, NAN], [[1], 5], ['10', 10], [null, false], [1.0, 1]] as [$a, $b]) {
    attempt(fn () => [min($a, $b), max($a, $b), min([$a, $b]), max([$a, $b])]);
}

$ranges = [[5, 1, 2], [0, 1, 0.25], ['a', 'e', 2], ['1', '3'], ['1', 'b', 30], [1, 3, 2.0], [0.1, 0.5, 0.1], ['', 'a'],
    [1, 2, -1], [1, 2, 3], [1, 2, 0], ['a', 'b', 0.5], ['xy', 'z']];
foreach ($ranges as $arguments) {
    attempt(fn () => range(...$arguments));
}

attempt(fn () => array_udiff([1]));
attempt(fn () => array_diff_ukey([1]));
attempt(fn () => array_uintersect_uassoc([1], 'strcmp'));
attempt(fn () => array_key_exists([], []));
attempt(fn () => array_fill(PHP_INT_MAX, 2, 0));
attempt(fn () => max([]));
