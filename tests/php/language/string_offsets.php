<?php
require __DIR__ . '/../support.php';

$text = 'howdah';
attempt(fn() => [$text[0], $text[-1], $text['2'], isset($text[9]), isset($text['x']), $text[9] ?? 'none']);
attempt(fn() => $text[9]);
attempt(fn() => $text[1.7]);
attempt(fn() => isset($text[1.7]));
attempt(fn() => $text['x']);
attempt(function () use ($text) { $text[8] = 'ab'; return $text; });
attempt(fn() => $text[0] = '');
attempt(fn() => $text[0]++);
attempt(fn() => $text[0] .= 'x');
attempt(fn() => $text[] = 'x');
attempt(fn() => $text[0][0] = 'x');
