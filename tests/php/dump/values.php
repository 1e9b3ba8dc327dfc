<?php

require __DIR__ . '/../attempt.inc';

enum Suit: string
{
    case Hearts = 'h';
}

class Card
{
    public int $unset;
    public $self;
    protected $suit = Suit::Hearts;
    private $notes = ["it's" => "a\0\\", -1 => 1e100, 0 => -0.0];
}

$card = new Card();
$card->self = $card;
$shared = 0.1 + 0.2;
$value = [$card, &$shared, (object) [1 => true], PHP_INT_MIN, null, new class { private $hidden = 1.0; }];
var_dump($value);
array_pop($value);
print_r($value);
var_export($value);

$loop = [1];
$loop[] = &$loop;
var_dump($loop);
print_r($loop);
attempt(fn () => count($loop, COUNT_RECURSIVE));
debug_zval_dump([str_repeat('a', 2), 'literal', 1.5]);

foreach ([['0x1A', 0], ['0b11', 0], ['017', 0], ['0o17', 0], [' -zz', 36], ['99999999999999999999', 16], ['12', 1]] as $arguments) {
    attempt(fn () => intval(...$arguments));
}
attempt(fn () => array_map('get_debug_type', [1.0, $card, new class extends Card {}, null]));
