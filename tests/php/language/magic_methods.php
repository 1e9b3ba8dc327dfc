<?php
require __DIR__ . '/../support.php';

class Bag {
    private array $data = [];
    private $hidden = 'hidden';
    function __get($name) { echo "get $name; "; return $this->data[$name] ?? $this->$name; }
    function __set($name, $value) { echo "set $name; "; $this->data[$name] = $value; }
    function __isset($name) { echo "isset $name; "; return isset($this->data[$name]); }
    function __unset($name) { echo "unset $name; "; unset($this->data[$name]); }
    function __call($name, $arguments) { return ["call $name", $arguments]; }
    static function __callStatic($name, $arguments) { return "static $name"; }
    function __invoke($x) { return -$x; }
    function __toString() { return 'bag'; }
    function __debugInfo() { return ['size' => count($this->data)]; }
    function inside() { return Bag::other(); }
}
$bag = new Bag;
attempt(function () use ($bag) { $bag->n = 1; $bag->n += 2; $bag->n++; return $bag->n; });
attempt(fn() => [$bag->none ?? 'default', empty($bag->n), $bag->hidden]);
attempt(fn() => $bag->n2 ??= []);
attempt(fn() => $bag->n2[] = 1);
attempt(function () use ($bag) { unset($bag->n); return $bag->n; });
attempt(fn() => [$bag->go(1, key: 2), Bag::go(), $bag->inside(), array_map($bag, [1]), "a $bag", $bag == 'bag']);
var_dump($bag);
