<?php

require __DIR__ . '/../report.inc';

show(strpos('banana', 'an', 2), strpos('banana', 'an', -3), stripos('bANana', 'an'), strpos('a', ''));
show(strrpos('banana', 'an'), strrpos('banana', 'an', -4), strripos('banANa', 'an', 4));
show(strstr('a@b@c', '@'), strstr('a@b', '@', true), strrchr('a/b/c', '/x'), strpbrk('keyed', 'ye'));
show(strspn('42 apples', '0123456789'), strcspn('abcd', 'cd', -3, 2), substr_count('aaaa', 'aa', 1));
show(substr('hello', -3, -1), substr('hello', 9), substr('hello', PHP_INT_MIN, PHP_INT_MAX));
attempt(fn() => strpos('abc', 'a', 4));
attempt(fn() => substr_count('abc', ''));
