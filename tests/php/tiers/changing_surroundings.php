<?php
// Hot code calls something that changes a variable, a name or an object behind its back.

echo "an autoloader\n";
spl_autoload_register(function ($class) {
    $GLOBALS['number'] = 1.5;
    eval("class $class { const VALUE = 2; }");
});
for ($round = 0; $round < 9; $round++) {
    $number = 1;
    $late = $round == 7 ? Late::VALUE : 0;
    echo $number + $late, ' ';
}

echo "\nan output handler\n";
ob_start(function ($text) { $GLOBALS['number'] = '7'; return $text; }, 1);
for ($round = 0; $round < 9; $round++) {
    $number = 1;
    if ($round > 5) echo '.';
    $sum = $number + 1;
}
ob_end_flush();
echo $sum;

echo "\na global that is unset, then bound\n";
function forget() { unset($GLOBALS['count']); }
function bind() { $GLOBALS['alias'] = &$GLOBALS['count']; }
for ($round = 0, $count = 1; $round < 14; $round++) {
    $count = ($count ?? 50) + 1;
    if ($round == 6) forget();
    if ($round == 9) bind();
    if ($round > 9) $alias = -$round;
    echo $count ?? '-', ' ';
}

echo "\nan alias of a class\n";
class Plain {}
function classify($value) { return $value instanceof Alias ? 'alias ' : 'other '; }
for ($round = 0; $round < 9; $round++) {
    if ($round == 7) class_alias(Plain::class, 'Alias');
    echo classify(new Plain);
}

echo "\nan object that becomes lazy\n";
class Counter {
    function __construct(public $count = 1) {}

    function total($turningPoint) {
        for ($round = 0, $total = 0; $round < 20; $round++) {
            $total += $this->count++;
            if ($round == $turningPoint) {
                new ReflectionClass($this)->resetAsLazyProxy($this, fn () => new Counter(100));
            }
        }
        return $total;
    }
}
foreach ([99, 10, 3] as $turningPoint) echo new Counter()->total($turningPoint), ' ';

echo "\na closure that lets go of itself\n";
function once() {
    $text = str_repeat('kept', 2);
    $closure = function () use (&$closure, $text) { $closure = null; return [str_repeat('else', 2), $text][1]; };
    unset($text);
    return $closure();
}
for ($round = 0; $round < 6; $round++) echo once(), ' ';
echo "\n";
