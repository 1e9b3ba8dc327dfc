<?php
$inputs = [
    'dechunk' => ["3;x=y\r\nabc\r\nA\n0123456789\n0\r\nTrailer: 1\r\n", "2\r\nab\r\nnot a size"],
    'convert.quoted-printable-decode' => ["caf=C3=a9 =\r\nau lait=3D"],
];
foreach ($inputs as $filter => $texts) {
    foreach ($texts as $text) {
        foreach ([1, 100] as $pieceSize) {
            $stream = fopen('php://output', 'w');
            stream_filter_append($stream, $filter, STREAM_FILTER_WRITE, ['line-break-chars' => "\r\n"]);
            array_map(fn(string $piece) => fwrite($stream, $piece), str_split($text, $pieceSize));
            fclose($stream);
            echo "\n";
        }
    }
}
