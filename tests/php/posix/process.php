<?php
var_dump(posix_getpid() === getmypid(), posix_kill(posix_getpid(), 0), posix_getcwd() === getcwd());
var_dump(posix_getpwnam('root')['uid'], posix_getgrgid(0)['name'], posix_getpwnam('no such user'));
var_dump(posix_access('/no/such/file'), posix_strerror(posix_get_last_error()));
var_dump(posix_isatty(fopen(__FILE__, 'r')), posix_uname()['machine'] === php_uname('m'));
var_dump(posix_getrlimit(POSIX_RLIMIT_NOFILE)[0] === posix_getrlimit()['soft openfiles']);
