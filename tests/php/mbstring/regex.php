<?php

require __DIR__ . '/../report.inc';

show(mb_ereg('(?<first>\w)(?<rest>\d)?', ' é', $groups), $groups, mb_eregi('É', 'é'), mb_ereg_match('b', 'ab'));
show(mb_ereg_replace('(.)本', '\1\0', '日本'), mb_ereg_replace_callback('\h', fn($digit) => "<$digit[0]>", 'fg'));
show(mb_split('\s*、', 'あ 、い、う', 2), mb_ereg_replace('a', '', "\xff"));

mb_ereg_search_init('é1 ü2', '\d');
show(mb_ereg_search_pos(), mb_ereg_search_regs(), mb_ereg_search());
