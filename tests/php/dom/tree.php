<?php

require __DIR__ . '/../libxml/documents.inc';

echo "-- inserting\n";
change('<a><b/><c/></a>', fn($a) => $a->appendChild($a->firstChild));
change('<a><b/></a>', fn($a) => $a->firstChild->appendChild($a));
change('<a/>', fn($a) => $a->appendChild($a));
change('<a/>', fn($a, $d) => $a->appendChild($d));
change('<a/>', fn($a) => $a->appendChild(root('<x/>')));
change('<a/>', fn($a) => $a->appendChild(new DOMElement('x', 'v', 'urn:x')));
change('<a/>', fn($a, $d) => $d->appendChild($d->createElement('second')));
change('<a/>', fn($a, $d) => $d->appendChild($d->createTextNode('text')));
change('<a/>', fn($a, $d) => $d->appendChild($d->createAttribute('b')));
change('<a>x</a>', fn($a, $d) => [$a->appendChild($d->createTextNode('y')), $a->childNodes]);
change('<a>x</a>', fn($a, $d) => $a->firstChild->appendChild($d->createTextNode('y')));
change('<a b="1"/>', fn($a) => $a->appendChild(new DOMAttr('b', '2')));
change('<a b="1"/>', fn($a, $d) => $a->attributes[0]->appendChild($d->createTextNode('2')));
change('<a b="1"/>', fn($a, $d) => $a->attributes[0]->appendChild($d->createElement('x')));
change('<a/>', fn($a, $d) => $a->appendChild($d->createDocumentFragment()));
change('<a/>', fn() => (new DOMElement('x'))->appendChild(new DOMElement('y')));
change('<a/>', fn() => (new DOMElement('x'))->setAttribute('y', 'z'));
change('<a/>', fn($a, $d) => [$d->strictErrorChecking = false, $a->appendChild($a), $d->createElement('1')]);
change('<a><b/><c/></a>', fn($a) => $a->insertBefore($a->lastChild, $a->firstChild));
change('<a><b/><c/></a>', fn($a) => $a->insertBefore($a->firstChild, $a->firstChild));
change('<a><b/></a>', fn($a, $d) => $a->insertBefore($d->createElement('x'), $a));
change('<a>y</a>', fn($a, $d) => [$a->insertBefore($d->createTextNode('x'), $a->firstChild), $a->childNodes]);
change('<a><b/></a>', fn($a) => $a->insertBefore(new DOMAttr('x', '1'), $a->firstChild));
change('<a><b/></a>', function ($a, $d) {
    $fragment = $d->createDocumentFragment();
    return [$fragment->appendXML('x<y/>'), $d->saveXML($fragment), $a->insertBefore($fragment, $a->firstChild), $fragment->childNodes];
});
change('<a/>', function ($a, $d) {
    $fragment = $d->createDocumentFragment();
    return [@$fragment->appendXML('<y>'), $fragment->appendXML('<z/>'), $a->appendChild($fragment)];
});
show(fn() => (new DOMDocumentFragment())->appendXML('<a/>'));

echo "-- replacing and removing\n";
change('<a><b/><c/></a>', fn($a) => $a->replaceChild($a->lastChild, $a->firstChild));
change('<a><b/></a>', fn($a) => $a->replaceChild($a->firstChild, $a->firstChild));
change('<a><b/></a>', fn($a, $d) => $a->replaceChild($d->createElement('x'), $d->createElement('y')));
change('<a/>', fn($a, $d) => $a->replaceChild($d->createElement('x'), $d->createElement('y')));
change('<a><b/></a>', fn($a) => $a->replaceChild(new DOMAttr('x'), $a->firstChild));
change('<a><b/></a>', fn($a, $d) => $a->replaceChild($d->createDocumentFragment(), $a->firstChild));
change('<a><b/></a>', fn($a) => $a->removeChild($a->firstChild)->parentNode);
change('<a b="1"><c/></a>', fn($a) => $a->removeChild($a->attributes[0]));
change('<a/>', fn($a) => $a->removeChild($a));
change('<a>x</a>', fn($a) => $a->firstChild->removeChild($a));

