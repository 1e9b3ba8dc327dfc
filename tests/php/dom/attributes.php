<?php

require __DIR__ . '/../libxml/documents.inc';

const XMLNS = 'http://www.w3.org/2000/xmlns/';
const SAMPLE = '<a xmlns="urn:d" xmlns:p="urn:p" p:x="1" y="2"><p:b/></a>';

echo "-- reading\n";
$a = root(SAMPLE);
foreach (['p:x', 'x', 'y', 'xmlns', 'xmlns:p', 'xmlns:q', 'q:y', ''] as $name) {
    show(fn() => [$a->getAttribute($name), $a->hasAttribute($name), $a->getAttributeNode($name)]);
}
foreach ([['urn:p', 'x'], [null, 'y'], ['', 'y'], ['urn:d', 'y'], [XMLNS, 'p'], [XMLNS, ''], [XMLNS, 'xmlns']] as [$uri, $name]) {
    show(fn() => [$a->getAttributeNS($uri, $name), $a->hasAttributeNS($uri, $name), $a->getAttributeNodeNS($uri, $name)]);
}
show(fn() => $a->getAttributeNames());

echo "-- writing\n";
foreach (['z', 'p:x', 'p:z', 'q:z', 'xml:lang', 'xmlns', 'xmlns:p', 'xmlns:q', '1', ''] as $name) {
    change(SAMPLE, fn($a) => $a->setAttribute($name, '<v'));
}
change('<a/>', fn($a) => [$a->setAttribute('xmlns', 'urn:d'), $a->namespaceURI, $a->setAttribute('b', "&amp;\"\n\té")]);
foreach ([
    ['urn:p', 'p:x'], ['urn:p', 'q:z'], ['urn:p', 'z'], ['urn:d', 'z'], ['urn:d', 'd:z'], ['urn:q', 'q:z'], ['urn:q', 'z'], ['urn:q', 'p:z'],
    [null, 'z'], ['', 'y'], [null, 'p:z'], [XMLNS, 'xmlns:q'], [XMLNS, 'xmlns:p'], [XMLNS, 'xmlns'], ['urn:q', 'xml:z'], ['urn:q', 'xmlns:z'],
    ['urn:q', 'q:1'], ['urn:q', ''], [null, '1'], ['http://www.w3.org/XML/1998/namespace', 'xml:lang'],
] as [$uri, $name]) {
    change(SAMPLE, fn($a) => $a->setAttributeNS($uri, $name, 'v'));
}
change(SAMPLE, fn($a) => $a->firstChild->setAttributeNS('urn:q', 'p:z', 'v'));
change(SAMPLE, fn($a) => [$a->toggleAttribute('y'), $a->toggleAttribute('z'), $a->toggleAttribute('z', true), $a->toggleAttribute('w', false)]);
change(SAMPLE, fn($a) => $a->toggleAttribute('1'));
change(SAMPLE, fn($a) => [$a->setAttributeNode(new DOMAttr('y', '3')), $a->setAttributeNode(new DOMAttr('z')), $a->setAttributeNode($a->attributes[0])]);
change(SAMPLE, fn($a) => $a->firstChild->setAttributeNode($a->attributes[0]));
change(SAMPLE, fn($a) => $a->setAttributeNode(root(SAMPLE)->attributes[0]));
change(SAMPLE, fn($a, $d) => [$a->setAttributeNodeNS($d->createAttributeNS('urn:p', 'q:x')), $a->firstChild->setAttributeNodeNS($d->createAttributeNS('urn:q', 'x'))]);

echo "-- removing\n";
foreach (['y', 'p:x', 'x', 'xmlns:p', 'xmlns'] as $name) {
    change(SAMPLE, fn($a) => $a->removeAttribute($name));
}
change(SAMPLE, fn($a) => [$a->removeAttributeNS('urn:p', 'x'), $a->removeAttributeNS(null, 'y')]);
change(SAMPLE, fn($a) => $a->removeAttributeNS('urn:p', 'p'));
change(SAMPLE, fn($a) => $a->removeAttributeNS('urn:d', ''));
change(SAMPLE, fn($a) => [$x = $a->removeAttributeNode($a->attributes[0]), $x->ownerElement, $x->namespaceURI]);
change(SAMPLE, fn($a) => $a->firstChild->removeAttributeNode($a->attributes[0]));

