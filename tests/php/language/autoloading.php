<?php
require __DIR__ . '/../support.php';

spl_autoload_register($loader = function (string $class) {
    echo "load $class\n";
    if ($class === 'Shelter') { class Shelter { function adopt(): Animal { return new Animal; } } }
    if ($class === 'Animal') { class Animal extends Shelter { function adopt(): Cat { return new Cat; } } }
    if ($class === 'Cat') { class Cat extends Animal {} echo "cat is ready: ", brief(new Cat instanceof Shelter), "\n"; }
    if ($class === 'Broken') { throw new LogicException('no file'); }
});
attempt(fn() => (new Animal)->adopt()::class);
attempt(fn() => [new stdClass instanceof Unknown, class_exists('Unknown', false), class_exists('not a name')]);
attempt(fn() => class_exists('\Unknown'));
attempt(function () { class Orphan extends Broken {} });
attempt(fn() => class_exists('Orphan', false));
attempt(function () { class Stray implements Missing {} });
attempt(function () { class User { use Shelter; } });
spl_autoload_register(fn($class) => print("first $class\n"), prepend: true);
attempt(fn() => interface_exists('Absent'));
attempt(fn() => [spl_autoload_unregister($loader), spl_autoload_unregister($loader), count(spl_autoload_functions())]);
attempt(fn() => [class_alias('Cat', 'Feline'), new Cat instanceof Feline, Feline::class, (new Feline)::class]);
