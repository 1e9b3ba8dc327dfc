<?php
require __DIR__ . '/../report.inc';

const KEYS = __DIR__ . '/../openssl/keys';

/** Starts `serve.inc` on loopback, and gives its port. It stops when its input closes, as this script ends. */
function startServer(string $transport, array $ssl = []): int
{
    static $running = [];
    $process = proc_open([PHP_BINARY, __DIR__ . '/serve.inc', $transport, json_encode($ssl)], [['pipe', 'r'], ['pipe', 'w']], $pipes);
    $running[] = [$pipes, $process];
    $port = (int) fgets($pipes[1]);
    ob_start(fn($output) => preg_replace("/\\b$port\\b/", 'PORT', $output));
    return $port;
}
