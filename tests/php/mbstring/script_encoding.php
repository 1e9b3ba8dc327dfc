<?php
// ini: zend.multibyte=1
// ini: internal_encoding=SJIS
function run(string $code): void
{
    $path = tempnam(sys_get_temp_dir(), 'script');
    file_put_contents($path, $code);
    include $path;
    unlink($path);
}

// The second byte of the first character is a backslash, and of the other a brace.
$code = '<?php declare(encoding="%s"); $x = 1; echo bin2hex("表" . \'表\' . "本$x"), "\n";';
run(sprintf($code, 'UTF-8'));
run(mb_convert_encoding(sprintf($code, 'SJIS'), 'SJIS', 'UTF-8'));
run(mb_convert_encoding(sprintf($code, 'EUC-JP'), 'EUC-JP', 'UTF-8'));
