<?php
// ini: memory_limit=12M
// ini: display_errors=0
$deflate = deflate_init(ZLIB_ENCODING_RAW);
$bomb = implode(array_map(fn() => deflate_add($deflate, str_repeat('a', 1 << 16)), range(1, 400)));
register_shutdown_function(fn() => print(strstr(error_get_last()['message'], ' (', true) . "\n"));
gzinflate($bomb);
