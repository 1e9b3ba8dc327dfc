<?php
function show($value, $depth = 3) {
    if (is_array($value)) {
        $text = '[' . count($value);
        foreach ($depth ? array_slice($value, -5, null, true) : [] as $key => $element) {
            $text .= " $key=" . show($element, $depth - 1);
        }
        return "$text]";
    }
    if ($value instanceof Node) {
        $name = $value::class . $value->serial . (SHOWS_IDS ? '/' . spl_object_id($value) : '');
        return $name . ($depth ? show(array_values((array) $value), $depth - 1) : '');
    }
    return is_object($value) ? $value::class : var_export($value, true);
}
function report(Throwable $error) {
    echo $error::class, ' ', $error->getLine(), ': ', $error->getMessage(), "\n";
}
function on_warning($level, $message, $file, $line) {
    // PHP 8.4, which may be the reference, does not have these.
    foreach (['not representable', 'NAN', 'null as', 'Increment on', 'Cannot use', 'loses precision'] as $new) {
        if (str_contains($message, $new)) return;
    }
    echo "warning $line: $message\n";
}
function fail_if($condition) { if ($condition) throw new Exception('failed'); }
function same($value) { return $value; }
function first($a, $b) { return $a; }
function second($a, $b = null) { $a = $b; return $a; }
function replace(&$place, $value) { $old = $place; $place = $value; return $old; }
function add_to(&$place, $step) { return $place += $step; }
function with(array $array, $key, $value) { $array[$key] = $value; return $array; }
function counter() { static $count = 0; return ++$count; }
function as_nullable_int(?int $value): ?int { return $value; }
function as_float(float $value): float { return $value; }
function as_string($value): ?string { return $value; }
function as_number(int|string $value): int|float { return $value; }
function as_bool(bool $value): bool { return $value; }
function widen(float &$value) { return $value; }
function spell(string &$value) { return $value; }
function &alias(&$value) { return $value; }
function clear(&...$places) { foreach ($places as &$place) $place = 0; return count($places); }
function as_node(?Node $node = null): ?Node { return $node; }
function loud_if_late($count = 0, $next = null) {
    return Node::$round > 14 ? new Loud($count, $next) : new Leaf($count, $next);
}
function sum(...$numbers) { $sum = 0; foreach ($numbers as $number) $sum += $number; return $sum; }
function depth($levels) { return $levels > 0 ? depth($levels - 1) + 1 : 0; }
function arguments($a, $b) { $a = 0; return func_get_args(); }
function finishing($value, &$place) { try { return $place; } finally { $place = $value; } }
function exchange_global($value) { global $xa; $old = $xa; $xa = $value; return $old; }
function trace($a, $b) { return callers($b); }
// A program may feed this its own result, so it is cut short.
function callers($unused) { $frame = debug_backtrace()[1]; return $frame['line'] . substr(show($frame['args'], 1), 0, 200); }
function suit($number) { return $number & 1 ? Suit::Odd : Suit::Even; }
function meddling($does) { $local = $does ? new Meddler : null; return Node::$total; }
function each_of($array) { foreach ($array as $key => $value) yield $key => $value; }

enum Suit: int { case Even = 0; case Odd = 1; }

// Its destructor looks at, and changes, what the code around it may have in registers.
class Meddler {
    function __destruct() {
        echo 'meddles', show($GLOBALS['xa'] ?? null, 0), ' ';
        $GLOBALS['ia'] = Node::$total = 5;
        Node::$shared = [Node::$last = 'gone'];
    }
}

class Bag implements ArrayAccess, Countable, IteratorAggregate {
    function __construct(private array $items) {}
    function offsetGet($key): mixed { return $this->items[$key] ?? null; }
    function offsetSet($key, $value): void { $this->items[$key ?? 0] = $value; }
    function offsetExists($key): bool { return isset($this->items[$key]); }
    function offsetUnset($key): void { unset($this->items[$key]); }
    function count(): int { return count($this->items); }
    function getIterator(): Generator { yield from $this->items; }
    function __invoke($value) { return $this->items; }
}

class Node {
    const KIND = 1;
    public static $round = 0, $serials = 0, $total = 0, $text = '', $shared = [1, 2, 3], $last;
    public static int|string|null $label = null;
    public $serial;
    public float $weight = 0.5;
    public $name = 'n';
    public array $items = [5, 6, 7, 8];
    public $value;
    public readonly int $fixed;
    public $doubled { get => $this->count * 2; set { $this->count = $value; } }
    function __construct(public int $count = 0, public ?Node $next = null) {
        $this->fixed = $this->serial = ++self::$serials;
    }
    function __clone() { $this->serial = ++self::$serials; }
    function __toString() { return "node$this->serial"; }
    function __get($name) { return $this->items; }
    function __set($name, $value) { $this->items = [$value]; }
    function __call($name, $arguments) { return $arguments; }
    function &slot() { return $this->value; }
    function origin() { return static::class; }
    static function tally() { static $calls = 0; return static::KIND + $calls++; }
    static function make() { return new static(2); }
    function size() { return $this->count; }
    function kind() { return static::KIND; }
    function bump($step = 1) { return $this->count += $step; }
    function items() { return $this->items; }
    function next(): ?Node { return $this->next; }
    function itself(): static { return $this; }
    function link(?Node $next) { $this->next = $next; return $this; }
    function swap($value) { $old = $this->value; $this->value = $value; return $old; }
    function getter() { return fn($p) => $this->value ?? $p; }
    function visit($value) { return $value; }
}
