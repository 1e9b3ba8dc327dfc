<?php
// An object that only a shutdown function holds outlives all of those, and the globals.

class Logger {
    function __construct(public string $name) { register_shutdown_function([$this, 'flush']); }
    function flush() { echo "flush $this->name\n"; }
    function __destruct() { echo "destruct $this->name\n"; }
}

new Logger('first');
new Logger('second');
$global = new class { function __destruct() { echo "destruct global\n"; } };
