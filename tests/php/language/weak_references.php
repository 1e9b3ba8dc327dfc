<?php
require __DIR__ . '/../support.php';

$target = new Noisy('target');
$reference = WeakReference::create($target);
$map = new WeakMap;
$map[$target] = new Noisy('value');
$copy = clone $map;
echo brief([$reference === WeakReference::create($target), $reference->get()->name, count($map), isset($copy[$target])]), "\n";
unset($target);
attempt(fn() => [$reference->get(), count($map), count($copy)]);
$key = new stdClass;
$map[$key] = [1];
$map[$key][] = 2;
foreach ($map as $object => &$value) $value[] = $object === $key;
unset($object, $value);
echo brief($map[$key]), "\n";
attempt(fn() => $map['text']);
attempt(fn() => $map[] = 1);
attempt(fn() => new WeakReference);
$map[$key] = new Noisy('holds its own key');
$map[$key]->link = $key;
gc_collect_cycles();
echo count($map), "\n";
unset($key);
gc_collect_cycles();
echo count($map), "\n";

// Each key is alive only through the entry after it.
for ($key = new stdClass, $links = 0; $links < 2000; $links++) {
    $map[$next = new stdClass] = $key;
    $key = $next;
}
gc_collect_cycles();
echo count($map), "\n";
