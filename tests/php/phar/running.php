<?php
// ini: phar.readonly=0
require __DIR__ . '/build.inc';

echo "-- included\n";
tool('tool.phar');
copy('tool.phar', 'copy.phar');
require 'tool.phar';
show(Phar::running(), require_once 'phar://tool.phar/lib/./a.php', file_get_contents('phar://tool.phar-alias/lib/a.php'));
attempt(fn() => Phar::mapPhar());
attempt(fn() => require 'copy.phar');
attempt(fn() => Phar::loadPhar('nothing.phar'));
attempt(fn() => [Phar::loadPhar('copy.phar', 'other'), is_file('phar://other/lib/a.php')]);
attempt(fn() => include 'phar://tool.phar/nope.php');

echo "-- as a command\n";
$app = new Phar('app.phar');
$app['start.php'] = '<?php echo Phar::running(), " $argv[1]\n"; require "lib/b.php"; var_dump(is_file("lib/b.php"), strlen(file_get_contents("lib/b.php")));';
$app['lib/b.php'] = '<?php echo __FILE__, "\n";';
$app->setDefaultStub('start.php');
run('app.phar', 'plain');
copy('app.phar', 'no-extension');
run('no-extension', 'renamed');
$app->compressFiles(Phar::GZ);
run('app.phar', 'entries');
$app->decompressFiles();
$app->compress(Phar::GZ)->setStub('<?php require "phar://" . __FILE__ . "/lib/b.php"; __HALT_COMPILER();');
run('app.phar.gz');
$app['index.php'] = '<?php echo __FILE__, "\n";';
foreach ([Phar::TAR, Phar::ZIP] as $format) {
    $converted = $app->convertToExecutable($format);
    $converted->setStub('<?php require "phar://" . __FILE__ . "/index.php"; __HALT_COMPILER();');
    run($converted->getPath());
}

echo "-- signatures\n";
foreach (['MD5', 'SHA1', 'SHA256', 'SHA512'] as $algorithm) {
    $phar = tool("$algorithm.phar");
    $phar->setSignatureAlgorithm(constant("Phar::$algorithm"));
    $bytes = file_get_contents("$algorithm.phar");
    ['hash' => $hash, 'hash_type' => $type] = $phar->getSignature();
    show($type, $hash === strtoupper(hash($algorithm, substr($bytes, 0, -8 - strlen($hash) / 2))));
    file_put_contents("bad-$algorithm.phar", str_replace('one two', 'one 2!!', $bytes));
    attempt(fn() => new Phar("bad-$algorithm.phar"));
}
attempt(fn() => require 'bad-SHA256.phar');
attempt(fn() => file_get_contents('phar://bad-SHA256.phar/lib/a.php'));
attempt(fn() => $phar->setSignatureAlgorithm(99));
$signed = tool('signed.phar');
$signed->setSignatureAlgorithm(Phar::OPENSSL_SHA256, file_get_contents(__DIR__ . '/../openssl/keys/rsa.key'));
foreach (['keyless' => null, 'right' => 'rsa', 'wrong' => 'other'] as $name => $key) {
    copy('signed.phar', "$name.phar");
    $key && copy(__DIR__ . "/../openssl/keys/$key.pub", "$name.phar.pubkey");
    attempt(fn() => (new Phar("$name.phar"))->getSignature()['hash_type']);
}

echo "-- damage\n";
$bytes = file_get_contents('tool.phar');
$manifest = strpos($bytes, "?>\r\n") + 4;
foreach (['text' => 'just some text, long enough to look at', 'stub' => substr($bytes, 0, $manifest), 'cut' => substr($bytes, 0, $manifest + 30), 'tail' => substr($bytes, 0, -3)] as $name => $damaged) {
    file_put_contents("$name.phar", $damaged);
    attempt(fn() => new Phar("$name.phar"));
}
// starts: howdah
