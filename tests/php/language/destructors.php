<?php
require __DIR__ . '/../support.php';

function scope() { $first = new Noisy('first'); $second = new Noisy('second'); $first->link = new Noisy('owned'); echo "leaving\n"; }
scope();
new Noisy('temporary');
$slot = new Noisy('replaced');
$slot = new Noisy('global, last declared goes first');
class Unbuilt extends Noisy { function __construct() { throw new Exception('not built'); } }
attempt(fn() => new Unbuilt);
class Angry { function __destruct() { throw new Exception('from destructor'); } }
attempt(function () { new Angry; return 'not reached'; });
class Breeder { public $self; function __destruct() { $young = new Noisy('born at shutdown'); $young->link = $young; } }
$breeder = new Breeder;
$breeder->self = $breeder;
$latest = new Noisy('latest');
register_shutdown_function(fn($word) => print("$word\n"), 'shutdown');
throw new Exception('destructors still run');
