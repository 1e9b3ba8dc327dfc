<?php
// Writes through ?-> chains that end at every depth.

final class Link
{
    public function __construct(public ?Link $next, public int $value) {}
}

function addToThird(?Link $link, int $amount): void
{
    $link?->next?->next?->value += $amount;
}

$links = [null];
for ($length = 1; $length < 8; $length++) {
    $links[] = new Link($links[$length - 1], $length);
}
for ($round = 0; $round < 500_000; $round++) {
    foreach ($links as $length => $link) {
        addToThird($link, $length);
    }
}
echo array_sum(array_column(array_slice($links, 1), 'value')), "\n";
