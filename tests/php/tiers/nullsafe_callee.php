<?php
// Paths that have prepared different callees meet before the call is made.
declare(nullsafe='call');

class Logger { function note($text) { return "noted $text"; } }

function say($text) { echo "[$text]"; return $text; }
function note(?Logger $logger, $text) { return $logger?->note(say($text)); }

$lasting = new Logger;
for ($round = 0; $round < 8; $round++) {
    $logger = $round % 3 == 1 ? null : $lasting;
    echo json_encode([note($logger, $round), ($round & 1 ? new Logger : null)?->note($logger?->note($round))]), "\n";
}
