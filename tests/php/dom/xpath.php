<?php

require __DIR__ . '/../libxml/documents.inc';

$document = document('<r xmlns:p="urn:p" xml:lang="en-GB"><a n="1">x<b>y</b></a><a n="2" p:m="z">  w  v </a><p:a/><!--c--><?pi d?></r>');
$xpath = new DOMXPath($document);
foreach ([
    '/', 'a', '//a[2]', '//a[last()]/@*', '//b/ancestor::*', '//b/following::node()', '//p:a/preceding::text()', '//p:*', '(//a | //b)[2]',
    '//a[@n > 1 and not(b)]', '//comment() | //processing-instruction("pi")', '//a[1]/following-sibling::*[1]', '/r/namespace::*', '//b/..',
    'count(//*)', 'sum(//@n) div 4', '7 mod -3', '1 div 0', 'string(1 div 3)', 'string(1e21)', 'round(-2.5)', 'number("x")', 'string(//a)',
    'normalize-space(a[2])', 'concat(name(p:a), "|", local-name(p:a), "|", namespace-uri(p:a))', 'substring("héllo", 1.5, 2.6)',
    'translate("abc", "ab", "X")', 'substring-after("a=b", "=")', 'lang("en")', '//a = "xy"', '//@n != 1', 'boolean(//zzz)', 'string-length("é")',
    '', '//', 'a[', 'a[1', '"x', '//q:a', 'nothing()', 'count()', 'count(1)', '$v', 'a b', '1 | a', 'q:f()',
] as $expression) {
    echo "$expression => ";
    show(fn() => $xpath->evaluate($expression));
}
$first = $document->documentElement->firstChild;
show(fn() => [$xpath->query('b', $first), $xpath->query('1 + 1'), $xpath->query('//a')[0] === $first, $xpath->document === $document]);
show(fn() => $xpath->query('.', root('<x/>')));
show(fn() => $xpath->query('//p:a', null, false));
show(fn() => [$xpath->registerNamespace('q', 'urn:p'), $xpath->registerNamespace('p', 'urn:other'), $xpath->query('//q:a'), $xpath->query('//p:a')]);
show(fn() => [$xpath->registerNodeNamespaces = false, $xpath->query('//p:a'), $xpath->registerNamespace('', 'urn:p')]);
show(fn() => [(new DOMXPath(new DOMDocument()))->query('/'), (new DOMXPath(new DOMDocument()))->query('*')]);
show(fn() => array_map(DOMXPath::quote(...), ['a', "a'b", "a'b\"c", '', "\"'"]));
show(fn() => clone $xpath);

echo "-- PHP functions\n";
function pick(array $nodes, mixed ...$rest) { return $rest ? json_encode($rest) : $nodes[0]; }
$xpath->registerNamespace('php', 'http://php.net/xpath');
show(fn() => $xpath->evaluate('php:function("strtoupper", "a")'));
show(fn() => $xpath->registerPhpFunctions(['pick', 'up' => strtoupper(...), 'list' => fn() => [1], 'object' => fn() => new stdClass(), 'none' => fn() => null]));
foreach ([
    'php:function("pick", //b)/..', 'php:function("pick", /, 1, "s", true())', 'php:functionString("up", //a)', 'php:function("strlen", "a")',
    'php:function()', 'php:function(1)', 'php:function("list")', 'php:function("object")', 'php:function("none")',
] as $expression) {
    show(fn() => $xpath->evaluate($expression));
}
show(fn() => [$xpath->registerPhpFunctions(), $xpath->evaluate('php:function("strlen", "abc")'), $xpath->evaluate('php:function("is_string", 1)')]);
show(fn() => $xpath->evaluate('php:function("missing")'));
show(fn() => $xpath->registerPhpFunctions('missing'));
show(fn() => $xpath->registerPhpFunctions(['missing']));
show(fn() => $xpath->registerPhpFunctions([strlen(...)]));
show(fn() => $xpath->registerPhpFunctions(['' => 'strlen']));
$xpath->registerNamespace('my', 'urn:my');
$xpath->registerPhpFunctionNS('urn:my', 'drop', function (array $nodes) {
    $nodes[0]->parentNode?->replaceChildren();
    return true;
});
$xpath->registerPhpFunctionNS('urn:my', 'fail', fn() => throw new Exception('failed'));
show(fn() => $xpath->query('//a[my:fail()]'));
show(fn() => $xpath->query('//b[my:drop(.)]'));
show(fn() => $xpath->registerPhpFunctionNS('http://php.net/xpath', 'f', 'strlen'));
show(fn() => $xpath->registerPhpFunctionNS('urn:my', 'a b', 'strlen'));
