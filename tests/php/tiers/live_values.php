<?php
// A side exit, or a call, in the middle of an expression, while more values are live than there are registers.

function opaque(float $x): float
{
    static $calls = 0;
    return fmod($x, 7.0) + ++$calls * 0.0 + sin(0.0);
}

function crowded(array $items): string
{
    [$a, $b, $c, $d, $e, $f, $g, $h, $i, $j, $k, $l, $m, $n, $o, $p, $q, $r] = range(0.5, 17.5);
    [$count, $text, $flag, $list] = [0, '', false, []];
    foreach ($items as $key => $item) {
        $a += $b * 0.5; $b += $c * 0.5; $c += $d * 0.5; $d += $e * 0.5; $e += $f * 0.5; $f += $g * 0.5;
        $g += $h + opaque($a) + $i;
        $h -= $i; $i += $j; $j -= $k; $k += $l; $l -= $m; $m += $n; $n -= $o; $o += $p; $p -= $q; $q += $r;
        $flag = !$flag;
        $list[] = [$count++, $flag, "$text.", $a * $b + $item * 2 + $q * $r, $key];
        $text .= $key;
    }
    return json_encode([$a, $b, $c, $d, $e, $f, $g, $h, $i, $j, $k, $l, $m, $n, $o, $p, $q, $count, $text, end($list)]);
}

echo crowded(range(1, 12)), "\n";
echo crowded([...range(1, 10), 2.5, '3', 'name' => PHP_INT_MAX, 4]), "\n";

function pair($first, $second) { return [$first, $second]; }
function half($n) { return $n / 2; }

// The exit comes while two calls are being prepared, inside an inlined third.
function nested($n, string $tag) { return pair("<$tag>", pair(new ArrayObject([$n]), half($n))); }
foreach ([2, 4, 6, 8, 10, 12, 7, '9', 1.5, 14] as $n) {
    echo json_encode(nested($n, "t$n"));
}
echo "\n";
