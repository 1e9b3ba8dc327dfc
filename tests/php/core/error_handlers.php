<?php
require __DIR__ . '/../support.php';

set_error_handler(function (int $level, string $message) { echo "outer $level $message\n"; });
set_error_handler(function (int $level, string $message) { echo 'inner ', error_reporting() === E_ALL ? 'loud' : 'silenced', "\n"; return false; }, E_WARNING);
echo $undefined, @$undefined;
trigger_error('not for this handler');
restore_error_handler();
trigger_error('mine', E_USER_DEPRECATED);
attempt(fn() => trigger_error('', E_ERROR));
restore_error_handler();
attempt(fn() => [get_error_handler(), error_get_last()['message'], error_clear_last(), error_get_last()]);
error_reporting(E_ALL & ~E_WARNING);
echo $undefined, ini_get('error_reporting'), "\n";
set_exception_handler(function (Throwable $thrown) { echo 'handled ', $thrown->getMessage(), "\n"; throw new Error('from the handler'); });
register_shutdown_function(function () { echo "first\n"; register_shutdown_function(fn() => print("added late\n")); });
throw new Exception('at the top');
