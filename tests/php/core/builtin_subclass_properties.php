<?php
// A subclass's own properties are ordinary, whatever its builtin parent does with others.
require __DIR__ . '/../report.inc';

trait Notes
{
    private array $notes = [];
    public ?array $late;
    public int $count = 0;

    public function exercise(): array
    {
        $this->notes['a'][] = 1;
        array_push($this->notes, 2);
        $this->late[] = 3;
        $count = &$this->count;
        $count++;
        $this->undeclared[] = 4;
        $this->undeclared[] = 5;
        return [$this->notes, $this->late, $this->count, $this->undeclared];
    }
}

$objects = [
    new class extends ArrayObject { use Notes; },
    new class extends ArrayIterator { use Notes; },
    new class ('P1D') extends DateInterval { use Notes; },
    new class (new DateTime(), new DateInterval('P1D'), 1) extends DatePeriod { use Notes; },
    new class (stdClass::class) extends ReflectionClass { use Notes; },
];
foreach ($objects as $object) {
    show($object->exercise());
}
