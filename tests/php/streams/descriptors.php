<?php
require __DIR__ . '/../report.inc';

$process = proc_open(['sh', '-c', 'read line <&3; echo "got $line" >&5; echo out'], [1 => ['pipe', 'w'], 3 => ['pipe', 'r'], 5 => ['socket']], $pipes);
fwrite($pipes[3], "three\n");
show(stream_get_contents($pipes[5]), stream_get_contents($pipes[1]), proc_close($process));

$process = proc_open(['sh', '-c', 'test -t 1 && echo terminal'], [['pty'], ['pty'], ['pty']], $pipes);
show(fgets($pipes[1]), proc_close($process));

attempt(fn() => fopen('php://fd/x', 'r'));
attempt(fn() => fopen('php://fd/900', 'r'));

class Borrowed
{
    public $context;
    public static $inner;
    function stream_open() { return true; }
    function stream_eof() { return false; }
    function stream_cast() { return self::$inner; }
}
stream_wrapper_register('borrowed', Borrowed::class);
[Borrowed::$inner, $other] = stream_socket_pair(STREAM_PF_UNIX, STREAM_SOCK_STREAM, 0);
$stream = fopen('borrowed://', 'r');
foreach (['', 'x'] as $text) {
    fwrite($other, $text);
    [$read, $write, $except] = [[$stream], null, null];
    show(stream_select($read, $write, $except, 0));
}
