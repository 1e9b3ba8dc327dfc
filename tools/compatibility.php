<?php
// Prints docs/compatibility.md. Usage: howdah tools/compatibility.php PHP_BINARY RESULTS_FILE

/** The names that each loaded extension declares. The reference runs this too. */
function inventory(): array
{
    $inventory = [];
    foreach (get_loaded_extensions() as $name) {
        $extension = new ReflectionExtension($name);
        $inventory[strtolower($name)] = [
            'functions' => array_keys($extension->getFunctions()),
            'classes' => $extension->getClassNames(),
        ];
    }
    ksort($inventory);
    return $inventory;
}

/** @return array{version: string, extensions: array} */
function askReference(string $binary): array
{
    $answer = shell_exec(implode(' ', array_map(escapeshellarg(...), [$binary, __FILE__, '--inventory'])));
    return json_decode((string) $answer, true) ?? fail("$binary did not list its extensions");
}

/** @return array<string, array{passed: int, total: int}> by extension */
function tally(string $resultsFile): array
{
    $lines = @file($resultsFile, FILE_IGNORE_NEW_LINES | FILE_SKIP_EMPTY_LINES) ?: fail("$resultsFile has no results");
    $tally = [];
    foreach ($lines as $line) {
        preg_match('~^(\S+) +(?:Zend|ext/(\w+))/~', $line, $match) or fail("not a verdict and a test's name: $line");
        $extension = $match[2] ?? 'core';
        $tally[$extension] ??= ['passed' => 0, 'total' => 0];
        $tally[$extension]['passed'] += (int) (strtolower($match[1]) === 'pass');
        $tally[$extension]['total']++;
    }
    return $tally;
}

function rate(int $passed, int $total): string
{
    return sprintf('%d of %d (%.1f%%)', $passed, $total, 100 * $passed / $total);
}

function isDeclared(string $name): bool
{
    return class_exists($name, false) || interface_exists($name, false);
}

function listing(string $label, array $names): string
{
    sort($names);
    return $names ? "\n" . wordwrap("$label: `" . implode('`, `', $names) . '`.', 120) . "\n" : '';
}

function fail(string $problem): never
{
    fwrite(STDERR, "compatibility: $problem\n");
    exit(1);
}

if (($argv[1] ?? '') === '--inventory') {
    exit(json_encode(['version' => PHP_VERSION, 'extensions' => inventory()]));
}
$argc === 3 or fail('expected a PHP binary and a file of results');

['version' => $version, 'extensions' => $theirs] = askReference($argv[1]);
$tally = tally($argv[2]);
$shared = array_intersect_key($theirs, inventory());
$rows = $details = '';
foreach ($shared as $extension => ['functions' => $functions, 'classes' => $classes]) {
    $missingFunctions = array_filter($functions, fn(string $name) => !function_exists($name));
    $missingClasses = array_filter($classes, fn(string $name) => !isDeclared($name));
    $rows .= sprintf(
        "| %s | %s | %d of %d | %d of %d |\n",
        $extension,
        isset($tally[$extension]) ? rate(...$tally[$extension]) : 'not measured',
        count($functions) - count($missingFunctions),
        count($functions),
        count($classes) - count($missingClasses),
        count($classes),
    );
    $missing = listing('Functions', $missingFunctions) . listing('Classes', $missingClasses);
    $details .= $missing === '' ? '' : "\n### $extension\n$missing";
}
$overall = rate(array_sum(array_column($tally, 'passed')), array_sum(array_column($tally, 'total')));
$absent = listing('Whole extensions of that build', array_keys(array_diff_key($theirs, $shared)));
$intl = inventory()['intl_text'];
$intl = listing('Functions', $intl['functions']) . listing('Classes', $intl['classes']);

echo <<<MARKDOWN
    # Compatibility with PHP

    Howdah passes $overall of a sample of php-src's `.phpt` tests. `core` stands for `Zend/tests`.
    Functions and classes are counted against a build of PHP $version.

    | extension | tests passed | functions | classes |
    |---|---|---|---|
    $rows
    ## What PHP has and Howdah lacks
    $absent$details
    ## The part of intl

    These load as the extension `intl_text`. `extension_loaded('intl')` is false, so that libraries keep their fallbacks
    for the rest.
    $intl
    `Normalizer::getRawDecomposition` is absent. Searches match clusters that are canonically equivalent, where PHP's use
    ICU's collation, and a `\$locale` only decides whether the Turkish I's are told apart.

    ## Where the library differs

    | subject | difference |
    |---|---|
    | `stat`, `realpath` | Nothing is cached, so `clearstatcache` has nothing to do and `realpath_cache_get` is empty |
    | mbstring | No `SJIS-2004`, `EUC-JP-2004`, `ISO-2022-JP-2004`, `SJIS-mac`, `EUC-TW`, `ArmSCII-8`, or mobile carriers' encodings |
    | `zend.multibyte` | Converts the literals and text of a file. Names become UTF-8, and `eval` is not converted |
    | iconv | `ICONV_IMPL` is `glibc`, whose `//TRANSLIT` and `//IGNORE` it follows, with fewer encodings |
    | bcmath | Numbers are binary inside, so adding two of 100,000 digits is far slower than in PHP |
    | DNS functions | Ask the servers in `/etc/resolv.conf` and use its `search` list, but none of its `options` |
    | `cli_set_process_title` | `ps` shows no more of the title than the command line was long |
    | `phpinfo`, `phpcredits` | Describe Howdah, in PHP's layout but with fewer rows |
    | signals, `pcntl_fork`, `chroot` | Fail with `EPERM` unless the host grants the whole process, as the command line does |

    ## Regenerating this page

    ```sh
    howdah tools/compatibility.php PHP_BINARY RESULTS_FILE > docs/compatibility.md
    ```

    `RESULTS_FILE` has a line for each test that was run: a verdict, of which only `pass` counts, and the test's path in
    php-src, as in `pass ext/json/tests/001.phpt`.

    MARKDOWN;
