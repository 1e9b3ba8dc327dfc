<?php

require __DIR__ . '/../report.inc';

show(explode(',', 'a,b,,c'), explode(',', 'a,b,c', 2), explode(',', 'a,b,c', -2), explode(',', ''));
show(implode(', ', [1, 2.5, true, null, 'x']), implode(['a', 'b']), str_split('abcde', 2), str_split(''));
show(strtok(' a  b;c', ' '), strtok(';'), strtok(''), strtok(' '));
show(str_word_count("-It's a well-known fact-", 2));
show(trim("\t x \0"), trim('abcxcba', 'a..c'), rtrim('1.500', '0'), ltrim('az', 'z..a'));
show(str_getcsv('a, "b ""c""" d,,"e', escape: ''), str_getcsv('', escape: ''));
