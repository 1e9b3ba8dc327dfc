<?php
require __DIR__ . '/../support.php';

function tally() { static $count = 10, $made = new Noisy('static'); global $shared; $shared++; $GLOBALS['fresh'] = ++$count; }
$shared = 0;
tally(); tally();
echo "$shared $fresh\n";
function by_name() {
    $name = 'target';
    $$name = 1;
    ${'with space'} = 2;
    $count = extract(['target' => 5, 'other' => 6, 0 => 7, 'no good' => 8], EXTR_PREFIX_SAME, 'p');
    unset($$name);
    return [$count, compact('other', ['p_target', 'missing']), array_keys(get_defined_vars())];
}
attempt(by_name(...));
attempt(function () { $source = ['n' => 1]; extract($source, EXTR_REFS); $n++; return $source; });
attempt(fn() => array_map('compact', ['x']));
attempt(fn() => extract([], EXTR_PREFIX_ALL));
attempt(fn() => $GLOBALS['nowhere']);
