<?php

require __DIR__ . '/../attempt.inc';

enum Unit
{
    case One;
}

class Wrapped implements JsonSerializable
{
    public function __construct(private $value) {}

    public function jsonSerialize(): mixed
    {
        return $this->value;
    }
}

$value = ['text' => "</a> & \"é\" '😀'\u{2028}\x01\x7f", 'numbers' => [1.0, -0.0, 1e25, '12', '1e3'], 'empty' => [[], new stdClass()]];
foreach ([0, 15, JSON_FORCE_OBJECT | JSON_NUMERIC_CHECK, JSON_UNESCAPED_UNICODE | JSON_UNESCAPED_SLASHES,
    JSON_PRETTY_PRINT | JSON_PRESERVE_ZERO_FRACTION] as $flags) {
    echo json_encode(new Wrapped($value), $flags), "\n";
}

$loop = new stdClass();
$loop->self = [$loop];
foreach ([$loop, [NAN], ["a\xffb\xe2\x82c" => "\xf0\x9f"], Unit::One, [[[1]]], [[[]]], [[new stdClass()]]] as $value) {
    attempt(fn () => [json_encode($value, 0, 2), json_encode($value, JSON_PARTIAL_OUTPUT_ON_ERROR, 2), json_last_error_msg()]);
}
attempt(fn () => json_encode("a\xffb\xe2\x82c\xed\xa0\x80", JSON_INVALID_UTF8_SUBSTITUTE));
attempt(fn () => json_encode(INF, JSON_THROW_ON_ERROR));

$texts = ['{"a":{"7":[1,2.0,-0,1E2]},"":null}', '"\ud83d\ude00\u00e9\n"', '12345678901234567890', ' true ', 'TRUE', '[1,]', '[1}',
    '"\ud83d"', '"\udc00"', "\"\t\"", "\"\xff\"", '{"\u0000a":1}', '01', '-', '"a', '[[[[1]]]]', '[[[[', '1 2', "[\0]"];
foreach ($texts as $text) {
    attempt(fn () => [json_decode($text, depth: 4), json_last_error_msg(), json_validate($text, 4)]);
}
attempt(fn () => json_decode('[12345678901234567890, {"1": 2}]', true, flags: JSON_BIGINT_AS_STRING));
var_dump(json_decode('{"a":{"b":{}},"c":{}}'));
