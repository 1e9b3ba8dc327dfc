<?php
// ini: phar.readonly=0
require __DIR__ . '/build.inc';

echo "-- Phar\n";
$phar = tool('tool.phar');
show(count($phar), tree($phar), $phar->getPath(), $phar->getAlias(), $phar->getStub(), $phar->getVersion(), $phar->getSignature()['hash_type']);
show($phar->isCompressed(), $phar->isFileFormat(Phar::PHAR), $phar->isWritable(), $phar->isBuffering(), $phar->hasMetadata(), $phar->getMetadata());
show(isset($phar['lib']), isset($phar['lib/a.php']), isset($phar['/lib/a.php']), isset($phar['nope']), $phar->current()::class, $phar['lib']->isDir());
show(Phar::apiVersion(), Phar::canCompress(Phar::GZ), Phar::canCompress(Phar::BZ2), Phar::getSupportedCompression(), Phar::getSupportedSignatures());
show(array_map(Phar::isValidPharFilename(...), ['a.phar', 'a.phar.tar', 'a.tar', 'a', 'a.pharx']), Phar::isValidPharFilename('a.tar', false), Phar::isValidPharFilename('a.phar', false));
foreach ([
    fn() => $phar['nope'], fn() => $phar['.phar/stub.php'] = 'x', fn() => $phar['.phar/x'] = 'x', fn() => $phar->addFromString('.phar/x', ''), fn() => $phar->addEmptyDir('.phar'),
    fn() => $phar->delete('nope'), fn() => $phar->addFile('nope'), fn() => $phar->setStub('<?php'), fn() => $phar->setAlias('a/b'), fn() => $phar->copy('nope', 'x'),
    fn() => $phar->copy('lib/a.php', 'bin/main.php'), fn() => $phar->compressFiles(9), fn() => $phar->compressFiles(Phar::BZ2), fn() => $phar->compress(9), fn() => $phar->isFileFormat(9),
    fn() => $phar->convertToData(), fn() => $phar->convertToExecutable(Phar::ZIP, Phar::GZ), fn() => $phar->convertToExecutable(9), fn() => $phar->convertToExecutable(),
    fn() => $phar->__construct('tool.phar'), fn() => new Phar('a.txt'), fn() => new Phar('missing/a.phar'), fn() => new PharData('tool.phar'), fn() => new PharData('b.phar'),
    fn() => new PharFileInfo('tool.phar'), fn() => new PharFileInfo('phar://tool.phar/nope'), fn() => $phar['lib']->getContent(), fn() => $phar['lib']->getCRC32(),
    fn() => (new ReflectionClass('Phar'))->newInstanceWithoutConstructor()->count(),
] as $mistake) {
    attempt($mistake);
}
$phar->setMetadata(['built' => new stdClass]);
$phar->setAlias('named');
$phar->copy('lib/a.php', 'lib/b.php');
unset($phar['bin/main.php']);
$phar['stream'] = fopen('data:,streamed', 'r');
$entry = $phar['data/words.txt'];
$entry->setMetadata('about');
$entry->chmod(0755);
$entry->compress(Phar::GZ);
$bytes = file_get_contents('tool.phar');
$phar = $entry = null;
show(Phar::unlinkArchive('tool.phar'), file_exists('tool.phar'));
file_put_contents('again.phar', $bytes);
$phar = new Phar('again.phar');
$entry = $phar['data/words.txt'];
show(tree($phar), $phar->getAlias(), $phar->getMetadata(), $phar->getMetadata(['allowed_classes' => false])['built']::class, $phar['stream']->getContent());
show($entry->getPathname(), $entry->getFilename(), $entry->getSize(), $entry->getCompressedSize(), $entry->isCompressed(), $entry->isCompressed(Phar::BZ2), $entry->getMetadata());
show(decoct($entry->getPerms()), strlen($entry->getContent()), $entry->isCRCChecked(), $entry->getCRC32() === crc32($entry->getContent()), $entry->getPharFlags());
show($entry->delMetadata(), $entry->hasMetadata(), $entry->decompress(), $entry->getCompressedSize(), $phar->delMetadata(), $phar->hasMetadata());

echo "-- extracting and building\n";
show($phar->extractTo('out'), scandir('out'), decoct(fileperms('out/data/words.txt') & 0700), $phar->extractTo('some', ['lib/', 'stream']), scandir('some'));
attempt(fn() => $phar->extractTo('out'));
attempt(fn() => $phar->extractTo('out', 'stream', true));
attempt(fn() => $phar->extractTo('out', 'nope'));
attempt(fn() => $phar->extractTo('again.phar'));
$built = new Phar('built.phar');
$sorted = fn(array $map) => ksort($map) ? $map : null;
show($sorted($built->buildFromDirectory('out', '/\.php$/')), $built->buildFromIterator(new ArrayIterator(['x/y' => 'out/stream', 'z' => fopen('out/stream', 'r')])));
show($built->buildFromIterator(new FilesystemIterator('out/data'), 'out'), tree($built));
attempt(fn() => $built->buildFromIterator(new FilesystemIterator('out/data')));
attempt(fn() => $built->buildFromIterator(new FilesystemIterator('out/data'), 'some'));
attempt(fn() => $built->buildFromIterator(new ArrayIterator(['out/stream'])));
attempt(fn() => $built->buildFromIterator(new ArrayIterator(['a' => 1])));
attempt(fn() => $built->buildFromIterator(new ArrayIterator(['a' => 'nope'])));

echo "-- PharData\n";
ini_set('phar.readonly', '1');
$long = str_repeat('directory/', 12) . 'file';
foreach (['a.tar', 'a.zip'] as $name) {
    $data = new PharData($name);
    $data['x/y.txt'] = 'why';
    $data[$long] = 'deep';
    $data->addEmptyDir('hollow');
    $data->setMetadata([1]);
    $data['x/y.txt']->setMetadata([2]);
    attempt(fn() => $data->compressFiles(Phar::GZ));
    attempt(fn() => $data->compress(Phar::GZ)->getPath());
    attempt(fn() => $data->setStub('<?php __HALT_COMPILER();'));
    attempt(fn() => $data->setAlias('x'));
    copy($name, "copy-$name");
    attempt(fn() => new Phar("copy-$name"));
    $data = new PharData("copy-$name");
    show(count($data), $data->getMetadata(), $data['x/y.txt']->getMetadata(), $data[$long]->getContent(), $data['hollow']->isDir(), $data->getSignature(), $data->getStub());
}
copy('a.tar.gz', 'b.tgz');
$data = new PharData('b.tgz');
show($data->isCompressed(), $data->isFileFormat(Phar::TAR), file_get_contents('phar://b.tgz/x/y.txt'), $data->decompress()->getPath(), $data->convertToData(Phar::ZIP, Phar::NONE)->getPath());
show($phar->convertToData(Phar::TAR)->getPath());
