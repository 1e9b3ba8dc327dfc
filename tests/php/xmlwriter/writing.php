<?php

require __DIR__ . '/../libxml/documents.inc';

function write(callable $calls): void
{
    foreach ([false, true] as $indents) {
        $writer = XMLWriter::toMemory();
        $writer->setIndent($indents);
        show(fn() => [json_encode($calls($writer)), $writer->outputMemory()]);
    }
}

write(fn($w) => [$w->startDocument('1.0', 'utf-8', 'yes'), $w->startElement('a'), $w->writeAttribute('k', "<\"é\n"), $w->writeElement('b', '<"é'), $w->writeElement('c'), $w->writeElement('d', ''), $w->endDocument()]);
write(fn($w) => [$w->startElement('a'), $w->writeAttribute('k', 'é'), $w->text('é'), $w->writeAttribute('late', ''), $w->startElement('b'), $w->fullEndElement(), $w->endElement(), $w->endElement()]);
write(fn($w) => [$w->startElement('a'), $w->writeComment('c'), $w->writePi('p', 'd'), $w->writeCdata('<'), $w->writeRaw('<r/>'), $w->endElement()]);
write(fn($w) => [$w->startElement('a'), $w->startAttribute('k'), $w->text('1'), $w->text('&'), $w->endAttribute(), $w->endAttribute(), $w->startCdata(), $w->text('<'), $w->endCdata(), $w->startComment(), $w->text('<'), $w->endComment(), $w->startPi('p'), $w->text('<'), $w->endPi(), $w->endDocument()]);
write(fn($w) => [$w->startElementNs('p', 'a', 'urn:p'), $w->writeAttributeNs('q', 'k', 'urn:q', 'v'), $w->writeAttributeNs('p', 'j', null, 'v'), $w->startAttributeNs('q', 'i', 'urn:q'), $w->writeElementNs(null, 'b', 'urn:d', 'x'), $w->writeElementNs('p', 'c', null), $w->endElement()]);
write(fn($w) => [$w->writeDtd('a', 'pub', 'sys'), $w->writeDtd('b', null, null, '<!ELEMENT b ANY>')]);
write(fn($w) => [$w->startDtd('a', null, 'sys'), $w->writeDtdElement('a', 'ANY'), $w->writeDtdAttlist('a', 'k CDATA #IMPLIED'), $w->writeDtdEntity('e', 'v'), $w->writeDtdEntity('x', '', false, 'pub', 'sys', 'n'), $w->startDtdEntity('p', true), $w->text('v'), $w->endDtdEntity(), $w->startDtdElement('b'), $w->text('EMPTY'), $w->endDtdElement(), $w->startDtdAttlist('b'), $w->endDtdAttlist(), $w->endDtd()]);
write(fn($w) => [$w->setIndentString("\t"), $w->startDocument(null), $w->startElement('a'), $w->startElement('b'), $w->writeElement('c', 'x'), $w->endDocument()]);
write(fn($w) => [$w->endElement(), $w->text('loose'), $w->writeAttribute('k', 'v'), $w->endCdata(), $w->endPi(), $w->endDtd()]);

$w = xmlwriter_open_memory();
foreach (['startElement', 'startAttribute', 'startPi', 'writeElement', 'startDtdElement', 'startDtdAttlist'] as $method) {
    show(fn() => $w->$method('1 a'));
}
show(fn() => xmlwriter_write_attribute($w, '', 'v'));
show(fn() => $w->startElementNs('p', '<', null));
show(fn() => $w->writeAttributeNs('p', '<', null, ''));
show(fn() => $w->startDtdEntity('<', false));
show(fn() => $w->writeDtdEntity('<', ''));
show(fn() => $w->writePi('<', ''));
show(fn() => @$w->startDocument('1.0', 'nonsense'));
show(fn() => [xmlwriter_start_document($w, '1.0', 'ISO-8859-1'), xmlwriter_write_element($w, 'a', 'é€'), urlencode(xmlwriter_flush($w, false)), strlen($w->flush()), $w->flush()]);
show(fn() => (new XMLWriter())->text('x'));
show(fn() => clone $w);

echo "-- streams\n";
$path = tempnam(sys_get_temp_dir(), 'xmlwriter');
$w = new XMLWriter();
show(fn() => [$w->openUri($path), $w->writeElement('a', 'x'), $w->flush(), file_get_contents($path), $w->outputMemory(), $w->writeElement('b')]);
unset($w);
show(fn() => file_get_contents($path));
unlink($path);
$w = XMLWriter::toStream($stream = fopen('php://memory', 'w+'));
show(fn() => [$w->writeElement('a'), $w->flush(), stream_get_contents($stream, null, 0)]);
show(fn() => [$w = xmlwriter_open_uri('php://output'), $w->writeElement('a'), $w->endDocument()]);
show(fn() => xmlwriter_open_uri('/missing/a.xml'));
show(fn() => XMLWriter::toUri('/missing/a.xml'));
show(fn() => XMLWriter::toUri(''));
