<?php
// Object ids and destructors show the order in which one instruction lets go of things.

class Loud { function __construct(public string $name) {} function __destruct() { echo "~$this->name "; } }

function pairs() { for ($i = 0; $i < 6; $i++) yield new Loud("key$i") => new Loud("value$i"); }
foreach (pairs() as $key => $value);
echo "\n";

function lists() {
    for ($round = 0; $round < 5; $round++) {
        [$key, $value] = [new Loud('key'), new Loud('value')];
        foreach ([1, 2] as $key => $value);
    }
}
lists();
echo "\n";

class Box { public $content; }
function replace(Box $box) {
    $box->content = new Loud('content');
    new ReflectionProperty(Box::class, 'content')->setRawValue($box, 1);
    echo spl_object_id(new Box), ' ';
}
for ($round = 0; $round < 6; $round++) replace(new Box);
echo "\n";
