<?php

require __DIR__ . '/../report.inc';

$text = 'Größe 日本語';
show(mb_strlen($text), mb_strwidth($text), mb_substr($text, -4, 2), mb_strcut($text, 3, 4), mb_str_split($text, 4));
show(mb_strpos($text, '本'), mb_stripos($text, 'Ö'), mb_strrpos($text, 'e', -2), mb_strstr($text, 'ß', true));
show(mb_strtoupper($text), mb_convert_case("ΟΔΟΣ it's", MB_CASE_TITLE), mb_ucfirst('ǆ'), mb_ord('語'), mb_chr(0xd800));
show(mb_strimwidth($text, 0, 9, '…'), mb_str_pad('é', 4, '→←', STR_PAD_BOTH), mb_trim("\u{3000}é\u{a0}"));
show(mb_strlen("a\xe6\x97b"), mb_substr("\xffé", 0, 2), mb_convert_kana('ｶﾞ１', 'KVn'));
attempt(fn() => mb_strpos($text, 'a', 10));
attempt(fn() => mb_strlen($text, 'no such'));
