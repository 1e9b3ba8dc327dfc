<?php
// Backtraces, warnings and exceptions see the frames of inlined calls, with their arguments.

function leaf($value, $limit = 5) { return $value > $limit ? fail($value) : $value; }
function fail($value) { throw new RangeException("too big: $value"); }
function middle(array $values, int $index) { $local = [$index]; return leaf($values[$index]) + count($local); }
function arguments($a, $b = 2) { $a++; return func_get_args(); }

set_error_handler(function ($level, $message, $file, $line) {
    echo "$message on line $line in ", implode(' < ', array_column(debug_backtrace(), 'function')), "\n";
});
$values = [1, 2, 3, 4, 5, 6, 7];
for ($index = 0; $index < 9; $index++) {
    try {
        echo middle($values, $index), json_encode(arguments($index)), "\n";
    } catch (RangeException $error) {
        echo $error->getMessage(), "\n", $error->getTraceAsString(), "\n";
    }
}
