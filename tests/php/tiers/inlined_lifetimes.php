<?php
// The locals of an inlined call keep objects alive, though they have no counts of their own.
class Quiet { public $part; function __construct(public $name) {} }
class Loud extends Quiet { function __destruct() { echo "~$this->name "; } }

function make($round, $name) { return $round > 12 ? new Loud($name) : new Quiet($name); }

function detach($owner) {
    $neverRead = $owner->part;
    $owner->part = null;
    echo 'detached ';
}

function alias($round) {
    $first = make($round, 'first');
    $second = make($round, 'second');
    $alias = $first;
    return $alias->name;
}

function detaching() {
    $owner = new Quiet('owner');
    for ($round = 0; $round < 16; $round++) {
        $owner->part = make($round, $round);
        detach($owner);
    }
}

function aliasing() {
    for ($round = 0; $round < 16; $round++) {
        alias($round);
    }
}

detaching();
echo "\n";
aliasing();
