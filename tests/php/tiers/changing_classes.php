<?php
// Code that is warm on one class meets subclasses that change the rules, and classes declared later.

class Point
{
    public int $x = 1;
    public function read() { return $this->x; }
    public function bump() { return ++$this->x; }
}

function visit($point) { $point->x += 2; return [$point->x, $point->read(), $point->bump(), $point instanceof Late]; }

for ($i = 0; $i < 6; $i++) {
    echo json_encode(visit(new Point));
}
echo "\n";
eval('class Late extends Point { public int $x = 1 { get => $this->x * 10; } }');
eval('class Magic extends Point { function __construct() { unset($this->x); } function __get($name) { return 7; } function __set($name, $value) {} }');
eval('class Other { public $pad; public $x = 0.5; function read() { return "other"; } function bump() { return null; } }');
for ($i = 0; $i < 4; $i++) {
    foreach ([new Late, new Magic, new Other, new Point] as $point) {
        echo json_encode(visit($point));
    }
    echo "\n";
}
