<?php
putenv('GREETING=it\'s $HOME');
chdir('/');
var_dump(exec('echo "$GREETING"; pwd; exit 3', $lines, $code), $lines, $code);
echo shell_exec('echo ' . escapeshellarg(getenv('GREETING')));

$process = proc_open(['tr', 'a-z', 'A-Z'], [['pipe', 'r'], ['pipe', 'w']], $pipes);
fwrite($pipes[0], 'quiet');
fclose($pipes[0]);
var_dump(stream_get_contents($pipes[1]), proc_close($process));
