<?php

require __DIR__ . '/../libxml/documents.inc';

function state(XMLReader $r): void
{
    echo json_encode([$r->nodeType, $r->depth, $r->name, $r->localName, $r->prefix, $r->namespaceURI, $r->value, $r->attributeCount, $r->xmlLang]),
        $r->hasValue ? ' value' : '', $r->hasAttributes ? ' attributes' : '', $r->isEmptyElement ? ' empty' : '', "\n";
}

const SAMPLE = '<?xml version="1.0"?><!DOCTYPE r [<!ENTITY e "ent">]><!--c--><r xmlns="urn:d" xmlns:p="urn:p" p:k="1" j="2" xml:lang="en">'
    . ' <p:a>x&amp;&e;<![CDATA[y]]></p:a><b/><b></b><?pi d?></r>';
$r = XMLReader::fromString(SAMPLE);
while ($r->read()) {
    state($r);
}
show(fn() => [$r->nodeType, $r->name, $r->read(), (new XMLReader())->name, (new XMLReader())->isEmptyElement]);
show(fn() => XMLReader::fromString(SAMPLE)->isEmptyElement);

echo "-- attributes\n";
$r = XMLReader::XML(SAMPLE, null, LIBXML_NOENT | LIBXML_NOBLANKS);
show(fn() => [$r->next('r'), $r->nodeType, $r->next('r'), $r->nodeType]);
while ($r->moveToNextAttribute()) {
    state($r);
}
show(fn() => [$r->moveToElement(), $r->moveToElement(), $r->moveToAttribute('p:k'), $r->name, $r->moveToAttributeNo(3), $r->name, $r->moveToAttributeNs('k', 'urn:p'), $r->moveToAttribute('no'), $r->moveToFirstAttribute(), $r->name, $r->moveToElement()]);
show(fn() => [$r->getAttribute('j'), $r->getAttribute('p:k'), $r->getAttribute('xmlns:p'), $r->getAttribute('xmlns'), $r->getAttribute('k'), $r->getAttributeNo(0), $r->getAttributeNo(9), $r->getAttributeNs('k', 'urn:p'), $r->lookupNamespace('p'), $r->lookupNamespace('q')]);
show(fn() => $r->getAttribute(''));
show(fn() => $r->getAttributeNs('k', ''));
show(fn() => $r->lookupNamespace(''));

echo "-- subtrees\n";
show(fn() => [$r->readInnerXml(), $r->readString(), $r->read(), $r->readOuterXml(), $r->expand(), $r->expand()->ownerDocument, $r->expand(new DOMDocument())->ownerDocument]);
show(fn() => [$r->next(), $r->name, $r->next('b'), $r->isEmptyElement, $r->next('none'), $r->nodeType, $r->readOuterXml(), $r->readString()]);
$r = XMLReader::fromString('<a><b>1</b></a>');
show(fn() => [$r->read(), $r->read(), $r->read(), $r->readString(), $r->readOuterXml(), $r->readInnerXml(), $r->read(), $r->readOuterXml(), $r->next(), $r->name, $r->nodeType]);

echo "-- sources\n";
$path = tempnam(sys_get_temp_dir(), 'xmlreader');
file_put_contents($path, '<list>' . str_repeat("<item n='1'>é</item>\n", 3000) . '</list>');
foreach ([XMLReader::open($path), XMLReader::fromUri($path), XMLReader::fromStream(fopen($path, 'r'))] as $r) {
    for ($r->read(), $r->read(), $length = 0; $r->name === 'item'; $r->next('item')) {
        $length += strlen($r->readString());
    }
    echo "$length\n";
}
$r = new XMLReader();
show(fn() => [$r->open($path), $r->read(), $r->baseURI === realpath($path), $r->close(), $r->name]);
show(fn() => [$r->XML("<a>\xe9</a>", 'ISO-8859-1'), $r->read(), $r->readString()]);
show(fn() => [$r->XML('<!DOCTYPE a [<!ATTLIST a k CDATA "v">]><a/>'), $r->setParserProperty(XMLReader::DEFAULTATTRS, true), $r->getParserProperty(XMLReader::DEFAULTATTRS), $r->read(), $r->read(), $r->getAttribute('k')]);
class Reader extends XMLReader
{
    public function __construct() { echo 'constructed '; }
}
show(fn() => [Reader::fromString('<a/>'), Reader::XML('<a/>')]);
var_dump(XMLReader::fromString('<a/>')->isValid());

echo "-- errors\n";
show(fn() => (new XMLReader())->read());
show(fn() => (new XMLReader())->expand());
show(fn() => [(new XMLReader())->getAttribute('k'), (new XMLReader())->moveToElement(), (new XMLReader())->readString()]);
show(fn() => (new XMLReader())->setParserProperty(1, true));
show(fn() => $r->getParserProperty(9));
show(fn() => $r->name = 'x');
show(fn() => XMLReader::open('/missing/a.xml'));
show(fn() => XMLReader::fromUri('/missing/a.xml'));
show(fn() => XMLReader::fromString(''));
show(fn() => XMLReader::fromString('<a/>', 'nonsense'));
show(fn() => XMLReader::XML('<a/>', 'nonsense'));
show(fn() => XMLReader::fromString('<a/>')->expand());
libxml_use_internal_errors(true);
foreach (['<a><b></a>', '<a><b/>', 'text'] as $xml) {
    for ($r = XMLReader::fromString($xml); $r->read();) {
        echo $r->name, ' ';
    }
    echo libxml_get_last_error()->code, "\n";
    libxml_clear_errors();
}

echo "-- validation\n";
file_put_contents($path, '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a" type="int"/></schema>');
foreach (['<a>1</a>', '<a>x</a>'] as $xml) {
    $r = XMLReader::fromString($xml);
    show(fn() => [$r->setSchema($path), $r->read(), $r->read(), $r->read(), $r->read(), $r->isValid(), count(libxml_get_errors())]);
}
show(fn() => $r->setSchema($path));
unlink($path);
foreach (['<a/>', '<a>x</a>'] as $xml) {
    $r = XMLReader::fromString("<!DOCTYPE a [<!ELEMENT a EMPTY>]>$xml");
    for ($r->setParserProperty(XMLReader::VALIDATE, true); $r->read(););
    var_dump($r->isValid());
}
