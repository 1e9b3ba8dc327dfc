<?php
require __DIR__ . '/../support.php';

$node = new stdClass;
$node->self = $node;
$array = [];
$array[0] = &$array;
unset($node, $array);
echo gc_collect_cycles(), gc_collect_cycles(), "\n";
$a = new Noisy('a');
$a->link = fn() => $a;
unset($a);
echo "before\n";
gc_collect_cycles();
class Phoenix { public $self; function __destruct() { $GLOBALS['risen'] = $this; } }
$bird = new Phoenix;
$bird->self = $bird;
unset($bird);
gc_collect_cycles();
attempt(fn() => $risen->self === $risen);
gc_disable();
attempt(fn() => [gc_enabled(), ini_get('zend.enable_gc')]);