echo "-- several at once\n";
change('<a><b/></a>', fn($a, $d) => [$a->append('x', $d->createElement('y')), $a->prepend('<', $a->lastChild)]);
change('<a><b/><c/><d/></a>', fn($a) => $a->childNodes[1]->before($a->lastChild, 'x', $a->firstChild));
change('<a><b/><c/><d/></a>', fn($a) => $a->firstChild->after($a->childNodes[1], $a->firstChild, 'x'));
change('<a><b/><c/></a>', fn($a) => $a->firstChild->replaceWith('x', $a->firstChild, $a->lastChild));
change('<a><b/><c/></a>', fn($a) => $a->replaceChildren($a->lastChild, 'x'));
change('<a>x<b/></a>', fn($a) => [$a->firstChild->replaceWith('y'), $a->lastChild->remove()]);
change('<a/>', fn($a) => $a->append(1));
change('<a/>', fn($a) => $a->append('x', new stdClass()));
change('<a/>', fn($a) => $a->append(root('<x/>')));
change('<a/>', fn($a) => $a->append(new DOMElement('x')));
change('<a/>', fn($a, $d) => $a->append($d->createAttribute('x')));
change('<a><b/></a>', fn($a) => $a->firstChild->append($a));
change('<a/>', fn($a, $d) => $d->append($d->createElement('x')));
change('<a/>', fn($a, $d) => $d->append('x'));
change('<a/>', fn($a, $d) => $d->createElement('x')->remove());
change('<a/>', fn($a, $d) => [$d->createElement('x')->after('y'), $d->createElement('x')->replaceWith('y')]);
foreach (['beforeBegin', 'afterbegin', 'beforeend', 'afterend', 'inside'] as $where) {
    change('<a><b>t</b></a>', fn($a) => [$a->firstChild->insertAdjacentElement($where, root('<x/>')), $a->insertAdjacentText($where, '&')]);
}
change('<a/>', fn($a, $d) => $d->createElement('x')->insertAdjacentElement('afterend', $a));

echo "-- copying\n";
change('<a xmlns:p="urn:p"><p:b c="1">x</p:b></a>', fn($a) => [$a->append($a->firstChild->cloneNode(), clone $a->firstChild)]);
change('<a xmlns:p="urn:p"><p:b>x</p:b></a>', fn($a, $d) => $d->saveXML($a->firstChild->cloneNode(true)));
change('<a/>', fn($a, $d) => $a->appendChild($d->importNode(root('<x xmlns="urn:x" y="1"><z/></x>'))));
change('<a/>', fn($a, $d) => $a->appendChild($d->importNode(root('<x xmlns:p="urn:p"><p:z>1</p:z></x>')->firstChild, true)));
change('<a/>', fn($a, $d) => $a->setAttributeNode($d->importNode(root('<x xmlns:p="urn:p" p:y="1"/>')->attributes[0])));
change('<a/>', fn($a, $d) => [$d->importNode($a) === $a, $d->importNode(new DOMDocument())]);
change('<a/>', fn($a, $d) => $a->appendChild($d->adoptNode(root('<x xmlns:p="urn:p"><p:z>1</p:z></x>')->firstChild)));
change('<a/>', fn($a, $d) => $d->adoptNode(new DOMDocument()));
change('<a>x</a>', function ($a, $d) {
    $d->formatOutput = true;
    $copy = clone $d;
    $copy->documentElement->textContent = 'y';
    return [$copy->documentElement->ownerDocument === $copy, $copy->formatOutput, $copy->saveXML(), $d->cloneNode()->saveXML()];
});

echo "-- asking\n";
$a = root('<a xmlns="urn:d" xmlns:p="urn:p"><b x="1" y="2"/>' . "\n" . '<p:c/><b/></a>');
[$b, $text, $c] = $a->childNodes;
show(fn() => [$a->contains($b), $b->contains($a), $a->contains(null), $a->contains($b->attributes[0]), $b->getRootNode()]);
show(fn() => array_map(fn($other) => $b->compareDocumentPosition($other), [$a, $b, $c, $b->attributes[0]]));
show(fn() => [$b->attributes[1]->compareDocumentPosition($b->attributes[0]), $b->compareDocumentPosition(new DOMText()) & 33]);
show(fn() => [$b->isSameNode($b), $b->isEqualNode($a->lastChild), $a->isEqualNode(clone $a), $b->isEqualNode(null)]);
show(fn() => [$b->getNodePath(), $c->getNodePath(), $text->getNodePath(), $b->attributes[0]->getNodePath(), $c->getLineNo()]);
show(fn() => [$b->lookupPrefix('urn:p'), $b->lookupPrefix('urn:d'), $text->lookupNamespaceURI('p'), $b->lookupNamespaceURI(null), $b->lookupNamespaceURI('')]);
show(fn() => [$a->ownerDocument->isDefaultNamespace('urn:d'), $c->isDefaultNamespace('urn:p'), $b->lookupNamespaceURI('xml')]);
show(fn() => [$a->isSupported('XML', '2.0'), $a->isSupported('Core', '1.0'), $a->isSupported('Core', '2.0'), $a->hasAttributes(), $b->hasAttributes()]);

