<?php
require __DIR__ . '/../report.inc';

$padding = str_repeat("\0", 40);
$images = [
    'GIF89a' . pack('vvC', 3, 2, 0x87),
    "\x89PNG\r\n\x1a\n\0\0\0\rIHDR" . pack('NNC', 640, 480, 8),
    "\xff\xd8\xff\xe0\0\x06JFIF\xff\xed\0\x0a\x1c\x02\x05\0\x03sea\xff\xc2\0\x0b" . pack('CnnC', 8, 20, 30, 3) . "\0\0\0\xff\xda\0\x02",
    'BM' . str_repeat("\0", 12) . pack('VVVvv', 40, 5, -7, 1, 24),
    'RIFF' . pack('V', 30) . 'WEBPVP8X' . pack('VV', 10, 0) . "\x63\0\0\x31\0\0",
    "8BPS\0\1\0\0\0\0\0\0\0\3" . pack('NN', 11, 12),
    "II*\0" . pack('Vv', 8, 2) . pack('vvVV', 0x100, 3, 1, 17) . pack('vvVV', 0x101, 4, 1, 19),
    "\0\0\1\0\1\0" . pack('CCCCvv', 0, 48, 0, 0, 1, 32),
    "#define a_width 16\n#define a_height 7\n",
    'no image at all',
];
foreach ($images as $image) {
    $facts = getimagesizefromstring($image . $padding, $segments);
    show($facts ? array_diff_key($facts, ['width_unit' => 0, 'height_unit' => 0]) : $facts, array_keys($segments));
    isset($segments['APP13']) && show(iptcparse($segments['APP13']));
    // A file that is cut short anywhere is no image, or the same one.
    set_error_handler(fn() => true);
    array_map(fn($length) => getimagesizefromstring(substr($image, 0, $length)), range(0, strlen($image)));
    restore_error_handler();
}
show(getimagesize('data:image/png;base64,' . base64_encode($images[1] . $padding))[3] ?? null);
show(image_type_to_extension(IMAGETYPE_JPEG), image_type_to_extension(IMAGETYPE_WEBP, false), image_type_to_extension(0));
show(image_type_to_mime_type(IMAGETYPE_ICO), image_type_to_mime_type(-1), iptcparse('nothing'));
