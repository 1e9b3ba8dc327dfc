<?php

require __DIR__ . '/documents.inc';

libxml_use_internal_errors(true);

function last_code(): int
{
    return libxml_get_errors()[0]->code + (int) libxml_clear_errors();
}

echo "-- external entities stay empty\n";
$leak = '<!DOCTYPE a [<!ENTITY e SYSTEM "data:,secret"><!ENTITY % p SYSTEM "data:,<!ENTITY f \'secret\'>">%p;]><a>[&e;&f;]</a>';
$flags = LIBXML_NOENT | LIBXML_DTDLOAD | LIBXML_DTDATTR;
$reader = XMLReader::fromString($leak, null, $flags);
xml_parse_into_struct(xml_parser_create(), $leak, $values);
show(fn() => [root($leak, $flags), simplexml_load_string($leak, options: $flags), $reader->next('a'), $reader->read(), $reader->readString(), $values[0]['value']]);
libxml_clear_errors();

echo "-- entities cannot multiply\n";
$levels = implode(array_map(fn($level) => "<!ENTITY e$level '" . str_repeat('&e' . ($level - 1) . ';', 10) . "'>", range(1, 20)));
$laughs = "<!DOCTYPE a [<!ENTITY e0 'ha'>$levels]><a>&e20;</a>";
$wide = "<!DOCTYPE a [<!ENTITY e '" . str_repeat('x', 50000) . "'>]><a k='" . str_repeat('&e;', 50000) . "'/>";
foreach ([$laughs, $wide, '<!DOCTYPE a [<!ENTITY e "&e;">]><a>&e;</a>'] as $xml) {
    show(fn() => [simplexml_load_string($xml), last_code(), xml_parse(xml_parser_create(), $xml, true), last_code()]);
}

echo "-- depth needs no stack\n";
const DEPTH = 20000;
$deep = str_repeat('<a>', DEPTH) . str_repeat('</a>', DEPTH);
$nested = str_repeat('(', 127) . '1' . str_repeat(')', 127);
$work = function () use ($deep, $nested) {
    show(fn() => [simplexml_load_string($deep), last_code(), xml_parse(xml_parser_create(), $deep, true)]);
    $document = document($deep, LIBXML_PARSEHUGE);
    $xpath = new DOMXPath($document);
    show(fn() => [strlen((clone $document)->saveXML()), strlen($document->C14N()), strlen($document->saveHTML()), $document->getElementsByTagName('a')->length]);
    show(fn() => [$xpath->evaluate('count(//a)'), $xpath->evaluate($nested), $xpath->evaluate("($nested)"), last_code()]);
    show(fn() => $document->schemaValidateSource('<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"/></schema>'));
    show(fn() => $document->relaxNGValidateSource('<grammar xmlns="http://relaxng.org/ns/structure/1.0"><start><ref name="a"/></start>
        <define name="a"><element name="a"><optional><ref name="a"/></optional></element></define></grammar>'));
    for ($reader = XMLReader::fromString($deep, null, LIBXML_PARSEHUGE), $count = 0; $reader->read(); $count++);
    echo "$count\n";
};
$work();
(new Fiber($work))->start();
