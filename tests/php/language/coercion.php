<?php
require __DIR__ . '/../support.php';

$takers = [fn(int $x) => $x, fn(float $x) => $x, fn(string $x) => $x, fn(bool $x) => $x, fn(int|string $x) => $x, fn(float|bool|null $x) => $x];
set_error_handler(fn($level, $message) => print("[$level]"));
foreach ([1, 1.0, 1.5, '2', '2.5', ' 3', '4x', 'x', true, null, 1e30, []] as $value) {
    foreach ($takers as $take) {
        try { echo brief($take($value)), "\t"; } catch (TypeError) { echo "-\t"; }
    }
    echo "\n";
}
