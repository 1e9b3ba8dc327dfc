<?php
// A failure is never taken for a value, however many types the value may have.
set_error_handler(function ($level, $message) { echo "$message\n"; });

function half($text) { return $text * 0.5; }

for ($round = 0; $round < 12; $round++) {
    echo half($round < 10 ? "$round.5" : '7 dwarfs'), "\n";
}

function &element(array &$values, $round) {
    if ($round > 9) throw new Exception("round $round");
    return $values[$round % 3];
}

function bind($round) {
    $values = [1, 'two', [3]];
    $bound = &element($values, $round);
    return gettype($bound);
}

for ($round = 0; $round < 14; $round++) {
    try {
        echo bind($round), "\n";
    } catch (Exception $exception) {
        echo $exception->getMessage(), "\n";
    }
}
