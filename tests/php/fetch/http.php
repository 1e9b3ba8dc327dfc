<?php
require __DIR__ . '/server.inc';
$host = '127.0.0.1:' . startServer('tcp');
$get = fn(string $url, array $options = []) => file_get_contents($url, context: stream_context_create(['http' => $options]));
$saying = fn(string $response) => "http://$host/?say=" . rawurlencode(str_replace('|', "\r\n", $response));
ini_set('user_agent', '');

echo "-- requests\n";
show($get("http://$host"), $get("http://us%20er:p%40ss@$host/a/b?c=d#e"));
show($get("http://$host/", ['method' => 'POST', 'content' => 'a=b', 'user_agent' => 'Test', 'protocol_version' => 1.0]));
show($get("http://$host/", ['method' => 'PUT', 'content' => '{}', 'header' => ['Content-Type: application/json', 'host: other', 'Connection: x']]));
show($get("http://$host/", ['method' => 'POST', 'header' => "\r\nA: 1\r\nUser-Agent: Mine\r\n\r\n", 'user_agent' => 'Test']));
show($get("http://$host/", ['method' => 'POST', 'content' => 'abc', 'header' => "Content-Length: 3\r\nContent-Type: text/plain"]));
show($get('http://example.test/x', ['proxy' => "tcp://$host"]), $get('http://example.test:81/x', ['proxy' => "tcp://$host", 'request_fulluri' => true]));
ini_set('user_agent', 'Configured');
ini_set('from', 'me@example.test');
show($get("http://$host/"));
ini_set('user_agent', '');

echo "-- responses\n";
foreach ([
    'HTTP/1.1 200 OK|A: 1|B:  2 |  folded||body', "HTTP/1.0 200\nA: 1\n\nbare line feeds", 'HTTP/1.1 204 No Content||', 'HTTP/1.1 304 Not Modified||',
    'HTTP/1.1 200 OK|Transfer-Encoding: chunked||3|abc|2;x|de|0||', 'HTTP/1.1 100 Continue||HTTP/1.1 200 OK||late', 'HTTP/1.1 404 Not Found|A: 1||missing',
    'HTTP/1.1 201 Created|Location: /elsewhere||made', 'HTTP/1.1 200 OK|no colon||', 'HTTP/1.1 200 OK|A : 1||', 'HTTP/1.1 200 OK| folded||', 'nonsense', '',
] as $response) {
    show($get($saying($response)), http_get_last_response_headers());
}
show($get($saying('HTTP/1.1 500 Oops||why'), ['ignore_errors' => true]), $get($saying('HTTP/1.1 200 OK|Transfer-Encoding: chunked||1|a|0||'), ['auto_decode' => false]));
show(http_clear_last_response_headers(), http_get_last_response_headers());
(function () use ($saying) {
    file_get_contents($saying('HTTP/1.1 200 OK|A: 1||'));
    show(get_defined_vars()['http_response_header']);
})();
function lastHeader($url) { file_get_contents($url); return $http_response_header[1] ?? 'none'; }
show(...array_map(fn ($number) => lastHeader($saying("HTTP/1.1 200 OK|A: $number||")), range(1, 5)));
$stream = fopen($saying("HTTP/1.1 200 OK|A: 1||one\ntwo"), 'r');
show(fgets($stream), ftell($stream), array_diff_key(stream_get_meta_data($stream), ['uri' => 0, 'eof' => 0]), fread($stream, 99), fread($stream, 99), feof($stream));
$stream = fopen($saying('HTTP/1.1 200 OK||start') . '&linger=1', 'r');
show(fread($stream, 5), stream_set_timeout($stream, 0, 50000), fread($stream, 99), stream_get_meta_data($stream)['timed_out'], fclose($stream));

echo "-- redirects\n";
$post = ['method' => 'POST', 'content' => 'x', 'header' => "Content-Type: text/plain\r\nA: 1"];
foreach ([301, 302, 303, 307, 308] as $status) {
    show($get($saying("HTTP/1.1 $status Moved|Location: /next?a=1||"), $post), http_get_last_response_headers());
}
show($get(str_replace('/?', '/a/b?', $saying('HTTP/1.1 302 Found|Location: c/d||'))), $get($saying("HTTP/1.1 302 Found|Location: http://$host/whole||")));
$moved = $saying('HTTP/1.1 302 Found|Location: /next|A: 1|A: 2||moved');
show($get($moved, ['follow_location' => 0]), $get($moved, ['max_redirects' => 1, 'ignore_errors' => true]));
set_error_handler(fn($level, $message) => print preg_replace('/\(http.*?\)/', '(URL)', "$message\n"));
show($get($moved, ['max_redirects' => 1]), $get($saying('HTTP/1.1 302 Found||')));
show(get_headers($moved), get_headers($moved, true), get_headers($saying('HTTP/1.1 404 Not Found||')), get_headers(__FILE__));

echo "-- notifications\n";
$context = stream_context_create([], ['notification' => fn(...$event) => $event[0] === STREAM_NOTIFY_PROGRESS && $event[4] === 0 || show(...$event)]);
file_get_contents($saying('HTTP/1.1 200 OK|Content-Type: text/plain|Content-Length: 4||four'), context: $context);
file_get_contents($saying('HTTP/1.1 403 Forbidden||'), context: $context);

echo "-- refusals\n";
$closed = stream_socket_server('tcp://127.0.0.1:0');
$address = stream_socket_get_name($closed, false);
fclose($closed);
show($get("http://$address/"), fopen("http://$host/", 'w'), $get($saying('') . '&linger=1', ['timeout' => 0.05]), file_exists("http://$host/"));

echo "-- text stays text, and secrets stay with their host\n";
show($get("http://$host/a b\r\nInjected: 1"), $get("http://$host/", ['user_agent' => "a\r\nInjected: 1"]), $get("http://$host/", ['method' => "GET / HTTP/1.1\r\nA:"]));
show($get($saying('HTTP/1.1 302 Found|Location: file:///etc/passwd||')));
$secrets = ['proxy' => "tcp://$host", 'header' => ['Authorization: a', 'Cookie: b', 'Other: c']];
show($get($saying('HTTP/1.1 302 Found|Location: /same||'), $secrets), $get($saying('HTTP/1.1 302 Found|Location: http://example.test/||'), $secrets));
// starts: howdah
