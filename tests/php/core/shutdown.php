<?php
class Grudge { function __destruct() { throw new Exception('destructor'); } }
set_exception_handler(fn(Throwable $thrown) => print("handled {$thrown->getMessage()}\n"));
register_shutdown_function(fn() => throw new Exception('shutdown function'));
register_shutdown_function(fn() => print("the next one still runs\n"));
[$first, $second] = [new Grudge, new Grudge];
try { strlen([]); } catch (TypeError $error) { echo $error->getTraceAsString(), "\n"; }
