<?php
require __DIR__ . '/../support.php';

class Grid implements ArrayAccess, IteratorAggregate, Countable {
    private array $cells = [];
    function offsetExists(mixed $key): bool { echo "exists; "; return isset($this->cells[$key]); }
    function offsetGet(mixed $key): mixed { echo "get; "; return $this->cells[$key]; }
    function offsetSet(mixed $key, mixed $value): void { echo 'set ', brief($key), '; '; $this->cells[$key ?? count($this)] = $value; }
    function offsetUnset(mixed $key): void { echo "unset; "; unset($this->cells[$key]); }
    function getIterator(): Generator { yield from $this->cells; }
    function count(): int { return count($this->cells); }
}
$grid = new Grid;
attempt(fn() => [$grid[] = 'a', $grid['k'] = [], $grid[0] .= 'b', $grid['z'] ??= 0]);
attempt(fn() => [isset($grid['k'][1]), empty($grid['z']), $grid['q'] ?? 'none']);
attempt(fn() => $grid['k'][] = 1);
attempt(function () use ($grid) { unset($grid['k']); ['z' => $z] = $grid; return [$z, [...$grid]]; });
attempt(fn() => new stdClass()[0]);
