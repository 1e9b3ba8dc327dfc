<?php
require __DIR__ . '/../report.inc';
$key = '0123456789abcdefghijklmnopqrstuv';
$text = 'Thirty-five bytes of ordinary text.';

echo "-- ciphers\n";
$names = ['chacha20-poly1305', 'des-ede3-cbc', 'des-ede3-ecb', 'AES256'];
foreach ([128, 192, 256] as $bits) {
    array_push($names, ...array_map(fn($mode) => "aes-$bits-$mode", ['ecb', 'cbc', 'ctr', 'cfb', 'cfb8', 'ofb', 'gcm']));
}
foreach ($names as $name) {
    $iv = substr(strrev($key), 0, openssl_cipher_iv_length($name));
    $sealed = openssl_encrypt($text, $name, $key, 0, $iv, $tag, 'header');
    show($name, in_array(strtolower($name), openssl_get_cipher_methods(true)), openssl_cipher_key_length($name), $sealed, $tag === null ? null : bin2hex($tag),
        openssl_decrypt($sealed, $name, $key, 0, $iv, $tag, 'header') === $text);
}

echo "-- options and mistakes\n";
$iv = substr($key, 16);
$raw = fn($text, $options = 0) => openssl_encrypt($text, 'aes-128-cbc', $key, OPENSSL_RAW_DATA | $options, $iv);
show(bin2hex($raw('')), bin2hex($raw($iv, OPENSSL_ZERO_PADDING)), $raw('short', OPENSSL_ZERO_PADDING), openssl_error_string(), openssl_error_string());
show(openssl_decrypt($raw($text), 'aes-128-cbc', 'wrong', OPENSSL_RAW_DATA, $iv), openssl_error_string());
show(openssl_decrypt('short', 'aes-128-cbc', $key, OPENSSL_RAW_DATA, $iv), openssl_error_string());
show(openssl_decrypt('', 'aes-128-cbc', $key, 0, $iv), openssl_decrypt('', 'aes-128-ctr', $key, 0, $iv));
show(openssl_encrypt($text, 'aes-128-ctr', 'short', 0, str_repeat("\xff", 16)), openssl_encrypt($text, 'aes-128-ctr', 'short', OPENSSL_DONT_ZERO_PAD_KEY, $iv));
foreach (['', 'short', $key] as $odd) {
    show(openssl_encrypt('x', 'aes-128-cbc', $key, 0, $odd), openssl_decrypt(openssl_encrypt('x', 'aes-128-ecb', $key), 'aes-128-ecb', $key, 0, $odd));
    $sealed = openssl_encrypt($text, 'aes-128-gcm', $key, 0, $odd, $tag, '', 8);
    show($sealed, $sealed ? bin2hex($tag) : null, $sealed ? openssl_decrypt($sealed, 'aes-128-gcm', $key, 0, $odd, $tag) : null);
}
show(openssl_decrypt($sealed, 'aes-128-gcm', $key, 0, $key, $tag, 'forged'), openssl_decrypt($sealed, 'aes-128-gcm', $key, 0, $key), openssl_decrypt($sealed, 'aes-128-gcm', $key, 0, $key, $key));
show(openssl_encrypt('x', 'aes-128-gcm', $key, 0, $iv), openssl_encrypt('x', 'aes-128-gcm', $key, 0, $iv, $tag, '', 20));
show(openssl_decrypt(base64_encode($raw('x')), 'aes-128-cbc', $key, 0, $iv, 'tag'));
show(openssl_encrypt('x', 'nope', $key), openssl_decrypt('x', 'nope', $key), openssl_cipher_iv_length('nope'));
attempt(fn() => openssl_cipher_iv_length(''));
attempt(fn() => openssl_cipher_key_length(''));

echo "-- digests and random bytes\n";
foreach (['md5', 'SHA1', 'sha224', 'RSA-SHA256', 'sha384', 'sha512WithRSAEncryption', 'sha512-256', 'sha3-256', 'ripemd160', 'nope'] as $name) {
    show($name, openssl_digest($text, $name));
}
show(strlen(openssl_digest('', 'sha256', true)), in_array('sha256', openssl_get_md_methods()), in_array('RSA-SHA256', openssl_get_md_methods(true)));
show(bin2hex(openssl_pbkdf2('password', 'salt', 20, 2)), openssl_pbkdf2('password', 'salt', 20, 2, 'nope'), openssl_pbkdf2('password', 'salt', 20, 0));
attempt(fn() => openssl_pbkdf2('password', 'salt', 0, 2));
show(strlen(openssl_random_pseudo_bytes(9, $strong)), $strong, openssl_random_pseudo_bytes(16) === openssl_random_pseudo_bytes(16));
attempt(fn() => openssl_random_pseudo_bytes(0));
