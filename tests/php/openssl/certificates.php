<?php
require __DIR__ . '/../report.inc';

foreach (['ca', 'server'] as $name) {
    $facts = openssl_x509_parse(file_get_contents("keys/$name.crt"));
    unset($facts['purposes']);
    array_walk($facts, fn($fact, $key) => show($key, $fact));
}
show(openssl_x509_parse('file://keys/ca.crt', false)['subject'], openssl_x509_parse('junk'), openssl_x509_parse('file://keys/none.crt'));
show(openssl_x509_parse("# A bundle\n" . file_get_contents('keys/rsa.key') . file_get_contents('keys/server.crt') . file_get_contents('keys/ca.crt'))['name']);

$server = openssl_x509_read('file://keys/server.crt');
show($server::class, openssl_x509_read('junk'), openssl_x509_export($server, $pem), $pem === file_get_contents('keys/server.crt'), openssl_x509_export('junk', $pem));
show(openssl_x509_fingerprint($server), bin2hex(openssl_x509_fingerprint($server, 'md5', true)), openssl_x509_fingerprint($server, 'nope'), openssl_x509_fingerprint('junk'));
show(openssl_x509_check_private_key($server, 'file://keys/rsa.key'), openssl_x509_check_private_key($server, 'file://keys/p256.key'));
show(openssl_x509_verify($server, 'file://keys/ca.crt'), openssl_x509_verify('file://keys/self-signed.crt', 'file://keys/rsa.pub'), openssl_x509_verify('file://keys/self-signed.crt', 'file://keys/other.pub'), openssl_x509_verify($server, 'junk'));
attempt(fn() => new OpenSSLCertificate);
show(array_keys(openssl_get_cert_locations()));

ini_set('open_basedir', __DIR__ . '/elsewhere');
set_error_handler(fn($level, $message) => print strtok($message, '.') . "\n");
show(openssl_x509_parse('file://keys/ca.crt'));
