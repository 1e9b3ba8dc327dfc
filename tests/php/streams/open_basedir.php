<?php
require __DIR__ . '/../report.inc';

$root = realpath(sys_get_temp_dir()) . '/howdah-basedir-' . getmypid();
mkdir("$root/in/deep", recursive: true);
mkdir("$root/inside");
file_put_contents("$root/secret", '<?php echo "leaked";');
symlink("$root/secret", "$root/in/link");
symlink("$root/planted", "$root/in/dangling");
chdir("$root/in");
set_include_path('.');
set_error_handler(function (int $level, string $message) use ($root): void {
    echo str_replace($root, 'ROOT', $message), "\n";
});

show(ini_set('open_basedir', "$root/in"), file_put_contents('own', 'x'), glob('../in/o*'), glob('../sec*') ?: []);
foreach (['../secret', 'link', "$root/inside/file", 'deep/../../secret'] as $path) {
    attempt(fn() => file_get_contents($path));
}
attempt(fn() => file_put_contents('dangling', 'x'));
set_error_handler(fn() => true);
attempt(fn() => mkdir('new/../../escaped', recursive: true));
restore_error_handler();
attempt(fn() => file_exists('../secret'));
attempt(fn() => filesize('../secret'));
attempt(fn() => realpath("$root/secret"));
attempt(fn() => unlink('../secret'));
attempt(fn() => rename('own', '../moved'));
attempt(fn() => touch('../touched'));
attempt(fn() => opendir('..'));
attempt(fn() => chdir('..'));
attempt(fn() => tempnam('..', 'x'));
attempt(fn() => include "$root/secret");
show(ini_set('open_basedir', $root), ini_set('open_basedir', ''), ini_set('open_basedir', "$root/in/deep") === "$root/in");
attempt(fn() => is_file('own'));

echo shell_exec('ls ' . escapeshellarg($root) . ' && rm -r ' . escapeshellarg($root));
