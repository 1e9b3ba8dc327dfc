<?php
use BcMath\Number;

require __DIR__ . '/../report.inc';

function n(string|int $number): Number
{
    return new Number($number);
}

function text(mixed ...$numbers): void
{
    echo implode(' ', array_map(fn($number) => "$number/$number->scale", $numbers)), "\n";
}

var_dump($price = n('019.90'));
text($price + 1, '0.005' - $price, $price * $price, $price / 4, $price / 7, n(1) / 3, $price % 3, $price ** 2, $price ** -1, -$price, n('-0.00'));
text($price->add('0.001', 2), $price->sub(20), $price->mul('1.1', 0), $price->div(3, 4), $price->mod('0.7', 1), ...$price->divmod(6));
text(n(2)->sqrt(), n('6.25')->sqrt(), n(2)->sqrt(3), n('1.5')->pow(3, 1), n('2.0')->pow(0), n(2)->pow(-2), n(4)->powmod(13, 497), n(0) / 5, n('1.000') / 1);
text($price->floor(), $price->ceil(), $price->round(), $price->round(4), $price->round(-1), n('2.5')->round(0, RoundingMode::HalfEven));
$count = n('1.5');
$count++;
$count *= 2;
--$count;
text($count);
show($price == '19.9', $price > 19, 20 <=> $price, $price == n('19.900'), $price->compare('19.99', 1), $price == 'x', $price == null, (bool) $price, boolval(n('0.0')));
show($price, (array) $price, serialize($price), unserialize(serialize($price)) == $price, clone $price == $price, isset($price->value));

attempt(fn() => n('1e3'));
attempt(fn() => $price + 'x');
attempt(fn() => 'x' - $price);
attempt(fn() => $price + 1.5);
attempt(fn() => $price + []);
attempt(fn() => $price + null);
attempt(fn() => $price + true);
attempt(fn() => $price < 19.5);
attempt(fn() => $price & 1);
attempt(fn() => (int) $price);
attempt(fn() => $price / 0);
attempt(fn() => $price % 0);
attempt(fn() => $price ** '0.5');
attempt(fn() => $price ** '99999999999999999999');
attempt(fn() => n(0) ** -1);
attempt(fn() => $price->pow('0.5'));
attempt(fn() => $price->pow('99999999999999999999'));
attempt(fn() => $price->powmod(1, 2));
attempt(fn() => n(1)->powmod('1.5', 2));
attempt(fn() => n(1)->powmod(-1, 2));
attempt(fn() => n(1)->powmod(1, '2.5'));
attempt(fn() => n(-1)->sqrt());
attempt(fn() => $price->add('x'));
attempt(fn() => $price->add([]));
attempt(fn() => $price->add(1, -1));
attempt(fn() => $price->value = '1');
attempt(fn() => $price->other = 1);
attempt(fn() => $price->__construct(1));
attempt(fn() => unserialize('O:13:"BcMath\Number":1:{s:5:"value";s:1:"x";}'));
