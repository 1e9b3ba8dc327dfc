<?php

require __DIR__ . '/../report.inc';

$cases = [
    [FILTER_VALIDATE_INT, 0, [' -12 ', '012', '9223372036854775808', '']],
    [FILTER_VALIDATE_INT, FILTER_FLAG_ALLOW_HEX | FILTER_FLAG_ALLOW_OCTAL, ['0x1F', '017', '08']],
    [FILTER_VALIDATE_FLOAT, FILTER_FLAG_ALLOW_THOUSAND, ['1,234.5', '12,34', '1e3', '1e999']],
    [FILTER_VALIDATE_BOOL, FILTER_NULL_ON_FAILURE, ['Yes', 'off', 'maybe']],
    [FILTER_VALIDATE_EMAIL, 0, ['a.b+c@example.test', 'a..b@example.test', 'a@localhost', '"a"@[192.0.2.1]']],
    [FILTER_VALIDATE_URL, 0, ['https://example.test/a?b', 'http://under_score', 'mailto:a@b', '/relative']],
    [FILTER_VALIDATE_IP, FILTER_FLAG_NO_PRIV_RANGE, ['192.0.2.1', '10.0.0.1', '2001:db8::1', '1.2.3.04']],
    [FILTER_SANITIZE_SPECIAL_CHARS, 0, ["<a>\n"]],
];
foreach ($cases as [$filter, $flags, $values]) {
    show(filter_var($values, $filter, $flags | FILTER_REQUIRE_ARRAY));
}
show(filter_var('9', FILTER_VALIDATE_INT, ['options' => ['max_range' => 5, 'default' => 1]]), filter_var([1]));
show(filter_var(['a', ['b']], FILTER_CALLBACK, ['options' => 'strtoupper']));
show(filter_var_array(['id' => '7'], ['id' => FILTER_VALIDATE_INT, 'absent' => FILTER_DEFAULT]));
attempt(fn() => filter_var('a', FILTER_VALIDATE_REGEXP));

$_GET['forged'] = '1';
show(filter_input(INPUT_GET, 'forged'), filter_has_var(INPUT_GET, 'forged'));
