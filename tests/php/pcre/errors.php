<?php

require __DIR__ . '/../report.inc';

show(preg_match('/a', ''), preg_match('abc', ''), preg_match('/a/k', ''), preg_last_error_msg());
show(preg_match('/a/u', "a\xff"), preg_last_error_msg());
show(preg_match('/a/u', 'éa', offset: 1), preg_last_error_msg());

// A subject that was valid once must be checked again after it changes.
$subject = str_repeat('é', 500);
show(preg_match('/é/u', $subject));
$subject[1] = 'x';
show(preg_match('/é/u', $subject));

ini_set('pcre.backtrack_limit', '10');
show(preg_match('/(?:\D+|<\d+>)*[!?]/', 'one two three four'), preg_last_error_msg());