echo "-- lists\n";
$list = $a->getElementsByTagName('b');
show(fn() => [count($list), $list->item(1), $list->item(2), $list->item(-1), $list[0], $list['1'], $list['x'], isset($list[1]), isset($list[2]), $list[1.5]]);
show(fn() => [$a->appendChild(new DOMElement('b')), $list->length, $a->getElementsByTagName('*'), $a->getElementsByTagName('p:c'), $a->getElementsByTagName('c')]);
show(fn() => [$a->getElementsByTagNameNS('urn:p', '*'), $a->getElementsByTagNameNS('*', 'b')->length, $a->getElementsByTagNameNS(null, 'b')->length, $a->getElementsByTagNameNS('', 'b')->length]);
show(fn() => $list[0] = 1);
show(function () use ($list) { unset($list[0]); });
show(function () use ($list) { foreach ($list as &$item); });
$map = $b->attributes;
show(fn() => [$map, $map['y'], $map[0], $map['z'], isset($map['x']), $map->getNamedItemNS(null, 'x'), $map->item(5), $map->getIterator()]);
show(fn() => $map->item(-1));
show(fn() => $map[-1]);
change('<a><b/><b/><b/><b/></a>', function ($a) { foreach ($a->childNodes as $child) $child->remove(); });
change('<a><b/><b/><b/><b/></a>', function ($a) { foreach ($a->getElementsByTagName('b') as $child) $child->remove(); });

echo "-- text\n";
change('<a>héllo</a>', fn($a) => [$a->firstChild->length, $a->firstChild->substringData(1, 99), $a->firstChild->splitText(2), $a->firstChild->wholeText]);
change('<a>héllo</a>', fn($a) => [$a->firstChild->insertData(2, '<'), $a->firstChild->deleteData(0, 1), $a->firstChild->replaceData(2, 9, '!'), $a->firstChild->appendData('?')]);
change('<a>x</a>', fn($a) => $a->firstChild->substringData(2, 1));
change('<a>x</a>', fn($a) => $a->firstChild->deleteData(0, -1));
change('<a>x</a>', fn($a) => [$a->firstChild->splitText(2), $a->firstChild->isElementContentWhitespace()]);
change('<a>x</a>', fn($a) => $a->firstChild->splitText(-1));
change('<a><![CDATA[xy]]></a>', fn($a) => $a->firstChild->splitText(1));
change('<a>x<b/></a>', fn($a) => [$a->prepend('', 'w'), $a->append(''), $a->normalize(), $a->childNodes]);

echo "-- classes and lifetimes\n";
class Tag extends DOMElement
{
    public int $visits = 0;
}
change('<a><b/></a>', fn($a, $d) => [$d->registerNodeClass('DOMElement', Tag::class), $a->firstChild, $d->createElement('x'), $a]);
change('<a><b/></a>', fn($a, $d) => [$d->registerNodeClass('DOMElement', Tag::class), $d->registerNodeClass('DOMElement', null), $a->firstChild]);
change('<a/>', fn($a, $d) => $d->registerNodeClass('DOMText', Tag::class));
change('<a/>', fn($a, $d) => $d->registerNodeClass('stdClass', Tag::class));
change('<a/>', fn($a, $d) => $d->registerNodeClass('DOMElement', 'Missing'));
change('<a/>', fn($a) => [$tag = $a->appendChild(new Tag('t')), $tag->visits++, $a->firstChild->visits]);
$orphan = root('<a><b><c/></b></a>')->firstChild->firstChild;
show(fn() => [$orphan->parentNode->parentNode, $orphan->ownerDocument->saveXML()]);
show(fn() => [$orphan->ownerDocument->documentElement->textContent = '', $orphan->parentNode, $orphan->isConnected]);
change('<a/>', fn($a, $d) => [$d->loadXML('<b/>'), $a->ownerDocument === $d, $a->nodeName]);
