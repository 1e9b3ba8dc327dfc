<?php

require __DIR__ . '/../report.inc';

show(levenshtein('flaw', 'lawn'), similar_text('World', 'Word', $percent), round($percent, 1));
show(soundex('Ashcraft'), soundex(''), metaphone('Which thumbs?'), substr_compare('abcde', 'BC', 1, 2, true));
show(version_compare('1.0rc1', '1.0'), version_compare('1.10', '1.9', '>='), version_compare('1.', '1', '='));
show(setlocale(LC_NUMERIC, 'no_SUCH', 'POSIX'), localeconv()['decimal_point'], nl_langinfo(ABMON_2));
