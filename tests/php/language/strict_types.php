<?php
declare(strict_types=1);
require __DIR__ . '/../support.php';
function half(float $x): int { return $x / 2; }
function same(int $x) { return $x; }
attempt(fn() => half(4));
attempt(fn() => same('1'));
attempt(fn() => strlen(1));
attempt(fn() => array_map('same', ['1']));
attempt(fn() => call_user_func('same', '1'));
attempt(fn() => ('call_user_' . strtolower('FUNC'))('same', '1'));
