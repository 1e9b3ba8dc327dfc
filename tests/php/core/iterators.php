<?php
require __DIR__ . '/../support.php';

function pairs() { yield 'a' => 1; yield 'a' => 2; yield 1.0 => 3; }
attempt(fn() => [iterator_to_array(pairs()), iterator_to_array(pairs(), false), iterator_count(pairs()), iterator_count([1])]);
attempt(fn() => iterator_to_array((function () { yield [] => 1; })()));
attempt(function () { $pairs = pairs(); return iterator_apply($pairs, fn($it) => $it->current() < 2, [$pairs]); });
