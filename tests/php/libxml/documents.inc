<?php

require __DIR__ . '/../attempt.inc';

set_error_handler(function (int $level, string $message): bool {
    $label = [E_WARNING => 'Warning', E_NOTICE => 'Notice', E_DEPRECATED => 'Deprecated'][$level];
    $message = preg_replace('/^\{closure:.*?\}/', '{closure}', $message);
    echo error_reporting() & $level ? "$label: " . str_replace("\n", '\n', $message) . "\n" : '';
    return true;
});

function document(string $xml, int $options = 0): DOMDocument
{
    $document = new DOMDocument();
    $document->loadXML($xml, $options);
    return $document;
}

function root(string $xml, int $options = 0): DOMElement
{
    return document($xml, $options)->documentElement;
}

/** Prints what `$change` returns for the root of a new document, and what the document then holds. */
function change(string $xml, callable $change): void
{
    $document = document($xml);
    try {
        echo describe($change($document->documentElement, $document));
    } catch (Throwable $e) {
        echo $e::class, ' ', $e->getCode(), ': ', $e->getMessage();
    }
    echo ' | ', str_replace("\n", '\n', trim($document->saveXML(null, LIBXML_NOXMLDECL))), "\n";
}

function describe(mixed $value): string
{
    return match (true) {
        $value instanceof DOMNode, $value instanceof DOMNameSpaceNode => $value::class . "($value->nodeName=$value->nodeValue)",
        $value instanceof SimpleXMLElement => $value::class . "({$value->getName()}=$value)",
        $value instanceof Traversable => $value::class . describe(iterator_to_array($value)),
        is_array($value) => '[' . implode(', ', array_map(
            fn($key, $item) => (array_is_list($value) ? '' : "$key: ") . describe($item),
            array_keys($value),
            $value,
        )) . ']',
        is_object($value) => $value::class,
        default => str_replace("\n", '\n', var_export($value, true)),
    };
}

function show(callable $compute): void
{
    try {
        echo describe($compute()), "\n";
    } catch (Throwable $e) {
        echo $e::class, ' ', $e->getCode(), ': ', $e->getMessage(), "\n";
    }
}

function print_errors(): void
{
    foreach (libxml_get_errors() as $error) {
        echo "  $error->level/$error->code $error->file:$error->line:$error->column ", json_encode($error->message), "\n";
    }
    libxml_clear_errors();
}
