<?php
require __DIR__ . '/../report.inc';

// 384 bytes fill whole blocks of most algorithms, so that no stale bytes of PHP's buffers show.
foreach (hash_algos() as $algorithm) {
    attempt(function () use ($algorithm) {
        $context = hash_init($algorithm);
        hash_update($context, str_repeat("\0", 384) . 'abc');
        $copy = unserialize($text = serialize($context));
        hash_update($copy, 'def');
        return [$algorithm, md5($text), hash_final($copy) === hash($algorithm, str_repeat("\0", 384) . 'abcdef')];
    });
}
attempt(fn() => serialize(hash_init('md5', HASH_HMAC, 'key')));
attempt(fn() => hash_init('md5')->__unserialize([]));
foreach ([['md5', 0, [], 2], ['md5', 1, [], 2], ['md7', 0, [], 2], ['xxh3', 0, [], 2], ['md2', 0, ['a'], 2], ['crc32', 0, [1], 3]] as $parts) {
    attempt(fn() => unserialize('O:11:"HashContext"' . substr(serialize([...$parts, []]), 1)));
}

restore_error_handler();
error_reporting(E_ALL & ~E_DEPRECATED);
show(mhash_count(), mhash_get_hash_name(MHASH_TIGER), mhash_get_block_size(MHASH_SHA1), mhash_get_hash_name(4));
show(bin2hex(mhash(MHASH_SNEFRU256, 'abc')), bin2hex(mhash(MHASH_MD5, 'abc', 'key')), bin2hex(mhash_keygen_s2k(MHASH_MD5, 'pw', 'salt', 20)));
