<?php
require __DIR__ . '/../report.inc';

function facts($stream): array
{
    return array_diff_key(stream_get_meta_data($stream), ['uri' => 0]);
}

$server = stream_socket_server('tcp://127.0.0.1:0');
$address = stream_socket_get_name($server, false);
$client = stream_socket_client("tcp://$address", $code, $message, 2);
$peer = stream_socket_accept($server, 2, $name);
show($code, $message, $name === stream_socket_get_name($client, false), stream_socket_get_name($server, true), facts($client));

fwrite($client, "first\nsecond\nrest");
show(fgets($peer), stream_get_line($peer, 100, "\n"));
[$read, $write, $except] = [['in' => $peer, 'idle' => $client], null, null];
show(stream_select($read, $write, $except, 1), array_keys($read), fread($peer, 100), feof($peer));

stream_set_timeout($peer, 0, 20000);
show(fread($peer, 10), facts($peer)['timed_out'], feof($peer));
stream_set_blocking($peer, false);
show(fread($peer, 10), fgets($peer), facts($peer)['blocked']);
stream_set_blocking($peer, true);

stream_socket_sendto($client, 'peeked');
show(stream_socket_recvfrom($peer, 4, STREAM_PEEK), stream_socket_recvfrom($peer, 10));
stream_socket_shutdown($client, STREAM_SHUT_WR);
show(stream_get_contents($peer), feof($peer), fwrite($peer, 'still open'), fread($client, 100));
attempt(fn() => fwrite($client, 'closed'));
attempt(fn() => stream_socket_accept($server, 0.01));

[$host, $port] = explode(':', $address);
$second = fsockopen($host, (int) $port);
show(pfsockopen($host, (int) $port) === pfsockopen($host, (int) $port), is_resource($second));
set_error_handler(fn() => true);
show(stream_socket_server("tcp://$address", $code, $message), $code, $message);
restore_error_handler();

echo "-- datagrams\n";
$receiver = stream_socket_server('udp://127.0.0.1:0', flags: STREAM_SERVER_BIND);
$sender = stream_socket_client('udp://' . stream_socket_get_name($receiver, false));
fwrite($sender, 'ping');
show(stream_socket_recvfrom($receiver, 100, 0, $from), stream_socket_sendto($receiver, 'pong', 0, $from), fread($sender, 100));
show(facts($sender)['stream_type']);

echo "-- unix\n";
$path = sys_get_temp_dir() . '/howdah-' . getmypid() . '.sock';
$server = stream_socket_server("unix://$path");
$client = stream_socket_client("unix://$path");
$peer = stream_socket_accept($server);
show(stream_socket_get_name($client, true) === $path, fwrite($client, 'hi'), fread($peer, 5), facts($peer)['stream_type']);
unlink($path);
[$left, $right] = stream_socket_pair(STREAM_PF_UNIX, STREAM_SOCK_STREAM, STREAM_IPPROTO_IP);
fwrite($left, 'last words');
fclose($left);
show(feof($right), fread($right, 100), feof($right), facts($right));

echo "-- errors\n";
foreach (['carrier://pigeon', 'tcp://127.0.0.1', 'tcp://[::1', 'unix:///no/such/socket'] as $bad) {
    attempt(fn() => [stream_socket_client($bad, $code, $message), $message]);
}
attempt(fn() => stream_socket_shutdown($right, 9));
attempt(fn() => stream_socket_recvfrom($right, 0));
attempt(fn() => stream_socket_sendto($receiver, 'x', 0, 'nowhere'));
attempt(fn() => stream_socket_pair(STREAM_PF_INET, STREAM_SOCK_STREAM, 0));
attempt(fn() => gethostbyaddr('not an address'));
show(gethostbyname('127.0.0.1'), gethostbynamel('127.0.0.1'), array_slice(stream_get_transports(), 0, 4));
