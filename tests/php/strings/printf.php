<?php

require __DIR__ . '/../report.inc';

show(sprintf("%5s|%-5s|%'*5s|%.2s", 'a', 'b', 'c', 'def'), sprintf('%05d|%+d|%u|%c', -42, 7, -1, 65));
show(sprintf('%b|%o|%x|%X', 5, 8, 255, 255), sprintf('%.2f|%8.3e|%g|%G', 2.5, 1234.5, 0.00001234, 1e20));
show(sprintf('%2$s %1$s %2$s', 'a', 'b'), sprintf('%*.*f', 7, 1, 3.14), vsprintf('%d%%', ['k' => '12 cats']));
attempt(fn() => sprintf('%d %3$d', 1));
attempt(fn() => vsprintf('%d %d', [1]));
attempt(fn() => sprintf('%y', 1));
attempt(fn() => sprintf('%$s', 1));
show(sscanf('age: 0x1f, 1.5e1 abc!', 'age: %i, %f %[a-z]%n%d'), sscanf('', '%d'));
show(sscanf('7 up', '%d %s', $number, $word), $number, $word);
