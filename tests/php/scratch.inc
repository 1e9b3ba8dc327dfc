<?php
require __DIR__ . '/report.inc';

/** Moves into an empty directory, which is removed when the script ends. */
function enterScratchDirectory(): void
{
    $directory = sys_get_temp_dir() . '/howdah-' . bin2hex(random_bytes(8));
    mkdir($directory);
    chdir($directory);
    $remove = function (string $path) use (&$remove): void {
        if (is_link($path) || !is_dir($path)) {
            unlink($path);
            return;
        }
        array_map(fn($name) => $remove("$path/$name"), array_diff(scandir($path), ['.', '..']));
        rmdir($path);
    };
    register_shutdown_function(register_shutdown_function(...), $remove, $directory);
}
