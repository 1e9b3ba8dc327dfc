<?php
require __DIR__ . '/../support.php';

interface Named { public string $name { get; } }
class Person implements Named {
    public $plain;
    public string $first = 'ada' { set => ucfirst($value); }
    public string $name { get => "$this->first Lovelace"; }
    public int $age = 0 { set(int|string $years) { $this->age = (int) $years; } }
    public $secret { set { echo __PROPERTY__, " set\n"; } }
    private array $store = [];
    public array $items { &get => $this->store; }
}
class Shouter extends Person {
    public $plain { get => [parent::$plain::get()]; }
    public string $name { get => strtoupper(parent::$name::get()); }
}
$person = new Shouter;
attempt(fn() => [$person->first = 'augusta', $person->name, $person->plain, isset($person->name)]);
attempt(function () use ($person) { $person->age = '36 years'; $person->age++; $person->items[] = 1; return [$person->age, $person->items]; });
attempt(fn() => $person->name = 'x');
attempt(fn() => $person->secret = 1);
attempt(fn() => $person->secret);
attempt(fn() => $person->plain[] = 1);
attempt(function () use ($person) { unset($person->first); });
attempt(function () use ($person) { foreach ($person as &$value); });
echo json_encode($person), "\n", json_encode(get_object_vars($person)), "\n", json_encode((array) $person), "\n";
attempt(fn() => new class { public $label = __PROPERTY__; }->label);
