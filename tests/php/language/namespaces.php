<?php
namespace Zoo\Birds {
    const WINGS = 2;
    function sing() { return __FUNCTION__; }
    function strlen($text) { return 'shadowed'; }
    class Owl { const SOUND = 'hoot'; static function where() { return __METHOD__; } }
    echo strlen('abc'), ' ', \strlen('abc'), ' ', namespace\sing(), ' ', PHP_INT_SIZE, "\n";
}
namespace {
    use Zoo\Birds\{Owl as Bird, function sing, const WINGS};
    use Zoo\Birds;
    require __DIR__ . '/../support.php';
    echo Bird::class, ' ', Bird::where(), ' ', sing(), ' ', WINGS, ' ', Birds\WINGS, "\n";
    attempt(fn() => constant('zoo\birds\WINGS'));
    attempt(fn() => constant('Zoo\Birds\wings'));
    attempt(fn() => ('\Zoo\Birds\sing')());
    attempt(fn() => constant('\Zoo\Birds\Owl::SOUND'));
    attempt(fn() => Birds\fly());
    attempt(fn() => new Birds\Dodo);
}
