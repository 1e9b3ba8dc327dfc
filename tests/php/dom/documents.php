<?php

require __DIR__ . '/../libxml/documents.inc';

echo "-- loading and saving XML\n";
$text = "<r a='é'>\n <b> </b>\n <c>é&#13;<![CDATA[<]]></c><d/>\n</r>";
foreach ([0, LIBXML_NOBLANKS, LIBXML_NOCDATA] as $options) {
    $document = document($text, $options);
    $document->formatOutput = true;
    show(fn() => [$document->saveXML(), $document->saveXML($document->documentElement, LIBXML_NOEMPTYTAG), $document->saveXML($document)]);
}
$document = new DOMDocument('1.0', 'ISO-8859-1');
$document->preserveWhiteSpace = false;
show(fn() => [$document->appendChild($document->createElement('a', 'é€')), urlencode($document->saveXML())]);
show(fn() => [$document->loadXML($text), $document->saveXML(), $document->encoding, $document->preserveWhiteSpace]);
show(fn() => root("<?xml version='1.0' encoding='ISO-8859-1'?><a>\xe9</a>")->textContent);
show(fn() => root("\xff\xfe<\0a\0>\0\xe9\0<\0/\0a\0>\0")->textContent);
show(fn() => $document->saveXML(root('<x/>')));
show(fn() => $document->loadXML(''));
show(fn() => $document->loadXML('<a/>', -1));
show(fn() => [$document->loadXML('<a><b></a>'), $document->documentElement->nodeName]);
show(fn() => [$document->loadXML('<a xmlns="x"><p:b/></a>'), $document->loadXML('<a', LIBXML_NOERROR)]);
show(fn() => [$document->recover = true, $document->loadXML('<a><b></a>'), $document->saveXML()]);
$entities = '<!DOCTYPE a [<!ENTITY e "x<b/>">]><a>&e;&amp;</a>';
show(fn() => [document($entities)->saveXML(), document($entities, LIBXML_NOENT)->saveXML(), root($entities)->textContent]);

$document = document('<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "x">'
    . '<html lang="en"><head><title/></head><body xml:lang="fr"><a name="x"/><input checked=""/><p>&#13;</p></body></html>');
show(fn() => [$document->saveXML(), $document->formatOutput = true, $document->saveXML()]);

echo "-- files\n";
$path = tempnam(sys_get_temp_dir(), 'dom');
$document = document('<a>é</a>');
show(fn() => [$document->save($path), file_get_contents($path), $document->load($path), $document->documentURI === realpath($path)]);
show(fn() => [$document->loadXML('<a>x</a>'), $document->saveHTMLFile($path), $document->loadHTMLFile($path), $document->C14NFile($path), file_get_contents($path)]);
show(fn() => [$document->load("file://$path"), $document->documentElement]);
unlink($path);
show(fn() => $document->load('/missing/a.xml'));
show(fn() => $document->loadHTMLFile('/missing/a.html'));
show(fn() => $document->save('/missing/a.xml'));
show(fn() => $document->load(''));
show(fn() => $document->load("a\0b"));
show(fn() => $document->loadHTMLFile("a\0b"));
show(fn() => $document->save(''));
show(fn() => $document->saveHTMLFile(''));

echo "-- HTML\n";
foreach ([
    'text', '<p>a<p>b<br>c', '<title>t</title><script>if (a < b) "</p>"</script><table><tr><td>1<td>2<tr><td>3</table>',
    '<!DOCTYPE html><html><head><meta charset="utf-8"></head><body><main>é &nbsp;&euro; &bogus; a & b</main></body></html>',
    '<meta http-equiv="Content-Type" content="text/html; charset=utf-8"><a href="é f?a&b" CLASS=x hidden>é</a><input checked>',
    '<?xml encoding="UTF-8"><div>é</div>', '<b><i>x</b></i><ul><li>a<li>b</ul></div>', '<p id="a"><p id="a">é', '<!-- c --><frameset></frameset>',
    "<?xml version='1.0'?><meta charset='KOI8-R'><p>\xe9",
] as $html) {
    $document = new DOMDocument();
    show(fn() => [$document->loadHTML($html), $document->saveHTML(), $document->encoding]);
}
show(fn() => [$document->loadHTML('<div id="i"><p>é</p><br></div>', LIBXML_HTML_NOIMPLIED | LIBXML_HTML_NODEFDTD), $document->saveHTML(), $document->saveXML()]);
show(fn() => [$document->nodeType, $document->nodeName, $document->saveHTML($document->getElementById('i')), $document->doctype]);
show(fn() => [$document->formatOutput = true, $document->saveHTML(), $document->saveHTML($document->documentElement)]);
show(fn() => [$document->loadHTML('<!DOCTYPE html PUBLIC "p"><p>'), $document->saveHTML(), $document->saveXML()]);
show(fn() => $document->loadHTML(''));

echo "-- canonical form\n";
$document = document('<?p?><!--c--><r xmlns="urn:d" xmlns:u="urn:u" xmlns:p="urn:p" z="1" a="&#9;" xml:lang="en"><p:e><![CDATA[<]]><f/></p:e></r>');
$inner = $document->documentElement->firstChild;
show(fn() => [$document->C14N(), $document->C14N(true, true)]);
show(fn() => [$inner->C14N(), $inner->C14N(true), $inner->C14N(true, false, null, ['u']), $inner->C14N(false, false, null, ['u'])]);
show(fn() => $document->C14N(true, false, ['query' => '//x:e | //x:e/text()', 'namespaces' => ['x' => 'urn:p']]));
show(fn() => $document->C14N(true, false, []));
show(fn() => $document->C14N(true, false, ['query' => 1]));
show(fn() => $document->C14N(true, false, ['query' => '1']));
show(fn() => $document->createElement('loose')->C14N());
show(fn() => (new DOMElement('loose'))->C14N());
