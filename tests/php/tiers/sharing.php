<?php
// Native code borrows values without counting them. A write must still not show through a copy.

function append_self(array $a) { $a[] = $a; $a[0] = $a; return $a; }
function keep_old(array $a) { $old = $a[0]; $a[0][] = 1; return [$old, $a]; }
function double(string $s) { $t = $s; $s .= $s; $s .= '!'; return "$t $s"; }
function swap_in(Box $box) { return [$box->items, $box->replace(), $box->items]; }
function grow(Box $box) { foreach ($box->items as $item) { $box->items[] = $item; } return count($box->items); }
function by_reference(array &$a, $key) { $a[$key] = ($a[$key] ?? 0) + 1; $a['list'][] = $key; }

final class Box
{
    public array $items = [];
    public string $text = '';

    public function replace(): int
    {
        $this->items = [count($this->items) . 'x'];
        return 1;
    }

    public function twice(): string
    {
        $before = $this->text;
        $this->text .= $this->text . 'a';
        return $before;
    }
}

$box = new Box;
$counts = [];
for ($i = 0; $i < 6; $i++) {
    $snapshot = $counts;
    by_reference($counts, $i % 2 ? 'odd' : $i);
    echo json_encode([append_self([$i]), keep_old([[$i]]), double("s$i"), swap_in($box), grow($box), $box->twice(), $snapshot]), "\n";
}
