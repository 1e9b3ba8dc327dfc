<?php
require __DIR__ . '/../support.php';

$fiber = new Fiber(function (int $start) {
    $got = Fiber::suspend($start);
    try { array_map(fn($n) => Fiber::suspend($n), [$got]); } catch (Exception $e) { echo $e->getMessage(), "\n"; }
    debug_print_backtrace();
    return 'finished';
});
attempt(fn() => $fiber->getReturn());
attempt(fn() => [$fiber->start(start: 1), $fiber->isSuspended(), $fiber->resume(2), new ReflectionFiber($fiber)->getExecutingLine()]);
attempt(fn() => $fiber->start());
$fiber->throw(new Exception('thrown in'));
attempt(fn() => [$fiber->isTerminated(), $fiber->getReturn(), Fiber::getCurrent()]);
attempt(fn() => $fiber->resume());
attempt(fn() => Fiber::suspend());
attempt(fn() => new Fiber(fn() => throw new LogicException('escapes'))->start());
$nested = new Fiber(function () {
    $inner = new Fiber(function () { foreach ((function () { yield Fiber::suspend('deep'); })() as $value) Fiber::suspend($value); });
    Fiber::suspend($inner->resume(Fiber::suspend($inner->start())));
});
attempt(fn() => [$nested->start(), $nested->resume('back')]);
$dropped = new Fiber(function () { $held = new Noisy('held'); try { Fiber::suspend(); } finally { echo "unwinding\n"; } });
$dropped->start();
unset($dropped);
$last = new Fiber(function () { try { Fiber::suspend(); } finally { attempt(fn() => Fiber::suspend()); } });
$last->start();
echo "end\n";
