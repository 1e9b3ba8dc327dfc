<?php
// A loop at the top level keeps its variables in registers, while functions change them by name.

function meddle(int $i) { global $total; if ($i === 7) { $total = "$total.5"; } }
function rebind(int $i) { if ($i === 9) { $GLOBALS['step'] = &$GLOBALS['other']; } }

$total = 0;
$step = 1;
$other = 100;
for ($i = 0; $i < 14; $i++) {
    $total += $step;
    meddle($i);
    rebind($i);
    $step++;
    echo $total, ' ';
}
echo $other, "\n";
