<?php
require __DIR__ . '/../support.php';

class Stage { function enter($number, ...$rest) { call_user_func([self::class, 'act'], 1.0, 'a string that is too long'); } static function act() { array_map(fn() => debug_print_backtrace(), [[]]); } }
new Stage()->enter(null, new stdClass, flag: true);
function limited($argument) { return debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS, 1); }
attempt(fn() => limited(1));
eval('(function () { debug_print_backtrace(); })();');
set_error_handler(function () { echo implode(' < ', array_column(debug_backtrace(), 'function')), "\n"; });
include __DIR__ . '/absent.php';
