<?php
// nullable_intersection.php, with no types.

interface Weighed {}
interface Labelled {}

final class Parcel implements Weighed, Labelled
{
    public function __construct(public int $grams) {}
}

function heavier($best, $item)
{
    return $best === null || ($item !== null && $item->grams > $best->grams) ? $item : $best;
}

$items = [null, new Parcel(3), new Parcel(9), null, new Parcel(4), new Parcel(12), null, new Parcel(7)];
$sum = 0;
for ($round = 0; $round < 300_000; $round++) {
    $best = null;
    foreach ($items as $item) {
        $best = heavier($best, $item);
        $sum += $best === null ? 0 : $best->grams;
    }
}
echo $sum, "\n";
