<?php

require __DIR__ . '/../report.inc';

foreach (['sha256', 'SHA3-224', 'crc32c', 'xxh3', 'tiger160,4', 'haval128,5'] as $algorithm) {
    show($algorithm, hash($algorithm, 'text'));
}
show(hash('murmur3a', 'text', options: ['seed' => 7]), hash_hmac('sha1', 'text', str_repeat('key', 30)));
show(hash_pbkdf2('sha256', 'password', 'salt', 3, 9), bin2hex(hash_hkdf('sha256', 'key', 40, 'info', 'salt')));

$context = hash_init('md5');
hash_update($context, 'te');
$copy = clone $context;
hash_update($copy, 'xt');
show(hash_final($context) === md5('te'), hash_final($copy) === md5('text'));
attempt(fn() => hash_update($context, 'more'));
attempt(fn() => hash_hmac('crc32', '', ''));
attempt(fn() => hash_equals('1', 1));
