<?php
// Reads through ?-> chains that end at every depth.

final class Link
{
    public function __construct(public ?Link $next, public int $value) {}
}

function fourth(?Link $link): int
{
    return $link?->next?->next?->next?->value ?? 0;
}

$links = [null];
for ($length = 1; $length < 8; $length++) {
    $links[] = new Link($links[$length - 1], $length);
}
$sum = 0;
for ($round = 0; $round < 500_000; $round++) {
    foreach ($links as $link) {
        $sum += fourth($link);
    }
}
echo $sum, "\n";
