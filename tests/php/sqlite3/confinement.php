<?php
// No way of naming a file in SQL gets past open_basedir, and relative names follow chdir.
require __DIR__ . '/../report.inc';
$root = sys_get_temp_dir() . '/howdah-' . bin2hex(random_bytes(8));
mkdir("$root/inside", recursive: true);
symlink($root, "$root/inside/link");
chdir("$root/inside");
ob_start(fn($output) => str_replace($root, 'ROOT', $output));

$pdo = new PDO('sqlite:main.db');
$pdo->exec("ATTACH 'relative' || '.db' AS relative; CREATE TABLE relative.t (a); CREATE TABLE t (a)");
$early = [$pdo->prepare('ATTACH ? AS early'), $pdo->prepare("ATTACH 'file:../out.db?vfs=unix' AS early")];
ini_set('open_basedir', "$root/inside");

attempt(fn() => $early[0]->execute(['../out.db']));
attempt(fn() => $early[0]->execute(['file:../out.db?vfs=unix']));
attempt(fn() => $early[1]->execute());
foreach (['../out.db', 'link/out.db', 'file:../out.db?vfs=unix'] as $name) {
    attempt(fn() => new PDO("sqlite:$name"));
    attempt(fn() => $pdo->exec("ATTACH '$name' AS other"));
    attempt(fn() => $pdo->exec("ATTACH '' || '$name' AS other"));
    attempt(fn() => $pdo->exec("VACUUM INTO '$name'"));
}
attempt(fn() => new SQLite3('../out.db'));
attempt(fn() => $pdo->exec("PRAGMA temp_store_directory = '$root'"));
attempt(fn() => $pdo->prepare("SELECT fts3_tokenizer('x', ?)"));
attempt(fn() => (new Pdo\Sqlite('sqlite::memory:'))->loadExtension('main.db'));
attempt(fn() => $pdo->exec("VACUUM; VACUUM INTO 'copy.db'; ATTACH 'copy.db' AS copy; ATTACH ':memory:' AS memory"));

echo shell_exec('cd ' . escapeshellarg($root) . ' && find . -name "*.db" | sort && rm -r "$PWD"');
