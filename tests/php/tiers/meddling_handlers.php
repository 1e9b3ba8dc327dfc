<?php
// Error handlers and destructors that change what hot code has already read.

class Box
{
    public static $shared = 1;
    public $value = 1;
    public $items = [1, 2, 3];
}

$box = new Box;
$scale = 1;

function total(Box $box, array $row)
{
    global $scale;
    $before = [$box->value, count($box->items), Box::$shared, $scale];
    $missing = $row['key'];
    return [$before, [$box->value, count($box->items), Box::$shared, $scale], $missing];
}

set_error_handler(function () use ($box) {
    [$box->value, $box->items, Box::$shared, $GLOBALS['scale']] = [$box->value . 'x', [], 0.5, 'big'];
});
for ($i = 0; $i < 12; $i++) {
    echo json_encode(total($box, $i < 8 || $i == 10 ? ['key' => $i] : [])), "\n";
}

class Meddler
{
    public function __construct(private ?Box $box) {}

    public function __destruct()
    {
        if ($this->box) {
            $this->box->items = ['replaced'];
            $this->box->value = [];
        }
    }
}

function churn(Box $box): array
{
    $seen = [];
    for ($i = 0; $i < 12; $i++) {
        $items = $box->items;
        $first = $box->items[0];
        $held = new Meddler($i == 9 ? $box : null);
        $held = null;
        $seen[] = [$first, $items[0], $box->items[0], $box->value];
    }
    return array_slice($seen, 8);
}
echo json_encode(churn(new Box)), "\n";

// At the top level, the handler reaches the loop's own variables.
set_error_handler(function () { $GLOBALS['sum'] = '100'; unset($GLOBALS['list']); });
for ($i = 0, $sum = 0, $list = range(0, 8); $i < 12; $i++) {
    $sum += $i < 10 ? $list[$i] : 1;
}
var_dump($sum, isset($list));
