<?php
require __DIR__ . '/../support.php';

class Vault { private $gold = 3; private static function code() { return static::class; } function opener() { return fn() => $this->gold; } static function coder() { return self::code(...); } function __call($name, $arguments) { return $name; } }
$peek = function () { return $this->gold; };
attempt(fn() => [$peek->call(new Vault), $peek->bindTo(new Vault, Vault::class)(), new Vault()->opener()(), Vault::coder()()]);
attempt(fn() => $peek->bindTo(new Vault)());
attempt(fn() => $peek());
attempt(fn() => (static fn() => 1)->bindTo(new Vault));
attempt(fn() => new Vault()->opener()->bindTo(null));
attempt(fn() => $peek->bindTo(null, stdClass::class));
attempt(fn() => [new Vault()->anything(...)(), strlen(...) == strlen(...), Closure::fromCallable('trim')->__invoke(' a ')]);
attempt(fn() => Closure::fromCallable('Vault::code'));
$total = 0;
$add = function (int $by, &...$rest) use (&$total, $peek) { static $calls = 0; $total += $by; return ++$calls; };
attempt(fn() => [$add(1), $add(2), (clone $add)(3), $add(4)]);
attempt(fn() => (fn($n) => $n < 2 ? 1 : $n * Closure::getCurrent()($n - 1))(5));
print_r($add);
print_r(new Vault()->opener(...));
attempt(static fn() => [isset($this), empty($this)]);
attempt(static fn() => isset($this->gold));
attempt(static fn() => $this ?? 'none');
