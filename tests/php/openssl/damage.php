<?php
// With any one byte changed, a key or a certificate either loads and can be used, or does not load.
error_reporting(0);

$uses = [
    'server.crt' => fn($pem) => openssl_x509_parse($pem) && openssl_x509_verify($pem, $pem) !== null,
    'other.pub' => fn($pem) => openssl_verify('', str_repeat("\1", 128), $pem) !== null && openssl_public_encrypt(str_repeat("\1", 128), $out, $pem, OPENSSL_NO_PADDING),
    'p256.key' => fn($pem) => ($key = openssl_pkey_get_private($pem)) && openssl_pkey_get_details($key) && openssl_sign('', $out, $key, 'sha256'),
    'ed25519.key' => fn($pem) => openssl_sign('', $out, $pem, 0),
];
foreach ($uses as $file => $use) {
    $lines = file("keys/$file");
    [$first, $last] = [array_shift($lines), array_pop($lines)];
    $whole = base64_decode(implode($lines));
    $outcomes = [];
    for ($at = 0; $at < strlen($whole); $at++) {
        foreach (["\0", "\xff"] as $byte) {
            $outcomes[$use($first . base64_encode(substr_replace($whole, $byte, $at, 1)) . "\n$last") ? 'used' : 'refused'] = true;
        }
    }
    ksort($outcomes);
    echo "$file: ", implode(', ', array_keys($outcomes)), "\n";
}

echo "-- raw RSA takes any exponent and any odd modulus\n";
$integer = fn(string $bytes) => "\2" . chr(strlen($bytes)) . $bytes;
foreach ([["\x0d", "\x7f\xff\xff\xff\xff\xff", "\2"], ["\x0d", "\0", "\2"], ["\1", "\3", "\0"], ["\x0c", "\3", "\2"], ["\0", "\3", ''], ["\x0d", "\3", "\x0d"]] as [$modulus, $exponent, $base]) {
    $numbers = $integer($modulus) . $integer($exponent);
    $pem = "-----BEGIN RSA PUBLIC KEY-----\n" . base64_encode("\x30" . chr(strlen($numbers)) . $numbers) . "\n-----END RSA PUBLIC KEY-----\n";
    echo openssl_public_encrypt($base, $power, $pem, OPENSSL_NO_PADDING) ? bin2hex($power) : 'refused', "\n";
}
