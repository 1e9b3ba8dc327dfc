<?php

require __DIR__ . '/../attempt.inc';

$list = new SplDoublyLinkedList();
array_map($list->push(...), range('a', 'e'));
$list->add(1, 'x');
foreach ($list as $key => $item) {
    echo "$key$item ";
    if ($item === 'x') {
        $list->pop();
        $list->unshift('y');
    }
}
$list->setIteratorMode(SplDoublyLinkedList::IT_MODE_LIFO | SplDoublyLinkedList::IT_MODE_DELETE);
attempt(fn () => [$list[0], iterator_to_array(unserialize(serialize($list))), $list->serialize()]);
attempt(fn () => new SplQueue()->dequeue());
attempt(fn () => $list[9]);

$queue = new SplPriorityQueue();
foreach (range(0, 11) as $item) {
    $queue->insert($item, $item % 3);
}
attempt(fn () => iterator_to_array(clone $queue));

$heap = new class extends SplMinHeap {
    protected function compare($a, $b): int
    {
        return $b === 0 ? $this->insert(1) : parent::compare($a, $b);
    }
};
attempt(fn () => [$heap->insert(2), $heap->insert(1), $heap->top(), $heap->insert(0)]);
attempt(fn () => $heap->top());
attempt(fn () => [$heap->recoverFromCorruption(), count($heap)]);

$fixed = SplFixedArray::fromArray([2 => 'c', 0 => 'a']);
attempt(fn () => [iterator_to_array($fixed), isset($fixed[1]), $fixed['2'], json_encode($fixed), serialize($fixed)]);
attempt(fn () => $fixed[3]);

[$storage, $first, $second] = [new SplObjectStorage(), new stdClass(), new stdClass()];
$storage[$second] = 'two';
$storage[$first] = null;
attempt(fn () => [isset($storage[$first]), $storage->offsetExists($first), $storage[$second], serialize($storage), $storage->serialize()]);
$objects = array_map(fn ($n) => (object) ['n' => $n], range(1, 6));
array_map($storage->offsetSet(...), $objects);
foreach ($storage as $object) {
    unset($storage[$object]);
}
attempt(fn () => iterator_to_array($storage));

$wrapper = new ArrayObject(['b' => 1, 'a' => [2]], ArrayObject::ARRAY_AS_PROPS);
$wrapper['a'][] = 3;
$wrapper->c['d'] = 4;
$wrapper[] = 5;
$wrapper->ksort();
foreach ($wrapper as $key => &$element) {
    $element = [$key, $element];
}
unset($element);
attempt(fn () => [(array) $wrapper, isset($wrapper->b), get_object_vars($wrapper), serialize($wrapper)]);
attempt(fn () => $wrapper->uasort(fn () => $wrapper['z'] = 1));
attempt(fn () => $wrapper->getIterator()->seek(9));
