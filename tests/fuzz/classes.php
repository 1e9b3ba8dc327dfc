<?php
// What serialised samples may name.

enum Suit: string { case Hearts = 'H'; }
class Plain { public int $a = 0; protected ?Plain $b = null; private $c; public readonly array $d; }
class Waking { public $a; public function __wakeup() { $this->a = null; } }
class Custom { public $a; public function __unserialize(array $data) { $this->a = $data; } }
