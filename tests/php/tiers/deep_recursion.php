<?php
// ini: memory_limit=1G
// Near the end of the native stack, calls go on in the interpreter.

function depth(int $n): int { return $n === 0 ? 0 : 1 + depth($n - 1); }

echo depth(3_000_000), "\n";
