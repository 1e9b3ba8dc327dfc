<?php
require __DIR__ . '/../support.php';

function scoped() { $given = 'local'; $result = include __DIR__ . '/included.inc'; return [$result, $made]; }
attempt(scoped(...));
attempt(fn() => include_once __DIR__ . '/included.inc');
attempt(fn() => array_map(basename(...), get_included_files()));
set_include_path(__DIR__);
attempt(fn() => @include 'nowhere.inc');
attempt(function () { $x = 2; return [eval('return $x * 2;'), eval('$x++;'), $x]; });
attempt(fn() => eval('return 1 +;'));
eval('function evaluated() { return __LINE__; } ?>inline<?php echo evaluated(), "\n";');
