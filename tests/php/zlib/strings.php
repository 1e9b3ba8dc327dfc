<?php
require __DIR__ . '/../report.inc';

mt_srand(1);
$text = implode(' ', array_map(fn() => base_convert(mt_rand(0, 5000), 10, 36), range(1, 60000)));
foreach (['gzdeflate' => 'gzinflate', 'gzcompress' => 'gzuncompress', 'gzencode' => 'gzdecode'] as $pack => $unpack) {
    show(bin2hex($pack('')), bin2hex($pack('hello hello hello')));
    foreach ([-1, 1, 9] as $level) {
        $packed = $pack($text, $level);
        show(md5($packed), $unpack($packed) === $text, zlib_decode($packed) === $text);
    }
    attempt(fn() => $unpack(substr($packed, 0, 100)));
    attempt(fn() => $unpack(''));
    attempt(fn() => $unpack($pack('abc') . 'trailing'));
}
foreach ([-1, 7, 8, 9] as $limit) {
    attempt(fn() => gzinflate(gzdeflate('aaaaaaaa'), $limit));
}
attempt(fn() => gzcompress('a', 10));
attempt(fn() => gzcompress('a', 1, 3));
attempt(fn() => zlib_encode('a', 3));
attempt(fn() => gzdecode(gzcompress('abc')));

echo "in steps\n";
$options = [
    ['level' => 20], ['memory' => 0], ['window' => 7], ['strategy' => 9], ['dictionary' => 1], ['dictionary' => ['']],
    ['dictionary' => ["a\0"]], ['strategy' => ZLIB_RLE, 'window' => 10], ['dictionary' => ['hello', 'world']],
];
foreach ($options as $option) {
    attempt(fn() => bin2hex($GLOBALS['packed'] = deflate_add(deflate_init(15, $option), 'hello world', ZLIB_FINISH)));
    attempt(fn() => inflate_init(15, $option)::class);
}
attempt(fn() => inflate_add(inflate_init(15), $packed));
attempt(fn() => inflate_add(inflate_init(15, ['dictionary' => 'other']), $packed));
attempt(fn() => inflate_add(inflate_init(15, ['dictionary' => "hello\0world\0"]), $packed));
foreach ([ZLIB_NO_FLUSH, ZLIB_PARTIAL_FLUSH, ZLIB_SYNC_FLUSH, ZLIB_FULL_FLUSH, ZLIB_BLOCK] as $flush) {
    [$deflate, $inflate, $copy] = [deflate_init(ZLIB_ENCODING_GZIP), inflate_init(ZLIB_ENCODING_GZIP), ''];
    foreach (str_split($text, 50000) as $piece) {
        $copy .= inflate_add($inflate, deflate_add($deflate, $piece, $flush));
    }
    $copy .= inflate_add($inflate, deflate_add($deflate, '', ZLIB_FINISH));
    show($copy === $text, inflate_get_status($inflate), inflate_get_read_len($inflate));
    show(inflate_add($inflate, deflate_add($deflate, 'again', ZLIB_FINISH)));
}
$inflate = inflate_init(15);
show(inflate_add($inflate, substr(gzcompress('abcdef'), 0, 6), ZLIB_FINISH), inflate_get_status($inflate));
attempt(fn() => inflate_add(inflate_init(15), 'abcd'));
attempt(fn() => inflate_add(inflate_init(15), 'a', 9));
attempt(fn() => inflate_init(1));
attempt(fn() => new DeflateContext);
attempt(fn() => serialize($inflate));
