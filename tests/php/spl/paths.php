<?php
foreach (['', '/', '/a', 'a/', 'a/b.tar.gz', '/a/.b//', 'a.b/c'] as $path) {
    $info = new SplFileInfo($path);
    $parts = [$info->getPath(), $info->getFilename(), $info->getExtension(), $info->getBasename('.gz'), "$info"];
    echo json_encode([...$parts, $info->getPathInfo()?->getPathname()], JSON_UNESCAPED_SLASHES), "\n";
}
$missing = new SplFileInfo('/no/such/file');
$attempts = [
    $missing->getSize(...),
    $missing->getType(...),
    $missing->getLinkTarget(...),
    $missing->openFile(...),
    fn() => $missing->setInfoClass('stdClass'),
    fn() => new DirectoryIterator('/no/such/directory'),
    fn() => new SplFileObject('/'),
];
foreach ($attempts as $attempt) {
    try {
        $attempt();
    } catch (Throwable $e) {
        echo $e::class, ': ', $e->getMessage(), "\n";
    }
}
