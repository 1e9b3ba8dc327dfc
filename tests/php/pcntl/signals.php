<?php
require __DIR__ . '/../report.inc';

$handler = function (int $signal, array $info): void {
    show('caught', $signal, array_keys($info));
};
show(pcntl_signal(SIGUSR1, $handler), pcntl_signal_get_handler(SIGUSR1) === $handler, pcntl_signal_get_handler(SIGUSR2));
posix_kill(getmypid(), SIGUSR1);
show('queued', pcntl_signal_dispatch());

declare(ticks=1) {
    posix_kill(getmypid(), SIGUSR1);
    show('after a tick');
}

show(pcntl_async_signals(true), pcntl_async_signals());
posix_kill(getmypid(), SIGUSR1);
pcntl_sigprocmask(SIG_BLOCK, [SIGUSR1]);
posix_kill(getmypid(), SIGUSR1);
show('blocked', pcntl_sigwaitinfo([SIGUSR1], $info), $info['pid'] === getmypid());
show(pcntl_sigtimedwait([SIGUSR1], $info, 0, 1000), pcntl_sigprocmask(SIG_UNBLOCK, [SIGUSR1], $old), $old);

pcntl_signal(SIGALRM, fn() => throw new RuntimeException('too slow'));
pcntl_alarm(1);
attempt(function () {
    for ($i = 0; ; $i++);
});

attempt(fn() => pcntl_signal(0, SIG_IGN));
attempt(fn() => pcntl_signal(65, SIG_IGN));
attempt(fn() => pcntl_signal(SIGINT, 5));
attempt(fn() => pcntl_signal(SIGINT, 'no_such_function'));
attempt(fn() => pcntl_signal_get_handler(0));
attempt(fn() => pcntl_sigprocmask(7, [SIGINT]));
attempt(fn() => pcntl_sigprocmask(SIG_BLOCK, []));
attempt(fn() => pcntl_sigprocmask(SIG_BLOCK, ['x']));
attempt(fn() => pcntl_sigtimedwait([SIGINT]));
