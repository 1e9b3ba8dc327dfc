<?php
require __DIR__ . '/../scratch.inc';
enterScratchDirectory();

$file = gzopen('a.gz', 'w9');
show(stream_get_meta_data($file), gzwrite($file, "one\ntwo\n"), gzrewind($file), gzread($file, 1), gzclose($file));
show(bin2hex(file_get_contents('a.gz')));
file_put_contents('compress.zlib://a.gz', 'three', FILE_APPEND);
show(gzfile('a.gz'), readgzfile('a.gz'));
$file = fopen('compress.zlib://a.gz', 'r');
show(stream_get_meta_data($file), gzgets($file), gzgetc($file), gztell($file), gzwrite($file, 'x'));
show(gzseek($file, 0, SEEK_END), gzseek($file, 1), gzread($file, 100), gzeof($file), gzrewind($file), gzpassthru($file));

$long = str_repeat(implode(',', range(1, 5000)), 10);
file_put_contents('plain', $long);
copy('plain', 'compress.zlib://long.gz');
show(file_get_contents('compress.zlib://plain') === $long, gzdecode(file_get_contents('long.gz')) === $long);
$file = gzopen('long.gz', 'r');
show(gzseek($file, 100000), gzread($file, 10), gzseek($file, 20000), gzread($file, 10), strlen(gzread($file, 999999)));
file_put_contents('cut.gz', substr(gzencode('abcdefgh', 0), 0, 19));
show(file_get_contents('compress.zlib://cut.gz'));
$file = gzopen('gap.gz', 'w');
show(gzwrite($file, 'a'), gzseek($file, 3), gzwrite($file, 'b'), gzclose($file), gzdecode(file_get_contents('gap.gz')));
show(gzopen('missing', 'r'), gzopen('a.gz', 'r+'), fopen('compress.zlib://missing', 'r'), unlink('compress.zlib://a.gz'));

echo "filters\n";
foreach ([6, 20, true, ['window' => 31, 'level' => 1], ['memory' => 99]] as $parameters) {
    $file = fopen('b', 'w');
    stream_filter_append($file, 'zlib.deflate', STREAM_FILTER_WRITE, $parameters);
    show(fwrite($file, 'abc'), fflush($file), fwrite($file, 'abc'), fclose($file), bin2hex(file_get_contents('b')));
}
$file = fopen('long.gz', 'r');
stream_filter_append($file, 'zlib.inflate', STREAM_FILTER_READ, ['window' => 47]);
show(stream_get_contents($file) === $long);
show(file_get_contents('php://filter/read=zlib.deflate|zlib.inflate/resource=plain') === $long);
show(file_get_contents('php://filter/read=zlib.inflate/resource=data:,abcdefg'));
