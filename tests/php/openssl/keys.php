<?php
require __DIR__ . '/../report.inc';
$hex = fn($value) => is_string($value) && !ctype_print(str_replace("\n", '', $value)) ? substr(bin2hex($value), 0, 16) . '/' . strlen($value) : $value;

echo "-- loading and exporting\n";
foreach (['rsa', 'p256', 'p384', 'ed25519'] as $name) {
    $private = openssl_pkey_get_private("file://keys/$name.key");
    $details = openssl_pkey_get_details($private);
    $public = openssl_pkey_get_public($details['key']);
    foreach ([$details, openssl_pkey_get_details($public)] as $facts) {
        $facts['key'] = md5($facts['key']);
        array_walk_recursive($facts, fn(&$fact) => $fact = $hex($fact));
        show($facts);
    }
    show(openssl_pkey_export($private, $pem), md5($pem), openssl_pkey_export($private, $locked, 'secret'), strtok($locked, "\n"));
    show(openssl_pkey_get_details(openssl_pkey_get_private($locked, 'secret')) === $details, openssl_pkey_get_private($locked, 'wrong'));
    $algorithm = ['rsa' => 'sha512', 'p256' => OPENSSL_ALGO_SHA256, 'p384' => 'SHA384', 'ed25519' => 0][$name];
    show(openssl_sign('message', $signature, $private, $algorithm), openssl_verify('message', $signature, $public, $algorithm), openssl_verify('massage', $signature, $public, $algorithm));
}
$rsa = openssl_pkey_get_private(file_get_contents('keys/rsa.key'));
foreach (['pkcs8', 'traditional'] as $form) {
    $path = "file://keys/rsa-$form-locked.key";
    show(openssl_pkey_get_details(openssl_pkey_get_private([$path, 'secret'])) === openssl_pkey_get_details($rsa), openssl_pkey_get_private($path, 'wrong'));
}
show(openssl_pkey_get_public('file://keys/server.crt')::class, openssl_pkey_get_public('file://keys/rsa.key'), openssl_pkey_get_private('file://keys/rsa.pub'), openssl_pkey_get_private('junk'));
attempt(fn() => openssl_pkey_get_public($rsa));
attempt(fn() => openssl_pkey_get_private($public));
attempt(fn() => openssl_pkey_get_private([]));
attempt(fn() => openssl_pkey_export('junk', $pem));
attempt(fn() => new OpenSSLAsymmetricKey);
attempt(fn() => serialize($rsa));
attempt(fn() => openssl_pkey_free($rsa));

echo "-- signatures\n";
foreach ([OPENSSL_ALGO_SHA1, OPENSSL_ALGO_MD5, OPENSSL_ALGO_SHA224, 'sha256WithRSAEncryption', 'sha384', 'sha3-256', OPENSSL_ALGO_RMD160] as $algorithm) {
    show(openssl_sign('message', $signature, $rsa, $algorithm), md5($signature), openssl_verify('message', $signature, 'file://keys/server.crt', $algorithm));
}
show(openssl_verify('message', 'junk', 'file://keys/rsa.pub'), openssl_verify('message', $signature, 'junk'), openssl_verify('message', $signature, 'file://keys/rsa.pub', 'nope'));
show(openssl_sign('message', $signature, 'junk'), openssl_sign('message', $signature, $rsa, 99));

echo "-- encryption\n";
foreach ([OPENSSL_PKCS1_PADDING, OPENSSL_PKCS1_OAEP_PADDING, OPENSSL_NO_PADDING] as $padding) {
    $text = $padding === OPENSSL_NO_PADDING ? str_pad('text', 256) : 'text';
    show(openssl_public_encrypt($text, $sealed, 'file://keys/rsa.pub', $padding), strlen($sealed), openssl_private_decrypt($sealed, $opened, $rsa, $padding), $opened === $text);
    show(openssl_private_encrypt($text, $signed, $rsa, $padding) ? [md5($signed), openssl_public_decrypt($signed, $opened, 'file://keys/rsa.pub', $padding), $opened === $text] : false);
}
show(openssl_public_encrypt(str_repeat('x', 250), $sealed, 'file://keys/rsa.pub'), openssl_private_decrypt(str_pad('', 256, 'x'), $opened, $rsa, OPENSSL_PKCS1_OAEP_PADDING));
show(openssl_public_encrypt('x', $sealed, 'junk'), openssl_private_decrypt('x', $opened, 'junk'), openssl_private_encrypt('x', $sealed, 'junk'), openssl_public_decrypt('x', $opened, 'junk'));

echo "-- new keys\n";
foreach ([['private_key_bits' => 1024], ['private_key_type' => OPENSSL_KEYTYPE_EC, 'curve_name' => 'prime256v1'], ['private_key_type' => OPENSSL_KEYTYPE_ED25519],
    ['private_key_bits' => 100], ['private_key_type' => OPENSSL_KEYTYPE_EC], ['private_key_type' => OPENSSL_KEYTYPE_EC, 'curve_name' => 'nope'], ['private_key_type' => 99]] as $options) {
    if ($key = openssl_pkey_new($options)) {
        ['bits' => $bits, 'type' => $type, 'key' => $pem] = openssl_pkey_get_details($key);
        $algorithm = $type === OPENSSL_KEYTYPE_ED25519 ? 0 : 'sha256';
        show($bits, $type, openssl_sign('message', $signature, $key, $algorithm), openssl_verify('message', $signature, $pem, $algorithm));
    }
}
['n' => $n, 'e' => $e, 'd' => $d] = openssl_pkey_get_details($rsa)['rsa'];
show(openssl_pkey_get_details(openssl_pkey_new(['rsa' => compact('n', 'e', 'd')]))['key'] === file_get_contents('keys/rsa.pub'));
