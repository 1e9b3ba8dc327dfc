<?php
// Archives that other programs have made, or that are damaged, stay inside their bounds.
// ini: phar.require_hash=0
require __DIR__ . '/build.inc';


function member(string $name, string $body = '', string $type = '0', string $link = ''): string
{
    $header = pack('a100a8a16a12a12A8aa100a255', $name, '0000755', '', sprintf('%011o', strlen($body)), '0', '', $type, $link, 'ustar  ');
    $header = substr_replace($header, sprintf("%07o\0", array_sum(unpack('C*', $header))), 148, 8);
    return $header . str_pad($body, (int) ceil(strlen($body) / 512) * 512, "\0");
}

$long = str_repeat('n', 120);
file_put_contents('a.tar', implode([
    member('pax_global_header', "13 comment=x\n", 'g'),
    member('./', type: '5'),
    member('././@LongLink', "gnu/$long", 'L'), member('cut', 'gnu'),
    member('header', "134 path=pax/$long\n", 'x'), member('cut', 'pax'),
    member('../../escape', 'stays'),
    member('/absolute', 'stays too'),
    member('d/soft', type: '2', link: '../escape'),
    member('hard', type: '1', link: 'absolute'),
    member('outward', type: '2', link: '/etc/passwd'),
    member('loop', type: '2', link: 'loop'),
    str_repeat("\0", 1024),
]));
(new PharData('a.tar'))->extractTo('out/deep');
$files = iterator_to_array(new RecursiveIteratorIterator(new RecursiveDirectoryIterator('out', FilesystemIterator::SKIP_DOTS)));
ksort($files);
foreach ($files as $path => $file) {
    show(str_replace($long, 'LONG', $path), $file->isLink(), file_get_contents($path));
}

echo "-- every truncation and every changed byte either opens or throws\n";
$zip = new PharData('a.zip');
$zip['d/a'] = str_repeat('a', 99);
$zip->compressFiles(Phar::GZ);
$manifest = pack('Vv', 1, 0x1011) . pack('V4', 0, 0, 0, 1) . 'a' . pack('V6', 1, 0, 1, crc32('x'), 0644, 0);
$phar = '<?php __HALT_COMPILER();' . pack('V', strlen($manifest)) . $manifest . 'x';
$count = 0;
foreach (['zip' => file_get_contents('a.zip'), 'tar' => member('a', 'x'), 'phar' => $phar] as $extension => $whole) {
    $outcomes = [];
    for ($at = 1; $at < min(strlen($whole), 520); $at++) {
        foreach ([substr($whole, 0, $at), substr_replace($whole, "\xff", $at, 1)] as $damaged) {
            file_put_contents($name = $count++ . ".$extension", $damaged);
            try {
                foreach (new RecursiveIteratorIterator($extension === 'phar' ? new Phar($name) : new PharData($name)) as $entry) {
                    $entry->getContent();
                }
                $outcomes['opened'] = true;
            } catch (UnexpectedValueException | BadMethodCallException) {
                $outcomes['refused'] = true;
            }
            unlink($name);
        }
    }
    ksort($outcomes);
    show($extension, array_keys($outcomes));
}
