<?php
require __DIR__ . '/../support.php';

class Point {
    function __construct(public readonly int $x, public readonly array $tags = [], public readonly ?object $owner = null) {}
    function withX(int $x) { return clone($this, ['x' => $x]); }
    function reset() { $this->x = 0; }
}
readonly class Stamp { public int $at; function __construct() { $this->at = 1; } function __clone() { $this->at++; } }
$point = new Point(1, owner: new stdClass);
attempt(fn() => $point->x = 2);
attempt(fn() => $point->x++);
attempt(fn() => $point->tags++);
attempt(fn() => $point->tags[] = 1);
attempt(fn() => $point->owner->name = 'inner objects may change');
attempt(function () use ($point) { unset($point->x); });
attempt(function () use ($point) { foreach ($point as &$value); });
attempt(fn() => $point->reset());
attempt(fn() => [$point->withX(5)->x, $point->x]);
attempt(fn() => clone($point, ['x' => 9]));
attempt(fn() => (clone new Stamp)->at);
attempt(function () { $stamp = new Stamp; $stamp->extra = 1; });
