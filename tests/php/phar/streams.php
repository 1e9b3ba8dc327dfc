<?php
// ini: phar.readonly=0
require __DIR__ . '/build.inc';
tool('tool.phar');

echo "-- reading\n";
foreach (['', '/', '/lib', '/lib/', '/lib/a.php', '/bin/../lib//a.php', '/../lib/a.php', '/empty', '/nope', '/li'] as $path) {
    $url = "phar://tool.phar$path";
    show($path, file_exists($url), is_dir($url), is_file($url), is_readable($url), file_exists($url) ? [filesize($url), decoct(fileperms($url))] : null);
}
show(scandir('phar://tool.phar'), scandir('phar://tool.phar/lib'), scandir('phar://tool.phar/empty'), realpath('phar://tool.phar/lib'));
$file = fopen('phar://tool.phar/data/words.txt', 'r');
show(fgets($file), fseek($file, -4, SEEK_END), fread($file, 99), feof($file), fstat($file)['size'], stream_get_meta_data($file));
foreach (['tool.phar/nope', 'tool.phar/lib', 'none.phar/x', 'tool.phar'] as $url) {
    show(file_get_contents("phar://$url"));
}
foreach (['tool.phar/nope', 'tool.phar/lib/a.php', 'none.phar/x'] as $url) {
    show(opendir("phar://$url"));
}

echo "-- writing\n";
show(file_put_contents('phar://tool.phar/new/b.txt', 'bee'), file_get_contents('phar://tool.phar/new/b.txt'));
show(fopen('phar://tool.phar/new/b.txt', 'a'));
show(rename('phar://tool.phar/new/b.txt', 'phar://tool.phar/new/c.txt'), rename('phar://tool.phar/new', 'phar://tool.phar/old'), scandir('phar://tool.phar/old'));
show(rename('phar://tool.phar/nope', 'phar://tool.phar/x'));
show(rmdir('phar://tool.phar/old'), unlink('phar://tool.phar/old/c.txt'), unlink('phar://tool.phar/old/c.txt'));
show(mkdir('phar://tool.phar/made'), mkdir('phar://tool.phar/made'), mkdir('phar://tool.phar/lib/a.php'), rmdir('phar://tool.phar/made'), rmdir('phar://tool.phar/made'));
show(file_put_contents('phar://fresh.phar/a', 'x'), count(new Phar('fresh.phar')));

echo "-- read only\n";
show(Phar::canWrite(), ini_set('phar.readonly', '1'), Phar::canWrite());
show(file_put_contents('phar://tool.phar/x', 'x'), unlink('phar://tool.phar/lib/a.php'), mkdir('phar://tool.phar/d'), fileperms('phar://tool.phar/lib/a.php'));
attempt(fn() => new Phar('another.phar'));
$phar = new Phar('tool.phar');
foreach ([
    'addFromString' => ['a', 'b'], 'offsetSet' => ['a', 'b'], 'offsetUnset' => ['lib/a.php'], 'delete' => ['lib/a.php'], 'setStub' => ['x'], 'setAlias' => ['x'],
    'setMetadata' => [1], 'delMetadata' => [], 'compressFiles' => [Phar::GZ], 'decompressFiles' => [], 'compress' => [Phar::GZ], 'decompress' => [], 'copy' => ['lib/a.php', 'b'],
    'setDefaultStub' => [], 'setSignatureAlgorithm' => [Phar::MD5], 'stopBuffering' => [], 'buildFromDirectory' => ['.'], 'buildFromIterator' => [new ArrayIterator],
    'convertToExecutable' => [Phar::TAR], 'addEmptyDir' => ['x'], 'addFile' => ['tool.phar'], 'isWritable' => [],
] as $method => $arguments) {
    echo "$method: ";
    attempt(fn() => $phar->$method(...$arguments));
}
foreach (['chmod' => [0600], 'compress' => [Phar::GZ], 'setMetadata' => [1], 'delMetadata' => []] as $method => $arguments) {
    attempt(fn() => $phar['lib/a.php']->$method(...$arguments));
}
run('-r', 'var_dump(ini_set("phar.readonly", "0"), ini_set("phar.require_hash", "0"));');
// starts: howdah
