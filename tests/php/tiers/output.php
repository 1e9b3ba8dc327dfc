<?php
// Hot code prints text, then other things, through a handler that looks at its caller and may throw.
function page($item, array $row) {
    echo '<', $item, $item . '!', '>';
    unset($row['a'], $row[$item]);
    return count($row);
}
$stringable = new class { function __toString() { return 'object'; } };
foreach (['a', 'b', 'c', 'd', 'e', 7, '7', 2, null, 'f'] as $item) {
    $row = ['a' => 1, 'b' => 2, 7 => 3];
    echo page($item ?? 'none', $row), count($row), ' ';
}
for ($i = 0; $i < 8; $i++) {
    $value = $i < 6 ? "text$i" : $stringable;
    echo $value;
}
echo "\n";

function noisy(int $round) {
    $word = "round$round ";
    echo $word;
    return $word;
}
ob_start(fn ($text) => str_contains($text, '7') ? throw new Exception('seven') : strtoupper($text), 1);
try {
    for ($i = 0; $i < 9; $i++) {
        noisy($i);
    }
} catch (Exception $error) {
    echo $error->getMessage(), ' in ', $error->getTrace()[1]['function'], "\n";
}
