<?php
// Short-lived objects, typed properties, and a call site that sees three classes.

final class Point
{
    public function __construct(public readonly int $x, public readonly int $y) {}
}

interface Move
{
    public function apply(Point $point): Point;
}

final class Shift implements Move
{
    public function __construct(private int $distance) {}

    public function apply(Point $point): Point
    {
        return new Point($point->x + $this->distance, $point->y + 1);
    }
}

final class Shear implements Move
{
    public function apply(Point $point): Point
    {
        return new Point($point->y, $point->x + $point->y);
    }
}

final class Wrap implements Move
{
    public function apply(Point $point): Point
    {
        return new Point($point->x % 1009, $point->y % 997);
    }
}

$moves = [new Shift(7), new Shear(), new Shift(3), new Wrap()];
$point = new Point(0, 0);
$sum = 0;
for ($round = 0; $round < 500_000; $round++) {
    foreach ($moves as $move) {
        $point = $move->apply($point);
    }
    $sum += $point->x;
}
echo $sum, "\n";
