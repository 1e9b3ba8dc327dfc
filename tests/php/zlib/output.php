<?php
ob_start(fn(string $body) => gzdecode($body));
$_SERVER['HTTP_ACCEPT_ENCODING'] = 'br, gzip';
ob_start('ob_gzhandler');
echo "dropped\n";
ob_clean();
echo "first\n";
ob_flush();
echo zlib_get_coding_type(), "\n";
