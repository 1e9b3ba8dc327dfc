<?php

require __DIR__ . '/../report.inc';

show(preg_replace('/(a)(b)?/', '[$2${1}0\\\\\\0\\$1]', 'ab a', -1, $count), $count);
show(preg_replace(['/a/', '/b/'], ['b'], ['k' => 'abc']), preg_filter('/\d/', '#', ['a', 'b1']));
$inner = fn(array $groups) => preg_replace_callback('/./', fn(array $letter) => "$letter[0].", $groups[0]);
show(preg_replace_callback('/\w+/', $inner, 'ab cd ef', 2));
show(preg_replace_callback_array(['/a/' => fn() => 'b', '/b/' => fn() => 'c'], 'ab', count: $count), $count);
