<?php
// An int that is given for a float.

function widen(float &$number) { return 1; }

function widened() {
    $alias = &$number;
    for ($round = 0; $round < 6; $round++) {
        $number = $round;
        widen($number);
        var_dump($number);
    }
}
widened();

// A builtin leaves its argument as it was.
function logarithms() {
    for ($base = 6; ; $base--) log(2, $base);
}
try {
    logarithms();
} catch (ValueError $error) {
    var_dump($error->getTrace()[0]['args']);
}
