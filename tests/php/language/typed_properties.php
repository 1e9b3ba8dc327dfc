<?php
require __DIR__ . '/../support.php';

class Meter { public int $count = 0; public ?float $rate = null; public string $label; public static int|string $mode = 0; const float SCALE = 2; }
$meter = new Meter;
attempt(fn() => [$meter->count = '12', $meter->rate = 3, Meter::$mode = true, Meter::SCALE]);
attempt(fn() => $meter->count = 'many');
attempt(fn() => $meter->label);
attempt(function () use ($meter) { $alias = &$meter->label; });
attempt(function () use ($meter) { $meter->count = PHP_INT_MAX; $meter->count++; });
attempt(fn() => $meter->rate[] = 1);
$alias = &$meter->count;
attempt(function () use (&$alias) { $alias = '5'; return $alias; });
attempt(function () use (&$alias) { $alias = []; });
attempt(function () use (&$alias, $meter) { $meter->label = &$alias; });
unset($meter->count);
attempt(function () use (&$alias) { return $alias = 'free again'; });
class Deferred { public int $value; function __construct(private $stored) { unset($this->value); } function __get($name) { return $this->stored; } }
attempt(fn() => new Deferred('4')->value);
attempt(fn() => new Deferred('four')->value);
