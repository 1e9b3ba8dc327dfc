<?php

require __DIR__ . '/../report.inc';

$hash = password_hash('secret', PASSWORD_BCRYPT, ['cost' => 4]);
show(password_verify('secret', $hash), password_verify('Secret', $hash), password_get_info($hash));
show(password_needs_rehash($hash, null, ['cost' => 4]), password_needs_rehash($hash, PASSWORD_DEFAULT));

$hash = password_hash('secret', PASSWORD_ARGON2ID, ['memory_cost' => 16, 'time_cost' => 1]);
show(password_verify('secret', $hash), password_verify('', $hash), password_get_info($hash));
show(crypt('secret', '$1$salt$'), crypt('secret', '$2y$99$'), crypt('secret', '*0'), password_verify('', '*0'));
attempt(fn() => password_hash("a\0b", PASSWORD_BCRYPT));
