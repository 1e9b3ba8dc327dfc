<?php
require __DIR__ . '/../report.inc';

/** Byte by byte, so that each filter must carry its state from one piece to the next. */
function filtered(string $filter, string $text, array ...$options): string
{
    ob_start();
    $stream = fopen('php://output', 'w');
    stream_filter_append($stream, $filter, STREAM_FILTER_WRITE, ...$options);
    array_map(fn($byte) => fwrite($stream, $byte), str_split($text));
    fclose($stream);
    return ob_get_clean();
}

$lines = ['line-length' => 10, 'line-break-chars' => "\r\n"];
show(filtered('convert.quoted-printable-encode', "café = a b\r\nnext"));
show(filtered('convert.quoted-printable-encode', "café=0123456789\r\nnext", $lines));
show(filtered('convert.quoted-printable-encode', "a b\r\nc", $lines + ['binary' => true]));
show(filtered('convert.base64-encode', 'Long text that will be wrapped.', ['line-length' => 12]));
show(bin2hex(filtered('convert.iconv.UTF-8/ISO-8859-15', 'éa')), bin2hex(filtered('convert.iconv.latin1.utf-16', "a\xe9")));
show(filtered('convert.iconv.UTF-16/UTF-8', "\xfe\xff\0a\0\xe9"));
attempt(fn() => file_get_contents('php://filter/read=convert.iconv.UTF-8%2FASCII/resource=data:,caf%C3%A9'));
attempt(fn() => stream_filter_append(STDIN, 'convert.iconv.UTF-8/KLINGON'));
attempt(fn() => stream_filter_append(STDIN, 'convert.base64-encode', STREAM_FILTER_READ, 5));
show(scandir('glob://' . __DIR__ . '/encod*.php'));
