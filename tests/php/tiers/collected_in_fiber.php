<?php
// The collector gives destructors a fiber of their own, which goes at once if it is suspended and nothing keeps it.

class Cycle {
    public $self;
    function __construct(public int $id) { $this->self = $this; }
    function __destruct() { echo "start "; try { Fiber::suspend(); } finally { echo "end "; } }
}

for ($round = 0; $round < 4; $round++) {
    new Fiber(function () { new Cycle(1); new Cycle(2); gc_collect_cycles(); })->start();
    echo "\n";
}
