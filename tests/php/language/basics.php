<?php

function fib(int $n): int
{
    return $n < 2 ? $n : fib($n - 1) + fib($n - 2);
}

class Stack
{
    private array $items = [];

    public function push(mixed ...$items): static
    {
        foreach ($items as $item) {
            $this->items[] = $item;
        }
        return $this;
    }

    public function items(): Generator
    {
        yield from $this->items;
    }

    public function __destruct()
    {
        echo "destructed\n";
    }
}

$twice = fn (int $n) => $n * 2;
foreach ((new Stack)->push(fib(10), 1.5, 'three')->items() as $key => $item) {
    try {
        echo "$key: ", $twice($item === 1.5 ? 7 : $item), "\n";
    } catch (TypeError $error) {
        echo $error::class, " on line ", $error->getLine(), "\n";
    } finally {
        echo "next\n";
    }
}
echo "done\n";
