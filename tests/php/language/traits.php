<?php
require __DIR__ . '/../support.php';

trait Greets {
    public static int $count = 0;
    const PREFIX = '> ';
    public $volume = 1;
    abstract function name(): string;
    function hello() { static $calls = 0; return self::PREFIX . $this->name() . ' ' . ++$calls . ' ' . __TRAIT__ . ' ' . __CLASS__; }
    function bye() { return 'bye'; }
    static function bump() { return ++static::$count; }
}
trait Mumbles { function hello() { return '...'; } function bye() { return '..'; } }
trait Both { use Greets, Mumbles { Greets::hello insteadof Mumbles; Mumbles::bye insteadof Greets; Mumbles::hello as protected mumble; } }
class Base { function bye() { return 'base'; } function name(): string { return 'base'; } }
class Host extends Base { use Both { hello as greet; } public $volume = 1; function quiet() { return $this->mumble(); } }
class Guest { use Greets { bye as private; } function name(): string { return 'guest'; } }
$host = new Host;
attempt(fn() => [$host->hello(), $host->hello(), $host->greet(), $host->bye(), $host->quiet(), (new Guest)->hello()]);
attempt(fn() => [Host::bump(), Host::bump(), Guest::bump()]);
attempt(fn() => $host->mumble());
attempt(fn() => (new Guest)->bye());
attempt(fn() => Greets::PREFIX);
attempt(fn() => Greets::bump());
attempt(fn() => new Greets);
echo implode(' ', get_class_methods('Host')), ' / ', implode(' ', class_uses($host)), "\n";
