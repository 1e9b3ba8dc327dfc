<?php

require __DIR__ . '/../attempt.inc';

function show(Traversable $items): void
{
    foreach ($items as $key => $item) {
        echo json_encode($key), '=', json_encode($item), ' ';
    }
    echo "\n";
}

$letters = fn () => new ArrayIterator(['a', 'b1', 'c22', 'd']);
show(new LimitIterator(new InfiniteIterator($letters()), 3, 3));
show(new CallbackFilterIterator($letters(), fn ($item, $key) => $key % 2));
foreach (range(RegexIterator::MATCH, RegexIterator::REPLACE) as $mode) {
    show(new RegexIterator($letters(), '/\d/', $mode));
}
attempt(fn () => new IteratorIterator($letters())->count());
attempt(fn () => new LimitIterator($letters(), 1, 2)->seek(3));
attempt(fn () => iterator_to_array(new LimitIterator($letters(), 0, 0)));

$chain = new AppendIterator();
array_map($chain->append(...), [new EmptyIterator(), $letters(), (fn () => yield 'k' => 'v')()]);
show($chain);

$caching = new CachingIterator($letters(), CachingIterator::FULL_CACHE);
foreach ($caching as $letter) {
    echo $letter, $caching->hasNext() ? ', ' : "\n";
}
attempt(fn () => [$caching[1], count($caching)]);
attempt(fn () => (string) $caching);

$both = new MultipleIterator(MultipleIterator::MIT_NEED_ANY | MultipleIterator::MIT_KEYS_ASSOC);
$both->attachIterator($letters(), 'letter');
$both->attachIterator(new ArrayIterator([1]), 'number');
show($both);

$tree = fn () => new RecursiveArrayIterator([1, 'a' => [2, [3], []], 4]);
foreach (range(0, 2) as $mode) {
    show(new class ($tree(), $mode) extends RecursiveIteratorIterator {
        public function beginChildren(): void
        {
            echo "<{$this->getDepth()} ";
        }

        public function endChildren(): void
        {
            echo "{$this->getDepth()}> ";
        }

        public function nextElement(): void
        {
            echo '.';
        }
    });
}
show(new RecursiveIteratorIterator(new ParentIterator($tree()), RecursiveIteratorIterator::SELF_FIRST));
echo implode("\n", iterator_to_array(new RecursiveTreeIterator($tree()), false)), "\n";
