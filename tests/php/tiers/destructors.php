<?php
// Destructors run at the same points in both tiers, and may change what the hot code reads.

final class Noisy
{
    public static int $ended = 0;
    public function __construct(public int $id) {}
    public function __destruct() { self::$ended++; echo "~$this->id "; }
}

function make(int $id) { return $id < 6 ? new stdClass : new Noisy($id); }
function overwrite(int $id) { $a = make($id); $a = null; return Noisy::$ended; }
function at_return(int $id) { $a = make($id); return Noisy::$ended; }
function in_array_of(int $id) { $all = [make($id), make($id + 100)]; $all[0] = 1; return Noisy::$ended; }
function temporary(int $id) { return make($id) ? Noisy::$ended : -1; }

for ($id = 0; $id < 12; $id++) {
    echo overwrite($id), ' ', at_return($id), ' ', Noisy::$ended, ' ', in_array_of($id), ' ', temporary($id), "\n";
}
