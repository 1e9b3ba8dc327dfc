<?php
$file = new SplTempFileObject();
$file->fwrite("one,1\n\n\"two\nlines\",2\r\nlast");
foreach (range(0, 15) as $flags) {
    $file->setFlags($flags);
    $file->setCsvControl(escape: '');
    echo $flags, ' ', json_encode(iterator_to_array($file)), "\n";
}
$file->setFlags(0);
foreach ([0, 2, 99] as $line) {
    $file->seek($line);
    echo json_encode([$file->key(), $file->current(), $file->valid()]), "\n";
}
try {
    $file->fgets();
} catch (RuntimeException $e) {
    echo $e->getMessage(), "\n";
}

class Shouting extends SplTempFileObject {
    public function getCurrentLine(): string { return strtoupper($this->fgets()); }
}
$file = new Shouting();
$file->fwrite("a\nb\n");
echo json_encode(iterator_to_array($file)), "\n";
