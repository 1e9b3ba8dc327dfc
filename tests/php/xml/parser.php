<?php

require __DIR__ . '/../libxml/documents.inc';

function trace(XMLParser $parser, array $pieces, string ...$handlers): void
{
    $printer = fn($label) => function ($parser, ...$arguments) use ($label) {
        echo $label, describe($arguments), ' ';
        return true;
    };
    foreach ($handlers as $name) {
        "xml_set_{$name}_handler"($parser, ...($name === 'element' ? [$printer('<'), $printer('>')] : [$printer($name)]));
    }
    foreach ($pieces as $index => $piece) {
        echo xml_parse($parser, $piece, $index === count($pieces) - 1), ' ';
    }
    echo '=> ', $code = xml_get_error_code($parser), ' ', xml_error_string($code), ' line ', xml_get_current_line_number($parser), "\n";
}

const SAMPLE = "<?xml version='1.0'?>\n<a xmlns='urn:d' xmlns:p='urn:p' p:k='&lt;'>x &amp; y<![CDATA[z]]><!--c--><?pi d?>\n<p:b/></a>";
trace(xml_parser_create(), [SAMPLE], 'element', 'character_data', 'processing_instruction');
trace(xml_parser_create(), [SAMPLE], 'default');
trace(xml_parser_create(), [SAMPLE], 'element', 'character_data', 'default');
trace(xml_parser_create_ns(), [SAMPLE], 'element', 'start_namespace_decl', 'end_namespace_decl');
trace(xml_parser_create_ns(null, '|'), [SAMPLE], 'element');
trace(xml_parser_create_ns(), [SAMPLE], 'default');
trace(xml_parser_create(), ['<a><', 'b c="', '>"/>', '</a>'], 'element');
trace(xml_parser_create(), ['<a>caf&#233;é</a>'], 'character_data');
const ENTITIES = '<!DOCTYPE a [<!NOTATION n SYSTEM "n"><!ENTITY u SYSTEM "u" NDATA n><!ENTITY i "in"><!ENTITY x PUBLIC "p" "s">]><a k="&i;">&i;&x;</a>';
trace(xml_parser_create(), [ENTITIES], 'element', 'character_data', 'notation_decl', 'unparsed_entity_decl', 'external_entity_ref');
trace(xml_parser_create(), [ENTITIES], 'character_data', 'default');

echo "-- errors\n";
foreach (['', 'text', '<open>', "<a>\n<b></a>", '<a/><b/>', '<a b=1/>', '<a>&e;</a>', '<a b="" b=""/>', "<a>\xe9</a>", '<a>&</a>', '<p:a/>'] as $xml) {
    trace(xml_parser_create(), [$xml], 'element');
}
trace(xml_parser_create_ns(), ['<p:a/>'], 'element');
trace(xml_parser_create(), ['<a></b>', '<c/>'], 'element');
show(fn() => [xml_error_string(-1), xml_error_string(1000)]);
libxml_use_internal_errors(true);
trace(xml_parser_create(), ['<a></b>']);
show(fn() => array_column(libxml_get_errors(), 'code'));

echo "-- options\n";
$parser = xml_parser_create('iso-8859-1');
show(fn() => array_map(fn($option) => xml_parser_get_option($parser, $option), range(1, 5)));
show(fn() => [xml_parser_set_option($parser, XML_OPTION_CASE_FOLDING, false), xml_parser_set_option($parser, XML_OPTION_SKIP_TAGSTART, 2)]);
show(fn() => xml_parser_set_option($parser, XML_OPTION_TARGET_ENCODING, 'us-ascii'));
trace($parser, ['<x_a k="é">é</x_a>'], 'element', 'character_data');
show(fn() => xml_parser_set_option($parser, XML_OPTION_TARGET_ENCODING, 'koi8-r'));
show(fn() => xml_parser_set_option($parser, XML_OPTION_SKIP_TAGSTART, -1));
show(fn() => xml_parser_set_option($parser, XML_OPTION_SKIP_WHITE, []));
show(fn() => xml_parser_set_option($parser, 99, 1));
show(fn() => xml_parser_get_option($parser, 99));
show(fn() => xml_parser_create('koi8-r'));
show(fn() => new XMLParser());
show(fn() => @xml_parser_free($parser));

echo "-- handlers\n";
$parser = xml_parser_create();
show(fn() => xml_set_default_handler($parser, 'missing'));
show(fn() => xml_set_default_handler($parser, []));
show(fn() => [xml_set_default_handler($parser, ''), xml_set_default_handler($parser, null), xml_set_default_handler($parser, false)]);
$listener = new class {
    public function open($parser, $name) { echo $name, '@', xml_get_current_line_number($parser), ':', xml_get_current_column_number($parser), ':', xml_get_current_byte_index($parser), ' '; }
};
show(fn() => [xml_set_object($parser, $listener), xml_set_element_handler($parser, 'open', null), xml_parse($parser, "<a>\n <b k='v'/></a>", true)]);
show(fn() => xml_set_object($parser, new stdClass()));
xml_set_object($parser = xml_parser_create(), new stdClass());
show(fn() => xml_set_default_handler($parser, 'missing'));
xml_set_element_handler($parser, fn($parser) => xml_parse($parser, '<b/>'), null);
show(fn() => xml_parse($parser, '<a/>'));

echo "-- structures\n";
foreach ([false, true] as $skips) {
    xml_parser_set_option($parser = xml_parser_create(), XML_OPTION_SKIP_WHITE, $skips);
    show(fn() => [xml_parse_into_struct($parser, "<a k='v'>t&amp;u<b/> <c>x</c>y&lt;z<d> </d>\n</a>", $values, $index), $values, $index]);
}
show(fn() => [xml_parse_into_struct(xml_parser_create(), '<a><b></a>', $values), $values]);
