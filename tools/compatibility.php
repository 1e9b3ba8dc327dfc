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

echo <<<MARKDOWN
    # Compatibility with PHP

    Howdah passes $overall of a sample of php-src's `.phpt` tests. `core` stands for `Zend/tests`.
    Functions and classes are counted against a build of PHP $version.

    | extension | tests passed | functions | classes |
    |---|---|---|---|
    $rows
    ## What PHP has and Howdah lacks
    $absent$details
    ## Regenerating this page

    ```sh
    howdah tools/compatibility.php PHP_BINARY RESULTS_FILE > docs/compatibility.md
    ```

    `RESULTS_FILE` has a line for each test that was run: a verdict, of which only `pass` counts, and the test's path in
    php-src, as in `pass ext/json/tests/001.phpt`.

    MARKDOWN;
