<?php
// Answers with the response in the query's "say", or else with the request itself. CONNECT makes it the TLS server.
error_reporting(0);
[, $transport, $ssl] = $argv;
$server = stream_socket_server("$transport://127.0.0.1:0", context: stream_context_create(['ssl' => json_decode($ssl, true)]));
echo explode(':', stream_socket_get_name($server, false))[1], "\n";

function answer($client): void
{
    stream_set_timeout($client, 10);
    for ($request = ''; !str_ends_with($request, "\r\n\r\n") && $line = fgets($client);) {
        $request .= $line;
    }
    if (str_starts_with($request, 'CONNECT')) {
        fwrite($client, "HTTP/1.1 200 Connected\r\n\r\n");
        stream_socket_enable_crypto($client, true, STREAM_CRYPTO_METHOD_TLS_SERVER) && answer($client);
        return;
    }
    if (preg_match('/^content-length: ([1-9]\d*)/mi', $request, $length)) {
        $request .= stream_get_contents($client, (int) $length[1]);
    }
    parse_str(parse_url(explode(' ', $request)[1] ?? '', PHP_URL_QUERY) ?? '', $query);
    fwrite($client, $query['say'] ?? "HTTP/1.1 200 OK\r\n\r\n$request");
    if (isset($query['linger'])) {
        fread($client, 1);
    }
}

while (($ready = [STDIN, $server]) && stream_select($ready, $none, $none, 30) && !in_array(STDIN, $ready, true)) {
    if ($client = stream_socket_accept($server, 10)) {
        answer($client);
        fclose($client);
    }
}
