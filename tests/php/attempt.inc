<?php

/** Prints what the callback returns, on one line, or what it throws. */
function attempt(callable $callback): void
{
    try {
        echo preg_replace('/\s*\n\s*/', ' ', var_export($callback(), true)), "\n";
    } catch (Throwable $e) {
        echo $e::class, ': ', $e->getMessage(), "\n";
    }
}
