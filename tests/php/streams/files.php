<?php
// A write lands where the script has read to, however far the stream has read ahead.
$path = tempnam(sys_get_temp_dir(), 'howdah');
file_put_contents($path, ["one\n", "two\n", "three"]);
$file = fopen($path, 'r+');
var_dump(fgets($file), fwrite($file, 'TWO'), ftell($file), fread($file, 100), feof($file));
rewind($file);
fputcsv($file, ['a b', 'say "c"', "d\ne"], escape: '');
rewind($file);
var_dump(fgetcsv($file, escape: ''));
fclose($file);
var_dump(filesize($path), is_file($path), glob("$path*") === [$path], unlink($path), file_exists($path));

$memory = fopen('php://memory', 'w+');
fwrite($memory, "a\nb\n");
rewind($memory);
while (!feof($memory)) {
    var_dump(fgets($memory));
}
echo file_get_contents('php://filter/read=string.toupper|convert.base64-encode/resource=data:,hi%21'), "\n";
fwrite(STDOUT, "after the echo\n");

// A temporary stream notices its end with the last line, where memory needs one more read.
$temporary = fopen('php://temp', 'w+');
fwrite($temporary, "only\n");
rewind($temporary);
var_dump(fgets($temporary), feof($temporary), hash_file('crc32b', 'data:,only') === hash('crc32b', 'only'));
