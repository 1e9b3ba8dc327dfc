<?php

require __DIR__ . '/../report.inc';

show(preg_match('/(?<year>\d{4})-(x)?(\d+)(y)?/', 'in 2024-05', $groups), $groups);
show(preg_match('/(a)(b)?/', 'ba', $groups, PREG_OFFSET_CAPTURE | PREG_UNMATCHED_AS_NULL), $groups);
show(preg_match_all('/a(*MARK:A)|(b)/', 'ab', $groups), $groups);
show(preg_match_all('/|é/u', 'éa', $groups, PREG_SET_ORDER), $groups);
show(preg_split('/(,)\s*/', 'a, b,,c', 3, PREG_SPLIT_DELIM_CAPTURE | PREG_SPLIT_NO_EMPTY), preg_split('//', 'ab'));
show(preg_grep('/^\d/', ['a', 1, 'k' => '2b']), preg_quote('1.5/2#', '/'));
