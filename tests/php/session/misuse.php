<?php
require __DIR__ . '/../report.inc';
ob_start();

show(session_encode(), session_decode('a'), session_destroy(), session_gc(), session_regenerate_id());
show(session_unset(), session_abort(), session_reset(), session_write_close());
foreach (['12', '', "a\0", 'a=b', 'S'] as $name) {
    attempt(fn() => session_name($name));
}
attempt(fn() => session_module_name('x'));
attempt(fn() => session_module_name('user'));
attempt(fn() => session_create_id('a b'));
attempt(fn() => session_create_id(str_repeat('a', 300)));
$settings = [
    ['save_handler', 'x'], ['save_handler', 'user'], ['serialize_handler', 'x'], ['cookie_lifetime', '-1'],
    ['sid_length', '3'], ['sid_length', '40'], ['sid_bits_per_character', '9'], ['gc_probability', '-1'],
    ['gc_divisor', '0'], ['use_only_cookies', '0'],
];
foreach ($settings as [$name, $value]) {
    show(ini_set("session.$name", $value));
}
foreach ([[[]], [['x' => 1]], [['path' => '/'], 'a'], [-1], [5, '/p', 'd', true], [['SameSite' => 'Lax']]] as $arguments) {
    attempt(fn() => session_set_cookie_params(...$arguments));
}
show(session_get_cookie_params());
foreach ([[1], ['a' => []], ['read_and_close' => 'x'], ['unknown' => 1, 'save_path' => '0;77777;.']] as $options) {
    attempt(fn() => session_start($options));
}
attempt(fn() => session_set_save_handler(new stdClass));
attempt(fn() => session_set_save_handler('strlen', 'strlen', 'strlen'));

function changeEverything(): void
{
    show(session_name('a'), session_id('a'), session_save_path('a'), session_module_name('files'));
    show(session_cache_limiter('a'), session_cache_expire(1), session_set_cookie_params(1), ini_set('session.name', 'a'));
    show(session_set_save_handler(new SessionHandler), session_start());
}
session_start(['save_path' => sys_get_temp_dir(), 'gc_probability' => 0]);
changeEverything();
session_destroy();
ob_end_flush();
changeEverything();
