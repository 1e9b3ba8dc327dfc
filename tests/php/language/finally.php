<?php
require __DIR__ . '/../support.php';

function order() { try { echo 'try '; return 'returned'; } finally { echo 'finally '; } }
function override() { try { throw new Exception('lost'); } finally { return 'overridden'; } }
function loop() { foreach ([1, 2] as $n) { try { try { continue; } finally { echo "inner$n "; } } finally { echo "outer$n "; } } return 'done'; }
function chain() { try { throw new LogicException('first'); } catch (TypeError | LogicException) { throw new RuntimeException('second'); } finally { throw new Error('third'); } }
attempt(order(...));
attempt(override(...));
attempt(loop(...));
try { chain(); } catch (Error $e) { echo $e, "\n"; }
attempt(fn() => throw new stdClass);
try { exit("exit skips finally\n"); } finally { echo 'not reached'; }
