<?php

require __DIR__ . '/../report.inc';

foreach (['SJIS', 'EUC-JP', 'ISO-2022-JP', 'UTF-16LE', 'UTF-7', 'ISO-8859-1'] as $encoding) {
    $bytes = mb_convert_encoding('a日', $encoding);
    show($encoding, bin2hex($bytes), mb_convert_encoding($bytes, 'UTF-8', $encoding));
}
mb_substitute_character('entity');
show(mb_convert_encoding(['é' => ['€']], 'ASCII'), mb_check_encoding(['a', ["\xff"]]));
show(mb_detect_encoding("caf\xe9", ['UTF-8', 'ISO-8859-1']), mb_detect_encoding("\xff", 'UTF-8', true));
show(mb_encode_numericentity('aé', [0x80, 0xffff, 0, 0xffff]), mb_decode_numericentity('&#xe9', [0, 0xff, 0, 0xff]));

$header = mb_encode_mimeheader('Subject: ' . str_repeat('déjà vu ', 8), 'UTF-8');
show($header, mb_decode_mimeheader($header));

ini_set('default_charset', 'ISO-8859-1');
show(mb_internal_encoding(), mb_strlen('é'));
