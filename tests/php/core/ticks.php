<?php
function tick(string $mark) { echo $mark; }
register_tick_function('tick', '.');
declare(ticks=2) { echo 'a'; echo 'b'; echo 'c'; echo 'd'; }
unregister_tick_function('tick');
declare(ticks=1) { echo "e\n"; }
