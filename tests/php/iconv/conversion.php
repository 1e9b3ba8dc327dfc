<?php

require __DIR__ . '/../report.inc';

show(bin2hex(iconv('UTF-8', 'CP1250', 'Łódź')), bin2hex(iconv('utf8', 'UTF-16', 'a')));
show(iconv('UTF-8', 'ASCII//TRANSLIT', 'Straße €'), iconv('UTF-8', 'ASCII//IGNORE', "a€\xffb"));
show(iconv('UTF-8', 'ASCII', '€'), iconv('UTF-8', 'UTF-16', "\xe2\x82"), iconv('UTF-8', 'no such', ''));
show(iconv_strlen('日本語'), iconv_substr('日本語', -2, 1), iconv_strpos('日本語', '語'), iconv_strrpos('éaé', 'é'));

$header = iconv_mime_encode('Subject', str_repeat('déjà vu ', 8));
show($header, iconv_mime_decode_headers("$header\r\nTo: a\r\nTo: =?latin1?Q?=E9?=\r\n\r\nBody: no"));
