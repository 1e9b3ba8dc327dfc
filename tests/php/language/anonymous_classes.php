<?php
require __DIR__ . '/../support.php';

function make(int $n) { return new class($n) extends stdClass implements Countable { function __construct(private int $n) {} function count(): int { return $this->n; } }; }
attempt(fn() => [count(make(3)), make(1)::class === make(2)::class, strstr(make(1)::class, "\0", true)]);
$classes = [];
foreach ([1, 2] as $n) $classes[] = eval("return new class { const N = $n; function me(): self { return \$this; } };");
attempt(fn() => [$classes[0]::N, $classes[1]->me()::N, $classes[0]::class === $classes[1]::class]);
attempt(fn() => make(1)->missing());
attempt(fn() => serialize(make(1)));
