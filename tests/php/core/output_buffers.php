<?php
require __DIR__ . '/../support.php';

ob_start(fn(string $text, int $phase) => "[$phase:$text]");
echo 'a';
ob_flush();
echo 'dropped';
ob_clean();
ob_start();
echo 'inner';
$status = [ob_get_level(), ob_get_length(), ob_get_status()['flags'], ob_get_clean()];
echo 'b';
ob_end_flush();
echo brief($status), "\n";
ob_start('strtoupper' |> (fn($name) => fn($text) => $name($text)), 4);
echo 'ab', 'cd', 'e';
ob_end_clean();
ob_start(fn() => false);
echo "\ndeclined\n";
ob_end_flush();
attempt(fn() => [ob_get_contents(), ob_end_clean()]);
attempt(fn() => ob_start('no_such_function'));
ob_start(null, 0, PHP_OUTPUT_HANDLER_CLEANABLE);
attempt(fn() => [ob_flush(), ob_end_clean(), ob_list_handlers()]);
