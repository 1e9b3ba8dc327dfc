<?php
require __DIR__ . '/../report.inc';

function in_child(callable $work): int
{
    $child = pcntl_fork();
    return $child === 0 ? exit($work()) : $child;
}

function ending(int $child): array
{
    $waited = pcntl_waitpid($child, $status, 0, $usage);
    return [$waited === $child, pcntl_wifexited($status), pcntl_wexitstatus($status), pcntl_wifsignaled($status), pcntl_wtermsig($status), count($usage)];
}

set_time_limit(60);
echo "printed once\n";
show(ending(in_child(fn() => array_sum(range(1, 4)))));
show(ending(in_child(fn() => pcntl_exec('/bin/sh', ['-c', 'echo $WORD; exit 3'], ['WORD' => 'replaced']))));

$child = in_child(fn() => sleep(20));
show(pcntl_waitpid($child, $status, WNOHANG), posix_kill($child, SIGTERM), ending($child));

pcntl_signal(SIGCHLD, fn(int $signal, array $info) => show($info['status']));
$child = in_child(fn() => usleep(200000) ?? 7);
show(sleep(20) > 0, pcntl_signal_dispatch(), pcntl_wait($status) === $child);

show(pcntl_wait($status), pcntl_get_last_error() === PCNTL_ECHILD, pcntl_strerror(PCNTL_ECHILD), is_int(pcntl_getpriority()));
attempt(fn() => pcntl_exec('/no/such/program'));
attempt(fn() => pcntl_getpriority(null, 9));
