<?php
// realpath() remembers where directories lead, yet follows each change that the script makes.
$root = realpath(sys_get_temp_dir()) . '/howdah-' . bin2hex(random_bytes(8));
mkdir("$root/a/deep", recursive: true);
mkdir("$root/other");
touch("$root/a/deep/file");
touch("$root/other/file");
$show = fn (string $path) => print(var_export(str_replace($root, '', realpath("$root/$path")), true) . "\n");

$show('a/deep/file');
rename("$root/a", "$root/b");
$show('a/deep/file');
symlink('b', "$root/a");
$show('a/deep/file');
symlink('b/deep', "$root/link");
array_map($show, ['link', 'link/', 'link/.', 'link/..', 'link/../deep//./file', 'link/file/', 'link/../../other/file']);
unlink("$root/link");
symlink('other', "$root/link");
$show('link/file');

array_map(unlink(...), ["$root/link", "$root/a", "$root/b/deep/file", "$root/other/file"]);
array_map(rmdir(...), ["$root/b/deep", "$root/b", "$root/other", $root]);
