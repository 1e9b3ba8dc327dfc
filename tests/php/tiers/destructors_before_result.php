<?php
// What a call lets go of is destructed before the result is assigned, and an exception there prevents that.
class Witness {
    function __construct(private bool $throws = false) {}

    function __destruct() {
        echo "sees {$GLOBALS['result']}\n";
        if ($this->throws) throw new Exception('thrown');
    }
}

function compute($round) {
    $local = $round > 8 ? new Witness($round == 11) : null;
    return $round;
}

for ($round = 0; $round < 13; $round++) {
    try {
        $result = compute($round);
    } catch (Exception) {
        echo "still $result\n";
    }
}
for ($round = 0; $round < 6; $round++) {
    $result = "round $round";
    $result = gettype(new Witness);
    $result = "round $round";
    $result = get_class(new Witness);
}
