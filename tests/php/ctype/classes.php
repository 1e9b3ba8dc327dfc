<?php

require __DIR__ . '/../report.inc';

show(ctype_digit('0123'), ctype_digit(''), ctype_alpha('é'), ctype_space(" \v"), ctype_xdigit('fF0'), ctype_punct('_'));
show(ctype_digit(53), ctype_digit(256), ctype_digit(-200), ctype_alpha(null));
