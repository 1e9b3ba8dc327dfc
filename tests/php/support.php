<?php
// Shared by the tests. It has no .out file, so it is no test itself.

/** Prints what `$action` gives, on one line, or what it throws. */
function attempt(Closure $action): void
{
    try {
        echo brief($action()), "\n";
    } catch (Throwable $thrown) {
        echo $thrown::class, ': ', $thrown->getMessage(), "\n";
    }
}

function brief(mixed $value): string
{
    return preg_replace('/\s+/', ' ', var_export($value, true));
}

/** Says when it is destroyed. */
class Noisy
{
    public $link;

    public function __construct(public string $name) {}

    public function __destruct()
    {
        echo "~$this->name\n";
    }
}
