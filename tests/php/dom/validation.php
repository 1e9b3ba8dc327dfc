<?php

require __DIR__ . '/../libxml/documents.inc';

function check(string $definitions, string ...$documents): void
{
    foreach ($documents as $xml) {
        echo $xml, ' ', describe(@document($xml)->schemaValidateSource("<s:schema xmlns:s='http://www.w3.org/2001/XMLSchema'>$definitions</s:schema>")), "\n";
        foreach (libxml_get_errors() as $error) {
            echo "  $error->level/$error->code line $error->line: $error->message";
        }
        libxml_clear_errors();
    }
}

function check_values(string $restriction, string ...$values): void
{
    check("<s:element name='v'><s:simpleType>$restriction</s:simpleType></s:element>", ...array_map(fn($value) => "<v>$value</v>", $values));
}

libxml_use_internal_errors(true);
const XSI = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"';

echo "-- content\n";
check(
    '<s:element name="a"><s:complexType><s:sequence><s:element name="b" type="s:int" maxOccurs="2"/><s:choice minOccurs="0">
        <s:element name="c" nillable="true" type="s:date"/><s:element name="d"><s:complexType/></s:element></s:choice></s:sequence>
        <s:attribute name="r" use="required" type="s:boolean"/><s:attribute name="f" fixed="1"/></s:complexType></s:element>',
    '<a r="1"><b>1</b><d/></a>', '<x/>', '<a/>', '<a r="no" x="1" f="2"><b>x</b></a>', '<a r="1"><b>1</b><b>1</b><b>1</b></a>',
    '<a r="1">t<b>1<e/></b><d>t</d></a>', '<a r="1" ' . XSI . '><b i:nil="true">1</b><c i:nil="true"/></a>',
);
check(
    '<s:element name="a"><s:complexType mixed="true"><s:all><s:element name="b"/><s:element name="c" minOccurs="0"/></s:all></s:complexType></s:element>',
    '<a>t<c/><b x="1"><y/></b></a>', '<a><c/></a>', '<a><b/><b/></a>',
);
check(
    '<s:element name="a"><s:complexType><s:sequence><s:any namespace="##other" processContents="lax"/><s:element ref="head" minOccurs="0"/></s:sequence></s:complexType></s:element>
        <s:complexType name="base"><s:attribute name="k"/></s:complexType><s:element name="head" type="base"/><s:element name="sub" substitutionGroup="head"/>
        <s:complexType name="more"><s:complexContent><s:extension base="base"><s:sequence><s:element name="m"/></s:sequence></s:extension></s:complexContent></s:complexType>',
    '<a><x xmlns="urn:x"/><sub k="1"/></a>', '<a><x/></a>', '<head ' . XSI . ' i:type="more"><m/></head>', '<head ' . XSI . ' i:type="none"/>',
);
check(
    '<s:element name="a"><s:complexType><s:sequence><s:element name="b" maxOccurs="unbounded"><s:complexType><s:attribute name="k" type="s:int"/>
        <s:attribute name="to" type="s:int"/></s:complexType></s:element></s:sequence></s:complexType>
        <s:key name="key"><s:selector xpath="b"/><s:field xpath="@k"/></s:key><s:keyref name="ref" refer="key"><s:selector xpath="b"/><s:field xpath="@to"/></s:keyref></s:element>',
    '<a><b k="1" to="02"/><b k="2"/></a>', '<a><b k="1"/><b k="01" to="3"/><b/></a>',
);

echo "-- values\n";
check_values('<s:restriction base="s:string"><s:enumeration value="a"/><s:enumeration value="b"/></s:restriction>', 'a', ' a');
check_values('<s:restriction base="s:token"><s:pattern value="\d{2}-[a-z-[x]]+"/><s:maxLength value="5"/></s:restriction>', ' 12-a ', '12-x', '12-abc');
check_values('<s:restriction base="s:decimal"><s:minExclusive value="0"/><s:fractionDigits value="2"/></s:restriction>', '1.50', '0', '1.234', '1e3');
check_values('<s:list itemType="s:unsignedByte"/>', '1 255', '1 256');
check_values('<s:union memberTypes="s:boolean s:dateTime"/>', 'true', '2024-02-29T10:00:00+01:00', '2023-02-29T10:00:00');

echo "-- bad schemas\n";
check('<s:element name="a" type="missing"/>', '<a/>');
check('<s:element/>', '<a/>');
libxml_use_internal_errors(false);
$document = document('<a/>');
show(fn() => $document->schemaValidateSource('<a/>'));
show(fn() => $document->schemaValidate('/missing/a.xsd'));
show(fn() => $document->schemaValidate(''));
show(fn() => $document->schemaValidateSource(''));
show(fn() => $document->schemaValidate('data:,<schema xmlns="http://www.w3.org/2001/XMLSchema"/>'));
show(fn() => [$document->schemaValidateSource('<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"><complexType>
    <attribute name="k" default="v"/></complexType></element></schema>', LIBXML_SCHEMA_CREATE), $document->saveXML()]);

echo "-- DTDs\n";
const DTD = '<!DOCTYPE a [<!ELEMENT a (b+, c?)><!ELEMENT b (#PCDATA)><!ELEMENT c EMPTY><!ATTLIST b k ID #REQUIRED t (x|y) "x" to IDREF #IMPLIED>]>';
foreach (['<a><b k="i"/></a>', '<a><c>t</c></a>', '<a><b t="z" u="1"><c/></b><b k="i" to="j"/></a>', '<b k="i"/>'] as $xml) {
    show(fn() => document(DTD . $xml)->validate());
}
show(fn() => $document->validate());
show(fn() => document(DTD . '<a><b k="i"/></a>', LIBXML_DTDVALID | LIBXML_DTDATTR)->saveXML());

echo "-- inclusion\n";
mkdir($folder = sys_get_temp_dir() . '/xinclude' . getmypid());
file_put_contents("$folder/part.xml", '<p><q xml:id="i">1</q><q>2</q><include xmlns="http://www.w3.org/2001/XInclude" href="text.txt" parse="text"/></p>');
file_put_contents("$folder/text.txt", '<é');
foreach (['href="part.xml"/>', 'href="part.xml" xpointer="i"/>', 'href="part.xml" xpointer="xpointer(//q[2])"/>', 'href="part.xml" xpointer="element(/1/2)"/>', 'href="none"><x:fallback><f/></x:fallback></x:include>', 'href="none"/>'] as $rest) {
    $document = document("<a xmlns:x='http://www.w3.org/2001/XInclude'><x:include $rest</a>");
    $document->documentURI = "$folder/main.xml";
    show(fn() => [@$document->xinclude(), $document->saveXML($document->documentElement)]);
}
show(fn() => document('<a/>')->xinclude());
array_map(unlink(...), glob("$folder/*"));
rmdir($folder);
