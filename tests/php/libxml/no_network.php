<?php
// LIBXML_NONET keeps a document from making the parser connect.

$server = stream_socket_server('tcp://127.0.0.1:0');
$url = 'http://' . stream_socket_get_name($server, false) . '/a';
ini_set('default_socket_timeout', '1');
libxml_use_internal_errors(true);

function report(): void
{
    global $server, $url;
    echo str_replace($url, 'URL', trim(libxml_get_errors()[0]->message)), "\n";
    var_dump(@stream_socket_accept($server, 0));
    libxml_clear_errors();
}

$document = new DOMDocument;
$document->loadXML("<!DOCTYPE a SYSTEM '$url'><a/>", LIBXML_DTDVALID | LIBXML_NONET);
report();

XMLReader::XML("<!DOCTYPE a SYSTEM '$url'><a/>", flags: LIBXML_DTDVALID | LIBXML_NONET)->read();
report();

$document->loadXML("<a xmlns:x='http://www.w3.org/2001/XInclude'><x:include href='$url'/></a>");
$document->xinclude(LIBXML_NONET);
report();
