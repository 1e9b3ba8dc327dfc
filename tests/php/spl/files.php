<?php
$root = sys_get_temp_dir() . '/' . uniqid('howdah');
mkdir("$root/inner", recursive: true);
file_put_contents("$root/inner/table.csv", "a,b\n\n\"c\nd\",e\n");
touch("$root/empty");

$tree = new RecursiveDirectoryIterator($root, FilesystemIterator::SKIP_DOTS);
$found = [];
foreach ($walk = new RecursiveIteratorIterator($tree) as $entry) {
    $found[$walk->getSubPathname()] = [$entry->getExtension(), $entry->getSize()];
}
ksort($found);
echo json_encode($found), "\n";

$table = new SplFileInfo("$root/inner/table.csv")->openFile();
$table->setCsvControl(escape: '');
$table->setFlags($table::READ_CSV | $table::READ_AHEAD | $table::SKIP_EMPTY | $table::DROP_NEW_LINE);
echo json_encode(iterator_to_array($table)), "\n";

foreach (new RecursiveIteratorIterator($tree, RecursiveIteratorIterator::CHILD_FIRST) as $path => $entry) {
    $entry->isDir() ? rmdir($path) : unlink($path);
}
var_dump(rmdir($root));
