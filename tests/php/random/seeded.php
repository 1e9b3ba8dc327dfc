<?php

require __DIR__ . '/../attempt.inc';

use Random\{Engine, IntervalBoundary, Randomizer};

mt_srand(42);
attempt(fn () => [mt_rand(), mt_rand(1, 100), mt_rand(PHP_INT_MIN, PHP_INT_MAX), mt_rand(0, 3 << 40), rand(), rand(9, 1), rand(1, 1000)]);
attempt(function () {
    $items = range('a', 'h');
    shuffle($items);
    return [implode($items), str_shuffle('abcdefgh'), array_rand($items), array_rand($items, 2), array_rand($items, 6)];
});
echo array_sum(array_map(fn () => mt_rand(0, 3_000_000_000), range(1, 2000))), "\n";
@mt_srand(3, 1);
attempt(fn () => [mt_rand(), mt_rand(1, 100), rand(1, 100)]);

class Counter implements Engine
{
    private int $count = 0;

    public function generate(): string
    {
        return substr(md5((string) $this->count++, true), 0, 3);
    }
}

$engines = [new Engine\Mt19937(1), new Engine\PcgOneseq128XslRr64(2), new Engine\PcgOneseq128XslRr64(str_repeat('ab', 8)),
    new Engine\Xoshiro256StarStar(3), new Counter()];
$engines[1]->jump(1234567);
$engines[3]->jump();
$engines[3]->jumpLong();
foreach ($engines as $engine) {
    $random = unserialize(serialize(new Randomizer(clone $engine)));
    attempt(fn () => [$random->nextInt(), $random->getInt(-5, 5), $random->nextFloat(), bin2hex($random->getBytes(11))]);
    attempt(fn () => [$random->getBytesFromString('abcde', 9), $random->shuffleBytes('wxyz'), $random->pickArrayKeys(range(0, 9), 3)]);
    foreach (IntervalBoundary::cases() as $boundary) {
        attempt(fn () => [$random->getFloat(0, 10, $boundary), $random->getFloat(-1e308, 3.3, $boundary)]);
    }
}
echo serialize($engines[3]), "\n";

attempt(fn () => [strlen(random_bytes(5)), random_int(7, 7)]);
attempt(fn () => random_int(2, 1));
attempt(fn () => mt_rand(2, 1));
attempt(fn () => array_rand([]));
attempt(fn () => new Randomizer()->getFloat(1, 1));
attempt(fn () => new Randomizer()->getFloat(1, 1 + PHP_FLOAT_EPSILON, IntervalBoundary::OpenOpen));
attempt(fn () => new Engine\Xoshiro256StarStar('short'));
attempt(fn () => MT_RAND_PHP);
