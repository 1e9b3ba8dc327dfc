<?php
set_error_handler(function (int $level, string $message) { echo str_replace(__FILE__, 'FILE', $message), "\n"; });
header_register_callback(function () { echo "about to send\n"; });
ob_start();
var_dump(http_response_code());
header('Location: /elsewhere');
var_dump(http_response_code());
header('HTTP/1.1 404 Not Found');
header("A: b\r\nC: d");
var_dump(http_response_code(), setcookie('name', 'a b'), headers_sent(), headers_list());
foreach ([['a=b'], ['a', 'b;'], ['a', 'b', ['colour' => 1]], ['a', 'b', 0, '/;']] as $arguments) {
    try {
        setrawcookie(...$arguments);
    } catch (ValueError $e) {
        echo $e->getMessage(), "\n";
    }
}
ob_end_flush();
var_dump(headers_sent(line: $line), $line, setcookie('late'), http_response_code(500));
