<?php

require __DIR__ . '/../report.inc';

show(base64_encode('any bytes'), base64_decode('YW 55*'), base64_decode('YW55*', true), hex2bin('abc'));
show(quoted_printable_encode("é = \r\n"), quoted_printable_decode("a=\r\nb=3D"), convert_uuencode('cat'));
show(addslashes("'\0\\"), addcslashes("a\tb\x80", "\0..\37\200..\377"), stripcslashes('\x41\101\n'));
show(md5('a'), sha1('a'), crc32('a'));
