<?php
// Interpolation, appending, reading by byte, and string builtins: run-length coding of generated records.

function runLengths(string $text): string
{
    $coded = '';
    for ($start = 0, $length = strlen($text); $start < $length; $start = $end) {
        $end = $start + 1;
        while ($end < $length && $text[$end] === $text[$start]) {
            $end++;
        }
        $coded .= ($end - $start) . $text[$start];
    }
    return $coded;
}

$checksum = 0;
for ($id = 0; $id < 100_000; $id++) {
    $padding = str_repeat('-', $id % 13);
    $fields = explode(';', "item $id;$padding;keeper");
    $checksum ^= crc32(runLengths(strtoupper(implode('|', $fields))));
}
echo $checksum, "\n";
