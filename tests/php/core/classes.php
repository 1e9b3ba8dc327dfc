<?php
require __DIR__ . '/../support.php';

interface Shape {}
class Polygon implements Shape { public $sides = 3; protected $area; private $id = 1; static $made = 0; private function secret() {} function view() { return get_object_vars($this); } }
#[AllowDynamicProperties] class Square extends Polygon {}
$square = new Square;
$square->id = 'dynamic';
$square->{7} = null;
attempt(fn() => [get_object_vars($square), $square->view(), get_class_vars('Square'), get_class_methods($square)]);
echo json_encode(get_mangled_object_vars($square)), "\n";
attempt(fn() => [get_parent_class($square), get_parent_class('Polygon'), class_parents($square), is_a('Square', 'Shape'), is_a('Square', 'shape', true), is_subclass_of($square, 'Square')]);
attempt(fn() => [method_exists('Square', 'secret'), method_exists($square, 'SECRET'), property_exists('Square', 'id'), property_exists($square, '7')]);
attempt(fn() => [class_exists('Shape'), interface_exists('Shape'), in_array('Square', get_declared_classes())]);
attempt(fn() => get_class_methods('Circle'));
attempt(fn() => class_implements('Circle', false));
attempt(fn() => [is_callable([$square, 'secret']), is_callable([$square, 'secret'], true, $name), $name, is_callable('Square::view')]);
