<?php

require __DIR__ . '/../libxml/documents.inc';

const NS = 'xmlns="http://relaxng.org/ns/structure/1.0" datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes"';

function check(string $grammar, string ...$documents): void
{
    foreach ($documents as $xml) {
        echo $xml, ' ', describe(@document($xml)->relaxNGValidateSource('<grammar ' . NS . ">$grammar</grammar>")), "\n";
    }
}

check(
    '<start><element name="a"><attribute name="k"><data type="int"><param name="maxInclusive">9</param></data></attribute>
        <optional><attribute name="o"><choice><value>x y</value><value type="int">1</value></choice></attribute></optional>
        <oneOrMore><element name="b"><text/></element></oneOrMore><optional><element name="c"><empty/></element></optional></element></start>',
    '<a k="1"> <b/><b>t</b><c> </c></a>', '<a o=" x  y" k="9"><b/></a>', '<a o="01" k="1"><b/></a>', '<a k="10"><b/></a>', '<a><b/></a>', '<a k="1"/>',
    '<a k="1" z="1"><b/></a>', '<a k="1"><c/><b/></a>', '<a k="1">t<b/></a>', '<a k="1"><b/><c>t</c></a>', '<x/>',
);
check(
    '<start><ref name="p"/></start><define name="p"><element name="p"><mixed><zeroOrMore><ref name="inline"/></zeroOrMore></mixed></element></define>
        <define name="inline"><ref name="p"/></define><div><define name="inline" combine="choice"><element name="br"><empty/></element></define></div>',
    '<p>a<p>b<br/></p>c</p>', '<p><p><hr/></p></p>',
);
check(
    '<start><element name="a" ns="urn:a"><interleave><element name="b"><list><oneOrMore><data type="double"/></oneOrMore></list></element>
        <element name="c"><data type="token"><except><value>no</value></except></data></element></interleave>
        <zeroOrMore><attribute><anyName><except><nsName ns=""/></except></anyName></attribute></zeroOrMore></element></start>',
    '<a xmlns="urn:a" xml:lang="en"><c>yes</c><b>1 2.5</b></a>', '<a xmlns="urn:a"><b>1</b><c>no</c></a>', '<a xmlns="urn:a"><b>1 x</b><c/></a>',
    '<a xmlns="urn:a" k="1"><b>1</b><c/></a>', '<a><b>1</b><c/></a>',
);
check(
    '<start><element name="a"><grammar><start><parentRef name="b"/></start></grammar></element></start><define name="b"><element name="b"><empty/></element></define>',
    '<a><b/></a>', '<a/>',
);

echo "-- files\n";
mkdir($folder = sys_get_temp_dir() . '/relax' . getmypid());
file_put_contents("$folder/leaf.rng", '<element name="leaf" ' . NS . '><empty/></element>');
file_put_contents("$folder/base.rng", '<grammar ' . NS . '><start><element name="a"><ref name="content"/></element></start><define name="content"><text/></define></grammar>');
file_put_contents("$folder/main.rng", '<grammar ' . NS . '><include href="base.rng"><define name="content"><externalRef href="leaf.rng"/></define></include></grammar>');
foreach (['<a><leaf/></a>', '<a>text</a>'] as $xml) {
    $reader = XMLReader::fromString($xml);
    for ($reader->setRelaxNGSchema("$folder/main.rng"); @$reader->read(););
    show(fn() => [@document($xml)->relaxNGValidate("$folder/main.rng"), $reader->isValid()]);
}
array_map(unlink(...), glob("$folder/*"));
rmdir($folder);

echo "-- errors\n";
$document = document('<a k="1"/>');
show(fn() => $document->relaxNGValidateSource('<element name="a" ' . NS . '><empty/></element>'));
show(fn() => $document->relaxNGValidateSource('<a/>'));
show(fn() => $document->relaxNGValidate('/missing/a.rng'));
show(fn() => $document->relaxNGValidateSource(''));
show(fn() => (new XMLReader())->setRelaxNGSchemaSource('<element name="a" ' . NS . '><empty/></element>'));
check('<start><ref name="missing"/></start>', '<a/>');
check('<start><element name="a"><ref name="loop"/></element></start><define name="loop"><ref name="loop"/></define>', '<a/>');
