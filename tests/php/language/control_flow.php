<?php
require __DIR__ . '/../support.php';

foreach ([1, '1', 2.0, 'a', null] as $value) {
    switch ($value) { case 1: echo 'one '; case 2: echo 'falls '; break; default: echo 'other '; continue 2; case 'a': echo 'letter '; }
    attempt(fn() => match ($value) { 1, 2 => 'int', '1' => 'string', 'a' => throw new LogicException('thrown') });
}
echo match ($undefined) { 1, 2, 3 => 'number', default => 'default' }, "\n";
$n = 0;
again:
for ($i = 0; ; $i++) { while (true) { if (++$n < 3) goto again; break 2; } }
do echo $n--; while ($n);