echo "-- IDs\n";
change(SAMPLE, fn($a, $d) => [$d->getElementById('2'), $a->setIdAttribute('y', true), $d->getElementById('2'), $a->attributes[1]->isId()]);
change(SAMPLE, fn($a, $d) => [$a->setIdAttributeNS('urn:p', 'x', true), $d->getElementById('1'), $a->setIdAttributeNode($a->attributes[0], false), $d->getElementById('1')]);
change(SAMPLE, fn($a) => $a->setIdAttribute('none', true));
change('<!DOCTYPE a [<!ATTLIST b k ID #IMPLIED d CDATA "z">]><a><b k="x"/><c xml:id="y"/></a>', fn($a, $d) => [
    $d->getElementById('x'), $d->getElementById('y'), $a->firstChild->getAttribute('d'), $a->firstChild->hasAttribute('d'),
    $a->removeChild($a->firstChild), $d->getElementById('x'), $d->removeChild($d->doctype),
]);

echo "-- making nodes\n";
foreach ([['urn:p', 'p:n'], ['urn:p', 'n'], ['urn:p', 'q:n'], ['urn:d', 'n'], ['urn:q', 'p:n'], [null, 'n'], ['', 'n'], [null, 'p:n'], ['urn:q', 'xml:n'], ['urn:q', '1'], ['urn:q', ''], ['urn:q', 'a:b:c'], [XMLNS, 'n']] as [$uri, $name]) {
    change(SAMPLE, fn($a, $d) => $a->appendChild($d->createElementNS($uri, $name, 'v'))->namespaceURI);
    change(SAMPLE, fn($a, $d) => $d->createAttributeNS($uri, $name));
}
change('<a/>', function ($a, $d) {
    $outer = $d->createElementNS('urn:x', 'outer');
    $outer->appendChild($d->createElementNS('urn:x', 'same'))->appendChild($d->createElementNS('urn:y', 'other'));
    return $a->appendChild($outer);
});
change('<a xmlns="urn:x"><b><c/></b></a>', fn($a, $d) => $d->saveXML($a->removeChild($a->firstChild)));
change('<a><b xmlns="urn:x"><c/></b></a>', fn($a) => $a->appendChild($a->firstChild->firstChild));
show(fn() => (new DOMDocument())->createAttributeNS('urn:p', 'p:a'));
change('<a/>', fn($a, $d) => $a->append($d->createElement('b', 'x &lt; &#65; &e; <'), $d->createElement('c', 'x & y'), $d->createElement('p:d')));
change('<a/>', fn($a, $d) => $a->append($d->createComment('c'), $d->createCDATASection('x]]>y'), $d->createProcessingInstruction('p', 'd'), $d->createEntityReference('e')));
change('<a/>', fn($a, $d) => $d->createElement('a b'));
change('<a/>', fn($a, $d) => $d->createProcessingInstruction('1'));
change('<a/>', fn($a, $d) => $d->createAttribute(''));
show(fn() => [new DOMElement('p:a', 'x&amp;', 'urn:p'), new DOMComment('c'), new DOMCdataSection('d'), new DOMProcessingInstruction('p', 'v'), new DOMEntityReference('e'), new DOMAttr('a', '&amp;')]);
show(fn() => new DOMElement('p:a'));
show(fn() => new DOMElement('<'));

$implementation = new DOMImplementation();
$type = $implementation->createDocumentType('html', '-//P//EN', 's.dtd');
show(fn() => [$type->ownerDocument, $implementation->createDocument('urn:x', 'x:html', $type)->saveXML()]);
show(fn() => $implementation->createDocument(null, 'a', $type));
show(fn() => [$implementation->createDocument()->saveXML(), $implementation->createDocument('', 'a')->saveXML(), $implementation->hasFeature('xml', '')]);
show(fn() => $implementation->createDocument(null, 'p:a')->saveXML());
show(fn() => $implementation->createDocumentType(''));
change('<a/>', fn($a, $d) => $d->insertBefore($implementation->createDocumentType('a'), $a));
