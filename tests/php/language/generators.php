<?php
require __DIR__ . '/../support.php';

function inner() { $got = yield 1; yield $got; return 'result'; }
function outer() { try { echo yield from inner(), "\n"; yield from ['k' => 3, 4]; yield 5; } finally { echo "cleanup\n"; } }
$generator = outer();
attempt(fn() => [$generator->current(), $generator->send('sent')]);
attempt(fn() => $generator->getReturn());
$generator->next();
attempt(fn() => [$generator->key(), $generator->current()]);
attempt(fn() => $generator->rewind());
attempt(fn() => $generator->throw(new Exception('in')));
attempt(function () use ($generator) { foreach ($generator as $_); });
$abandoned = outer();
$abandoned->current();
var_dump($abandoned);
unset($abandoned);
function &counter(&$n) { while ($n < 3) yield $n; }
$n = 0;
foreach (counter($n) as &$value) echo $value++;
attempt(function () { $self = (function () use (&$self) { $self->next(); yield; })(); $self->current(); });
function relay($source) { try { yield from $source; } catch (ClosedGeneratorException $e) { yield 'aborted'; } }
$shared = inner();
[$left, $right] = [relay($shared), relay($shared)];
attempt(fn() => [$left->current(), $right->current(), $left->send('last'), $left->next(), $right->current(), $right->next(), $right->valid()]);
$failing = (function () { yield 1; throw new Exception('failed'); })();
$waiting = relay($failing);
$waiting->current();
attempt(fn() => $failing->next());
attempt(fn() => $waiting->current());
