<?php

require __DIR__ . '/../attempt.inc';

enum Level
{
    case Low;
}

class Account
{
    public ?Account $partner = null;
    protected int $balance = 5;
    private $cache = 'dropped';

    public function __sleep(): array
    {
        return ['partner', 'balance', 'missing'];
    }

    public function __wakeup(): void
    {
        echo "woken\n";
    }
}

class Packed
{
    public function __construct(public $inner) {}

    public function __serialize(): array
    {
        return [$this->inner];
    }

    public function __unserialize(array $data): void
    {
        [$this->inner] = $data;
    }
}

$account = new Account();
$account->partner = $account;
$list = [1.5, "a\"b", Level::Low, Level::Low, new Packed($account), $account];
$list[] = &$list[0];
$list[] = &$list;
echo addcslashes($text = serialize($list), "\0"), "\n";
var_dump(unserialize($text));

$unknown = unserialize('O:4:"Gone":1:{s:1:"a";i:1;}');
attempt(fn () => [serialize($unknown), $unknown->a]);
attempt(fn () => $unknown->a = 2);
attempt(fn () => $unknown->run());
attempt(fn () => unserialize(serialize(new Packed(1)), ['allowed_classes' => false]));
attempt(fn () => unserialize('a:1:{i:0;a:1:{i:0;N;}}', ['max_depth' => 1]));
attempt(fn () => unserialize('O:7:"Account":1:{s:7:"balance";s:1:"5";}'));
attempt(fn () => serialize(fn () => 1));

$malformed = ['', 'i:1', 'i:1;x', 's:5:"a";', 'a:1:{i:0;}', 'a:1:{d:0.5;N;}', 'a:1:{i:0;R:9;}', 'r:1;', 'b:2;', 'd:1e;',
    'i:99999999999999999999;', 'E:10:"Level:High";', 'O:5:"Level":0:{}', 'a:99999999999:{}', 'O:8:"stdClass":1:{'];
foreach ($malformed as $text) {
    attempt(fn () => unserialize($text));
}
