<?php
$known = fn() => array_filter(['Plain', 'Child', 'Counted', 'Suit', 'Late', 'Printable'], fn($name) => class_exists($name, false));
echo implode(' ', $known()), "\n";
class Plain {}
class Child extends Plain {}
class Counted implements Countable { function count(): int { return 0; } }
enum Suit {}
class Base extends Counted {}
class Late extends Base {}
class Printable { function __toString() { return ''; } }
echo implode(' ', $known()), "\n";
