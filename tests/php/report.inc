<?php

function show(mixed ...$values): void
{
    echo json_encode($values, JSON_UNESCAPED_UNICODE | JSON_UNESCAPED_SLASHES | JSON_PRESERVE_ZERO_FRACTION), "\n";
}

function attempt(callable $action): void
{
    try {
        show($action());
    } catch (Throwable $error) {
        echo $error::class, ": ", $error->getMessage(), "\n";
    }
}

set_error_handler(function (int $level, string $message): void {
    echo "[$level] $message\n";
});
