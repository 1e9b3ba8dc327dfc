<?php
// Code that is warm on one kind of number meets the others.

function arithmetic($a, $b) { return [$a + $b, $a - $b, $a * $b, $a <=> $b, $a < $b, $a <= $b, $a == $b, $a === $b, !($a >= $b)]; }
function divide($a, $b) { try { return $a / $b; } catch (Error $e) { return $e->getMessage(); } }
function integers($a, $b) { try { return [$a % $b, intdiv($a, $b), $a << $b, $a >> $b]; } catch (Error $e) { return $e->getMessage(); } }
function step($a) { $a++; $b = $a; $b--; $b--; return [$a, $b, $a + 5, $a - 5, abs($b)]; }

$numbers = [7, 2, 3, 0, -1, 64, PHP_INT_MAX, PHP_INT_MIN, 9007199254740993, 0.5, -0.0, INF, NAN, '12'];
foreach (['arithmetic', 'divide', 'integers'] as $function) {
    $digest = '';
    foreach ($numbers as $a) {
        foreach ($numbers as $b) {
            if ($function !== 'integers' || (is_int($a) && is_int($b))) {
                $digest .= serialize($function($a, $b));
            }
        }
    }
    echo $function, ' ', md5($digest), "\n";
}
foreach ([1, 2, 3, 4, PHP_INT_MAX, PHP_INT_MIN, 1.5] as $a) {
    echo json_encode(step($a)), "\n";
}
for ($i = PHP_INT_MAX - 5, $n = 0; $n < 8; $n++) {
    $i++;
}
var_dump($i);
