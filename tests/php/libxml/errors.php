<?php

require __DIR__ . '/documents.inc';

show(fn() => [libxml_use_internal_errors(), libxml_get_last_error(), libxml_get_errors()]);
show(fn() => [@simplexml_load_string('<a'), libxml_get_last_error()->code, libxml_get_errors(), libxml_clear_errors(), libxml_get_last_error()]);
show(fn() => [libxml_use_internal_errors(true), libxml_use_internal_errors()]);
foreach ([
    ' ', 'text', '<a>', "<a>\n  <b></c>\n</a>", '<a/><b/>', '<a b/>', '<a b=c/>', '<a b="1" b="2"/>', '<a b="<"/>', '<a b="1"c="2"/>', '<a>&</a>',
    '<a>&b</a>', '<a>&nbsp;</a>', '<a>&#0;</a>', '<a>&#xZ;</a>', "<a>\x01</a>", "<a>\xe9</a>", '<a>]]></a>', '<a><![CDATA[x</a>', '<a><!-- -- --></a>',
    '<a><!-- x</a>', ' <?xml version="1.0"?><a/>', '<?xml version="1.1"?><a/>', '<?xml version="1.0" encoding="x"?><a/>', '<?xml?><a/>', '<1/>',
    '<a>< b/></a>', '<p:a q:b="1"/>', '<a xmlns:p=""/>', '<a xmlns="a b"/>', '<a></a', '<a></p:a>',
    '<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>', '<!doctype html><a/>',
] as $xml) {
    echo json_encode($xml, JSON_INVALID_UTF8_SUBSTITUTE | JSON_UNESCAPED_SLASHES), ' ', describe((new DOMDocument())->loadXML($xml)), "\n";
    $error = libxml_get_errors()[0];
    echo "  $error->level/$error->code $error->line:$error->column ", json_encode($error->message), "\n";
    libxml_clear_errors();
}
simplexml_load_file('/missing/a.xml');
print_r(libxml_get_last_error());
show(fn() => [libxml_use_internal_errors(false), libxml_get_errors()]);

echo "-- the loader\n";
$loader = function (?string $public, string $system, array $context) {
    echo describe([$public, $system, array_keys($context)]), "\n";
    return match (basename($system)) {
        'a.dtd' => fopen('data:,<!ELEMENT a EMPTY>', 'r'),
        'b.dtd' => 'data:,<!ELEMENT b EMPTY>',
        'c.dtd' => throw new Exception('refused'),
    };
};
show(fn() => [libxml_set_external_entity_loader($loader), libxml_get_external_entity_loader() === $loader]);
show(fn() => document('<!DOCTYPE a PUBLIC "-//A" "http://example.invalid/a.dtd"><a/>')->validate());
show(fn() => document('<!DOCTYPE b SYSTEM "http://example.invalid/b.dtd"><b>x</b>')->validate());
show(fn() => @document('<!DOCTYPE c SYSTEM "http://example.invalid/c.dtd"><c/>')->validate());
show(fn() => [libxml_set_external_entity_loader(null), libxml_get_external_entity_loader()]);
show(fn() => [libxml_disable_entity_loader(), simplexml_load_file('data:,<a/>'), @libxml_disable_entity_loader(false), simplexml_load_file('data:,<a/>')]);
show(fn() => libxml_set_streams_context(stream_context_create()));
show(fn() => libxml_set_streams_context(1));
