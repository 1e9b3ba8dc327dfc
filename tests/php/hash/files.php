<?php
$url = 'data:,' . ($text = str_repeat('elephant', 3000));
var_dump(hash_file('sha256', $url) === hash('sha256', $text));
var_dump(hash_hmac_file('sha1', $url, 'key') === hash_hmac('sha1', $text, 'key'));
$context = hash_init('md5');
var_dump(hash_update_stream($context, fopen($url, 'r'), 3), hash_update_file($context, $url));
var_dump(hash_final($context) === md5("ele$text"), @hash_file('md5', '/no/such/file'));
