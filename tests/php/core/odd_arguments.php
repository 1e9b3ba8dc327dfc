<?php
require __DIR__ . '/../report.inc';

attempt(fn() => idate('e'));
attempt(fn() => idate('Ym'));
attempt(fn() => array_filter([5 => 'a'], fn(...$given) => $given === ['a'], 7));
attempt(fn() => count(get_html_translation_table(3)));
attempt(fn() => array_multisort(...[SORT_DESC]));
attempt(fn() => new DatePeriod(new DateTime(), new DateInterval('P1D'), 2147483639));
attempt(fn() => (new SplFileInfo(''))->getSize());

$file = new SplTempFileObject();
$file->fwrite("a,b\nc,d\n");
$file->rewind();
show($file->fgetcsv(escape: ''), (string) $file, $file->fgetcsv(escape: ''));

$interface = net_get_interfaces()['lo'];
show($interface['up'], in_array('127.0.0.1', array_column($interface['unicast'], 'address')));
