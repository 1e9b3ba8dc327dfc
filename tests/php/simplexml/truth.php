<?php

// Native code must not take every object for true.
function truths(object $node): string
{
    return ($node ? 'y' : 'n') . (int) (bool) $node . (int) !$node . (int) empty($node) . (int) ($node && true) . gettype($node ?: 0)[0];
}

$root = new SimpleXMLElement('<a><b/></a>');
for ($round = 0; $round < 4; $round++) {
    echo truths($root), ' ', truths($root->b), ' ', truths($root->missing), ' ', truths($root->b[0]), "\n";
}
