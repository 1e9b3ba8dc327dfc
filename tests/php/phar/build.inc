<?php
require __DIR__ . '/../scratch.inc';
enterScratchDirectory();

// Paths and warnings are shown without the scratch directory.
set_include_path('.');
$scratch = getcwd();
ob_start(fn($output) => str_replace("$scratch/", '', $output));

function tool(string $name): Phar
{
    $phar = new Phar($name);
    $phar->startBuffering();
    $phar['bin/main.php'] = '<?php show(__FILE__, Phar::running(), Phar::running(false)); require __DIR__ . "/../lib/a.php";';
    $phar['lib/a.php'] = '<?php show(__DIR__);';
    $phar->addFromString('data/words.txt', str_repeat("one two\n", 50));
    $phar->addEmptyDir('empty');
    $phar->setStub("#!/usr/bin/env php\n<?php Phar::mapPhar('$name-alias'); require 'phar://$name-alias/bin/main.php'; __HALT_COMPILER(); ignored");
    $phar->stopBuffering();
    return new Phar($name);
}

function tree(Phar|PharData $archive): array
{
    return array_keys(iterator_to_array(new RecursiveIteratorIterator(new ($archive::class)($archive->getPath()), RecursiveIteratorIterator::SELF_FIRST)));
}

/** Runs this binary, with its default settings. */
function run(string ...$arguments): void
{
    echo shell_exec(implode(' ', array_map(escapeshellarg(...), [PHP_BINARY, ...$arguments])));
}
