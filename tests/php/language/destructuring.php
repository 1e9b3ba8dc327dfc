<?php
require __DIR__ . '/../support.php';

[$a, [, $b]] = [1, [2, 3]];
['y' => $y, 'x' => $x] = ['x' => 'ex', 'y' => 'why'];
[$a, $b] = [$b, $a];
list($none) = null;
[$letter] = 'text';
[$present, $absent] = [0];
foreach ([[1, ['k' => 2]]] as [$first, ['k' => $second]]) echo "$first$second\n";
echo brief([$a, $b, $x, $y, $none, $letter, $absent]), "\n";
