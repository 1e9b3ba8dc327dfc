<?php
$root = sys_get_temp_dir() . '/' . bin2hex(random_bytes(8));
mkdir("$root/a/b", recursive: true);
array_map(touch(...), ["$root/x.txt", "$root/y.txt", "$root/a/b/z.md"]);
symlink("$root/a", "$root/link");

function walk(string $root, int $flags): RecursiveIteratorIterator {
    $tree = new RecursiveDirectoryIterator($root, FilesystemIterator::SKIP_DOTS | $flags);
    return new RecursiveIteratorIterator($tree, RecursiveIteratorIterator::CHILD_FIRST);
}

foreach ([0, FilesystemIterator::FOLLOW_SYMLINKS] as $flags) {
    $found = [];
    foreach ($walk = walk($root, $flags) as $info) {
        $found[] = $walk->getSubPathname() . ':' . $info->getType();
    }
    sort($found);
    echo implode(' ', $found), "\n";
}

$matches = new GlobIterator("$root/*.txt", FilesystemIterator::KEY_AS_FILENAME);
echo count($matches), ' ', implode(' ', array_keys(iterator_to_array($matches))), "\n";

$listing = new DirectoryIterator($root);
$listing->seek(2);
$copy = clone $listing;
$listing->next();
var_dump($copy->key());
$copy->next();
var_dump("$copy" === "$listing", iterator_count($listing));

foreach (walk($root, 0) as $path => $info) {
    $info->getType() === 'dir' ? rmdir($path) : unlink($path);
}
var_dump(rmdir($root));
