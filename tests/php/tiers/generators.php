<?php
// A generator goes on in native code after each yield, in the middle of nested loops.

function pairs(array $rows)
{
    $total = 0;
    foreach ($rows as $name => $row) {
        for ($i = 0; $i < count($row); $i++) {
            $total += (yield "$name$i" => $row[$i]) ?? 1;
        }
        yield $total;
    }
    return $total;
}

for ($round = 0; $round < 4; $round++) {
    $pairs = pairs(['a' => [1, 2.5, 'x'], 'b' => [], 7 => [[0], null, $round]]);
    while ($pairs->valid()) {
        echo $pairs->key(), '=', json_encode($pairs->current()), ' ';
        $pairs->send($round > 1 ? 0.5 : null);
    }
    echo $pairs->getReturn(), "\n";
}
