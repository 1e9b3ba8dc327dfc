<?php

require __DIR__ . '/../report.inc';

show(str_pad('x', 6, 'ab', STR_PAD_BOTH), chunk_split('abcde', 2, '|'), nl2br("a\r\nb\n"), ucwords('a-b c', '-'));
show(wordwrap('a few extraordinary words', 6, '|'), wordwrap('a few extraordinary words', 6, '|', true));
show(number_format(-1234567.895, 2), number_format(1234.5, 0, '', ' '), number_format(-0.4));
show(str_increment('Az'), str_increment('zz'), str_decrement('Ba'), str_decrement('10'));
attempt(fn() => str_repeat('a', -1));
