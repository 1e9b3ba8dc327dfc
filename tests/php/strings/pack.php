<?php

require __DIR__ . '/../report.inc';

$record = pack('nvcA4Z*H3xe', 0x1234, 0x1234, -1, 'ab', 'cd', 'f0e', 1.5);
show(bin2hex($record), unpack('nbig/vlittle/csigned/A4padded/Z3text/H3digits/x/efloat', $record));
show(unpack('C*', 'abc', 1), unpack('C2n/@1/Cagain', 'ab'), unpack('N', 'abc'));
attempt(fn() => pack('N2', 1));
