<?php

require __DIR__ . '/../libxml/documents.inc';

function list_properties(object $node): void
{
    preg_match_all('/^    \[(\w+)\]/m', @print_r($node, true), $names);
    echo $node::class, ':';
    foreach ($names[1] as $name) {
        echo " $name=", $name === 'baseURI' || $name === 'documentURI' ? gettype($node->$name) : describe(@$node->$name);
    }
    echo "\n";
}

$document = document(<<<'XML'
<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<!DOCTYPE r [<!ENTITY e "ent"><!NOTATION n SYSTEM "n.exe"><!ENTITY u SYSTEM "u.gif" NDATA n>]>
<r xmlns:p="urn:p" p:a="1" id="x" class="c">t&e;<![CDATA[c]]><!--m--><?pi d?><p:k/></r>
XML);
$root = $document->documentElement;
foreach ([$root, ...$root->childNodes, $root->attributes[0], $root->getAttributeNode('xmlns:p')] as $node) {
    if (!$node instanceof DOMEntityReference) {
        list_properties($node);
    }
}
list_properties(new DOMDocument());
list_properties($document->createDocumentFragment());
list_properties(new DOMXPath($document));
list_properties($root->attributes);
list_properties($root->childNodes);
$type = $document->doctype;
show(fn() => [$type->name, $type->publicId, $type->systemId, $type->internalSubset, $type->nodeType, $type->nodeValue]);
show(fn() => [$type->entities->length, $type->notations, $type->textContent, $type->attributes]);
$entity = $type->entities->getNamedItem('u');
show(fn() => [$entity::class, $entity->nodeType, $entity->publicId, $entity->systemId, $entity->notationName]);
show(fn() => [$entity->actualEncoding, $entity->encoding, $entity->version]);
show(fn() => [$type->notations->item(0)->systemId, $type->notations->item(0)->publicId, $type->notations[0]->nodeType]);
show(fn() => [$root->childNodes[1], $root->childNodes[1]->textContent, $root->childNodes[1]->nodeType]);
show(fn() => [$document->encoding, $document->xmlStandalone, $document->actualEncoding, $document->config]);
print_r($root->childNodes);
var_dump((array) $root, get_object_vars($root), json_encode($root));

echo "-- writing\n";
function assign_unterminated(DOMNode $node): void
{
    $node->nodeValue = 'x & y';
}
change('<a>x<b/></a>', fn($a) => $a->nodeValue = 'x &amp; y');
change('<a>x<b/></a>', assign_unterminated(...));
change('<a>x<b/></a>', fn($a) => $a->nodeValue = null);
change('<a>x<b/></a>', fn($a) => $a->textContent = 'x &amp; <y>');
change('<a>x<b/></a>', fn($a) => [$a->textContent = '', $a->childNodes]);
change('<a>x</a>', fn($a) => $a->textContent .= 5);
change('<a>x</a>', fn($a) => $a->textContent = []);
change('<a>x</a>', fn($a) => $a->textContent = null);
change('<a>x</a>', fn($a, $d) => [$d->textContent = 'y', $d->nodeValue = 'z']);
change('<a>x</a>', fn($a) => $a->firstChild->nodeValue = '&amp;');
change('<a b="1"/>', fn($a) => $a->attributes[0]->value = 'x&amp;y');
change('<a b="1"/>', fn($a) => assign_unterminated($a->attributes[0]));
change('<a b="1"/>', fn($a) => $a->attributes[0]->nodeValue = 'x&amp;y');
change('<a b="1"/>', fn($a) => $a->attributes[0]->textContent = 'x&amp;y');
change('<a b="1"/>', fn($a) => $a->attributes[0]->firstChild->data .= '2');
change('<a/>', fn($a) => [$a->id = 'i', $a->className = 'c &', $a->id]);
change('<p:a xmlns:p="urn:p"/>', fn($a) => $a->prefix = 'q');
change('<p:a xmlns:p="urn:p"/>', fn($a) => $a->prefix = '');
change('<p:a xmlns:p="urn:p"/>', fn($a) => $a->prefix = 'xml');
change('<p:a xmlns:p="urn:p" xmlns:q="urn:q"/>', fn($a) => $a->prefix = 'q');
change('<a/>', fn($a) => $a->prefix = 'q');
change('<a/>', fn($a) => $a->nodeName = 'b');
change('<a/>', fn($a) => $a->tagName = 'b');
change('<a/>', fn($a) => $a->childNodes->length = 1);
change('<a/>', function ($a) { unset($a->nodeName); });
change('<a/>', function ($a) { $alias = &$a->nodeValue; });
change('<a/>', fn($a) => [isset($a->nodeName), isset($a->firstChild), empty($a->nodeValue), isset($a->nope), $a->nope]);
change('<a/>', fn($a, $d) => [$a->extra = 1, $d->documentElement->extra, property_exists($a, 'tagName')]);
change('<a/>', fn($a, $d) => $d->encoding = 'nonsense');
change('<a/>', fn($a, $d) => $d->encoding = null);
change('<a/>', fn($a, $d) => [$d->version = '1.1', $d->xmlStandalone = true, $d->encoding = 'latin1', $d->saveXML()]);
change('<a/>', fn($a, $d) => [$d->documentURI = 'http://example.org/a/b', $a->baseURI, $d->formatOutput = 1, $d->formatOutput]);

echo "-- objects without a node\n";
class Bare extends DOMElement
{
    public function __construct() {}
}
show(fn() => (new Bare())->nodeName);
show(fn() => (new Bare())->hasChildNodes());
show(fn() => root('<a/>')->appendChild(new Bare()));
show(fn() => (new DOMNode())->nodeType);
show(fn() => isset((new DOMNode())->nodeType));
show(fn() => [(new DOMNodeList())->length, (new DOMNamedNodeMap())->item(0), new DOMNodeList()]);
show(fn() => serialize($root));
show(fn() => unserialize('O:11:"DOMDocument":0:{}'));
show(fn() => serialize(new DOMXPath($document)));
show(fn() => [$root == $root->cloneNode(), $root === $document->documentElement]);
