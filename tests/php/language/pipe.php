<?php
require __DIR__ . '/../support.php';

function twice(int $n) { return $n * 2; }
function by_reference(&$n) {}
attempt(fn() => ' a b ' |> trim(...) |> (fn($text) => explode(' ', $text)) |> count(...) |> 'twice');
attempt(fn() => 1 + 2 |> twice(...) === 6);
attempt(fn() => 1 |> by_reference(...));
attempt(fn() => 1 |> 2);
