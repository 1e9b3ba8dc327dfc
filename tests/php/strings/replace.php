<?php

require __DIR__ . '/../report.inc';

show(str_replace(['a', 'b'], ['b', 'c'], ['k' => 'ab', 3], $count), $count);
show(str_ireplace('L', '[l]', 'HelLo'), str_replace('', 'x', 'abc'), str_replace(['a', 'b'], ['1'], 'abc'));
show(strtr('hi all', ['hi' => 'all', 'all' => 'hi', 'h' => '-']), strtr('a1', [1 => 'one', 'a' => 2]));
show(strtr('abc', 'abc', 'xy'), strtr('abc', ['' => 'x', 'b' => '']));
show(substr_replace('hello', 'J', 0, 1), substr_replace(['abc', 'def'], ['X'], [1, 2], 1));
attempt(fn() => str_replace('a', ['b'], 'c'));
