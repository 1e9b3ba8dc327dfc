<?php
require __DIR__ . '/server.inc';
$identity = fn(string $name) => ['local_cert' => KEYS . "/$name.crt", 'local_pk' => KEYS . '/rsa-pkcs8-locked.key', 'passphrase' => 'secret'];
$good = startServer('tls', $identity('server'));
$expired = startServer('tls', $identity('expired'));
$selfSigned = startServer('tls', $identity('self-signed'));
$picky = startServer('tlsv1.2', $identity('server') + ['verify_peer' => true, 'verify_peer_name' => false, 'cafile' => KEYS . '/ca.crt', 'alpn_protocols' => 'b,c']);
$proxy = startServer('tcp', $identity('server'));
$trusting = ['cafile' => KEYS . '/ca.crt'];
$get = function (int $port, array $ssl, array $http = [], string $host = '127.0.0.1') {
    show(strtok((string) file_get_contents("https://$host:$port/", context: stream_context_create(compact('ssl', 'http'))), "\r"));
};

echo "-- chains\n";
$get($good, $trusting);
$get($good, []);
$get($good, ['allow_self_signed' => true]);
$get($good, ['verify_peer' => false]);
$get($expired, $trusting);
$get($selfSigned, $trusting + ['peer_name' => 'localhost']);
$get($selfSigned, ['allow_self_signed' => true, 'peer_name' => 'localhost']);
$get($selfSigned, ['cafile' => KEYS . '/self-signed.crt', 'peer_name' => 'localhost']);

echo "-- names and fingerprints\n";
foreach (['LOCALHOST', 'a.example.test', 'a.b.example.test', 'example.test', '127.0.0.2'] as $name) {
    $get($good, $trusting + ['peer_name' => $name]);
}
$get($selfSigned, ['allow_self_signed' => true]);
$get($good, $trusting + ['peer_name' => 'other', 'verify_peer_name' => false]);
$hash = fn(string $digest) => openssl_x509_fingerprint('file://' . KEYS . '/server.crt', $digest);
foreach ([$hash('sha1'), ['sha256' => $hash('sha256'), 'md5' => $hash('md5')], strrev($hash('md5'))] as $fingerprint) {
    $get($good, $trusting + ['peer_fingerprint' => $fingerprint]);
}

echo "-- sockets\n";
$context = stream_context_create(['ssl' => $trusting + ['capture_peer_cert' => true, 'capture_peer_cert_chain' => true]]);
$socket = stream_socket_client("ssl://127.0.0.1:$good", context: $context);
['peer_certificate' => $peer, 'peer_certificate_chain' => $chain] = stream_context_get_options($context)['ssl'];
show(openssl_x509_parse($peer)['name'], count($chain), stream_get_meta_data($socket)['crypto']);
$body = str_repeat('0123456789', 30000);
fwrite($socket, "POST / HTTP/1.1\r\nContent-Length: 300000\r\n\r\n$body");
show(str_ends_with(stream_get_contents($socket), "\r\n\r\n$body"), feof($socket), fclose($socket));
$context = stream_context_create(['ssl' => $trusting + $identity('server') + ['alpn_protocols' => 'a,b']]);
$crypto = stream_get_meta_data(stream_socket_client("tls://127.0.0.1:$picky", context: $context))['crypto'];
show($crypto['protocol'], $crypto['alpn_protocol']);
show(@stream_socket_client("tlsv1.3://127.0.0.1:$picky", context: $context) === false);

echo "-- starting later\n";
$get(8443, $trusting, ['proxy' => "tcp://127.0.0.1:$proxy"], 'a.example.test');
$socket = stream_socket_client("tcp://127.0.0.1:$proxy", context: stream_context_create(['ssl' => $trusting]));
fwrite($socket, "CONNECT\r\n\r\n");
show(fgets($socket), fgets($socket));
attempt(fn() => stream_socket_enable_crypto($socket, true));
stream_set_blocking($socket, false);
while (($outcome = stream_socket_enable_crypto($socket, true, STREAM_CRYPTO_METHOD_TLS_CLIENT)) === 0) {
    $ready = [$socket];
    stream_select($ready, $none, $none, 10);
}
show($outcome, stream_set_blocking($socket, true), fwrite($socket, "GET /?say=hello\r\n\r\n"), stream_get_contents($socket));
show(stream_socket_enable_crypto(fopen('php://memory', 'r'), true, STREAM_CRYPTO_METHOD_TLS_CLIENT));
// starts: howdah
