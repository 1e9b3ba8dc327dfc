<?php
interface OuterSource extends Iterator {}
interface Source { function get(): iterable; function put(array $item): mixed; function make(): object; }
class Box implements Source {
    function get(): Generator { yield; }
    function put(iterable|string $item, int $extra = 0): never { exit; }
    function make(): static { return $this; }
    function callback(): callable { return 'strlen'; }
    function both(): Countable|(Iterator&ArrayAccess)|null { return null; }
}
final class Crate extends Box {
    function make(): self { return $this; }
    function callback(): Closure { return strlen(...); }
    function both(): (Countable&Stringable)|(ArrayAccess&OuterSource) { exit; }
}
class Sloppy implements Countable { function count() { return 1; } }
class Excused implements Countable { #[ReturnTypeWillChange] function count(): string { return '2'; } }
echo count(new Sloppy), count(new Excused), "\n";
interface A {} interface B extends A {} interface C extends B {} interface D {}
class One implements C, D { function __toString() { return ''; } }
class Two extends One {}
class Three extends One implements Countable { function count(): int { return 0; } }
foreach (['One', 'Two', 'Three', 'TypeError', 'Generator'] as $class) echo implode(' ', class_implements($class)), "\n";
