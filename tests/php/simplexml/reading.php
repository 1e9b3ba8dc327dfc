<?php

require __DIR__ . '/../libxml/documents.inc';

const SHOP = '<shop xmlns:p="urn:p" open="yes" p:z="9"><item id="1">7.5</item><item id="2"><n>x</n><n>y</n></item><p:tax p:k="v">20</p:tax>'
    . '<empty/><flag on=""/><zero>0</zero><data><![CDATA[c]]></data><!--note--><?pi d?><mixed>a<b>b</b>c</mixed><blank> </blank></shop>';
$shop = simplexml_load_string(SHOP);

function line(mixed $value): void
{
    echo preg_replace('/\s+/', ' ', str_replace('SimpleXMLElement Object', '', print_r($value, true))), "\n";
}

$samples = [
    'root' => $shop, 'item' => $shop->item, 'item[0]' => $shop->item[0], 'item[1]' => $shop->item[1], 'n' => $shop->item[1]->n,
    'missing' => $shop->missing, 'empty' => $shop->empty, 'empty[0]' => $shop->empty[0], 'flag' => $shop->flag, 'zero' => $shop->zero,
    'data' => $shop->data, 'mixed' => $shop->mixed, 'blank' => $shop->blank, 'attribute' => $shop['open'], 'empty attribute' => $shop->flag['on'],
    'attributes' => $shop->attributes(), 'no attributes' => $shop->empty->attributes(), 'attributes->open' => $shop->attributes()->open,
    'children' => $shop->item[1]->children(), 'one child' => $shop->mixed->children(), 'no children' => $shop->zero->children(),
    'p children' => $shop->children('urn:p'), 'p:tax' => $shop->children('p', true)->tax, 'p attributes' => $shop->attributes('p', true),
    'empty root' => new SimpleXMLElement('<a/>'), 'text root' => new SimpleXMLElement('<a b="1">t</a>'),
];
foreach ($samples as $label => $node) {
    echo "-- $label\n";
    show(fn() => [(string) $node, (int) $node, (float) $node, $node == true, count($node), $node->getName(), $label === 'root' || $node->asXML()]);
    show(fn() => [$node[0], $node[1], $node['id'], $node->n, isset($node[0]), empty($node[0]), isset($node['id']), isset($node->n), $node->children(), $node->attributes()]);
    line($node);
    echo json_encode($node), ' ', json_encode((array) $node) === json_encode(get_object_vars($node)) ? 'same' : 'differs', "\n";
    foreach ($node as $key => $member) {
        echo "$key=$member;";
    }
    echo "\n";
}

echo "-- operators\n";
show(fn() => [$shop->item + 1, $shop->item * $shop->item['id'], -$shop->item, $shop->item == 7.5, $shop->item == '7.5', $shop->item['id'] == 1, $shop->item == 7, $shop->item > 3]);
show(fn() => [$shop->item == $shop->item, $shop->item[0] == $shop->item[0], $shop->item[0] == $shop->item[1], $shop->item[0] === $shop->item[0], $shop->missing == null, $shop->missing == false]);
show(fn() => [empty($shop->zero), empty($shop->empty), empty($shop->item), empty($shop->flag['on']), isset($shop->item[1]->n[1]), isset($shop->missing->deeper), $shop->missing ?? 'none', $shop['no'] ?? 'none']);
show(fn() => [$shop->missing->deeper, $shop->item[5], $shop->{'item'}[-1], $shop->item['0'], $shop->comment, $shop->item[1.0], property_exists($shop, 'item')]);
show(fn() => [strlen($shop->item), intdiv($shop->item['id'], 1)]);
show(fn() => serialize($shop));
var_export($shop->item[1]);

echo "\n-- namespaces and XPath\n";
$feed = simplexml_load_string('<f xmlns="urn:d" xmlns:u="urn:u"><e xmlns:m="urn:m" m:a="1"><m:t>x</m:t></e></f>');
show(fn() => [$feed->getNamespaces(), $feed->getNamespaces(true), $feed->e->getNamespaces(), $feed->getDocNamespaces(), $feed->getDocNamespaces(true), $feed->e->getDocNamespaces(false, false)]);
show(fn() => [$feed->e->children('urn:m')->t, $feed->e->t, $feed->e->attributes('urn:m')['a'], $feed->e['a'], $feed->children('urn:d')->e]);
show(fn() => [$feed->xpath('//e'), $feed->registerXPathNamespace('d', 'urn:d'), $feed->xpath('d:e'), $feed->e->xpath('m:t | @m:a | m:t/text()')]);
show(fn() => [$shop->xpath('/'), $shop->missing->xpath('.'), $shop->attributes()->xpath('.'), $shop->xpath('comment() | processing-instruction()')]);
show(fn() => $shop->xpath('['));
show(fn() => [$shop->item[1]->asXML(), $shop['open']->asXML(), $shop->item->asXML(), $feed->asXML(), $feed->e->asXML()]);
show(fn() => simplexml_load_string('<a xmlns:p="urn:p"><p:b>1</p:b><b>2</b></a>', null, 0, 'p', true)->b);

echo "-- iterators and classes\n";
foreach (new RecursiveIteratorIterator(new SimpleXMLIterator('<a><b><c>1</c></b><d>2</d></a>'), RecursiveIteratorIterator::SELF_FIRST) as $key => $node) {
    echo "$key=", describe($node), ';';
}
$items = $shop->item;
show(fn() => $items->current());
show(fn() => $items->key());
show(fn() => [$items->valid(), $items->rewind(), $items->hasChildren(), $items->next(), $items->key(), $items->hasChildren(), $items->getChildren(), $items->next(), $items->valid()]);
class Config extends SimpleXMLElement
{
    public function count(): int { return 42; }
    public function __toString(): string { return '5'; }
}
$config = simplexml_load_string('<a><b c="1">2</b></a>', Config::class);
show(fn() => [$config->b, $config->b['c'], $config->xpath('b'), count($config), (int) $config->b]);
show(fn() => simplexml_load_string('<a/>', 'stdClass'));
show(fn() => (new ReflectionClass('SimpleXMLElement'))->newInstanceWithoutConstructor()->getName());
show(function () use ($shop) { foreach ($shop as &$node); });

echo "-- loading\n";
show(fn() => simplexml_load_string("<a>\n<b></a>"));
show(fn() => simplexml_load_string(''));
show(fn() => simplexml_load_string('<a xmlns="relative"><p:b/></a>'));
show(fn() => @new SimpleXMLElement('text'));
show(fn() => simplexml_load_file('/missing/a.xml'));
$path = tempnam(sys_get_temp_dir(), 'sxe');
show(fn() => [$feed->asXML($path), simplexml_load_file($path), new SimpleXMLElement($path, 0, true), $feed->e->saveXML($path), file_get_contents($path)]);
unlink($path);
show(fn() => [dom_import_simplexml($shop->item), dom_import_simplexml($shop['open']), simplexml_import_dom(document('<a>1</a>')), simplexml_import_dom(root('<a/>'), Config::class)]);
show(fn() => simplexml_import_dom(new DOMDocument()));
show(fn() => simplexml_import_dom(new DOMElement('a')));
show(fn() => simplexml_import_dom(new stdClass()));
show(fn() => dom_import_simplexml($shop->missing));
