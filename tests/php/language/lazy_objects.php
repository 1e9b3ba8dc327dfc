<?php
require __DIR__ . '/../support.php';

class Row {
    public int $id;
    public string $title = 'untitled';
    function __destruct() { echo "~Row\n"; }
}
$class = new ReflectionClass(Row::class);
$ghost = $class->newLazyGhost(function (Row $row) { echo "filling\n"; $row->title .= '!'; });
$class->getProperty('id')->setRawValueWithoutLazyInitialization($ghost, 7);
var_dump($ghost);
attempt(fn() => [$ghost->id, $class->isUninitializedLazyObject($ghost), (array) $ghost]);
attempt(fn() => [$ghost->title, $class->isUninitializedLazyObject($ghost)]);
$class->resetAsLazyProxy($ghost, function () { echo "making\n"; return new Row; });
$ghost->id = 8;
$ghost->id++;
var_dump($ghost, clone $ghost);
echo json_encode($ghost), "\n";
$failing = $class->newLazyGhost(function (Row $row) { $row->id = 1; throw new RuntimeException('offline'); });
attempt(fn() => isset($failing->id));
attempt(fn() => [(array) $failing, $class->getLazyInitializer($failing) instanceof Closure]);
attempt(fn() => $class->markLazyObjectAsInitialized($failing)->title);
attempt(fn() => $class->newLazyProxy(fn() => new stdClass)->id);
attempt(fn() => $class->newLazyGhost(fn() => 1)->id);
attempt(fn() => new ReflectionClass(Exception::class)->newLazyGhost(fn() => null));
attempt(fn() => serialize($class->newLazyGhost(fn() => null, ReflectionClass::SKIP_INITIALIZATION_ON_SERIALIZE)));
echo "end\n";
