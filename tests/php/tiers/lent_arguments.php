<?php
// Native code lends a builtin its arguments, until one needs coercing or the builtin fails.

function cut($text, $from) { return substr($text, $from) . strtoupper($text); }
function repeated(string $text, int $times) { return str_repeat($text . '-', $times); }
function inner(string $text, int $times) { return strlen(repeated($text, $times)); }

for ($i = 0; $i < 8; $i++) {
    cut("word$i", 2);
    inner("word$i", 2);
}
$stringable = new class { public function __toString() { return 'object'; } };
foreach ([[12345, 1], ['word', '1'], [$stringable, 2.0], [[], 1]] as $arguments) {
    try {
        echo cut(...$arguments), "\n";
    } catch (TypeError $error) {
        echo $error->getMessage(), "\n";
    }
}
try {
    inner('late', -1);
} catch (ValueError $error) {
    echo $error->getMessage(), ' on line ', $error->getLine(), "\n", $error->getTraceAsString(), "\n";
}

class Mortal { public function __destruct() { echo 'gone '; } }

function drain(array $list)
{
    while (count($list) > 1) {
        $last = $list[count($list) - 1][0];
        array_pop($list);
        echo is_object($last) ? 'object' : $last, count($list), ' ';
        $last = null;
    }
}
drain([0, [new Mortal], ...array_map(fn ($n) => ["s$n"], range(1, 8))]);
echo "\n";

function shown($x) { return [round($x), floor($x), pow($x, 2)]; }
foreach ([1.5, 2.5, 3.5, 4.5, 5.5, 6, '7.5'] as $x) {
    echo json_encode(shown($x), JSON_PRESERVE_ZERO_FRACTION);
}
echo "\n";

function truth($text) { return $text ? 'y' : 'n'; }
echo implode(array_map(truth(...), ['a', 'b', 'c', 'd', 'e', '', '0', '00', '0.0', ' ', 0, new ArrayObject])), "\n";
