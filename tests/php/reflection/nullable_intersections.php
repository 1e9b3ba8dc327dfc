<?php

function spellings(?Countable&Iterator $a, ?(Countable&Iterator) $b, Countable&Iterator|null $c, (Countable&Iterator)|null $d) {}

foreach (new ReflectionFunction('spellings')->getParameters() as $parameter) {
    $type = $parameter->getType();
    echo $type::class, " $type ", var_export($type->allowsNull(), true), ' ', implode(', ', $type->getTypes()), "\n";
}
