<?php
// ini: session.gc_probability=0
// ini: session.use_cookies=0
// ini: session.save_path=
// ini: session.cache_limiter=
require __DIR__ . '/../report.inc';
ob_start();

class Logged implements SessionHandlerInterface
{
    public array $data = [];
    public mixed $answer = true;

    public function open($path, $name): bool { show('open', $path, $name); return true; }
    public function close(): bool { show('close'); return true; }
    public function read($id): string { show('read', $id); return $this->data[$id] ?? ''; }
    #[ReturnTypeWillChange]
    public function write($id, $data) { show('write', $id, $this->data[$id] = $data); return $this->answer; }
    public function destroy($id): bool { show('destroy', $id); return true; }
    public function gc($lifetime): int { show('gc', $lifetime); return 3; }
    public function create_sid(): string { static $count = 0; return 'id' . ++$count; }
}

class Lazy extends Logged implements SessionUpdateTimestampHandlerInterface
{
    public function validateId($id): bool { show('validate', $id); return isset($this->data[$id]); }
    public function updateTimestamp($id, $data): bool { show('touch', $id); return true; }
}

foreach ([new Logged, new Lazy] as $handler) {
    session_set_save_handler($handler, false);
    session_id('chosen');
    session_start(['use_strict_mode' => $handler instanceof Lazy]);
    $_SESSION['n'] = 1;
    session_commit();
    session_start();
    session_commit();
    session_start();
    show(session_module_name(), session_gc(), session_regenerate_id(true), session_create_id('x-'), session_destroy());
}
session_set_save_handler($handler, false);
foreach ([false, 0, -1, 'text'] as $handler->answer) {
    session_start();
    attempt(session_write_close(...));
}

class Reversed extends SessionHandler
{
    public function read($id): string { return strrev(parent::read($id)); }
    public function write($id, $data): bool { return parent::write($id, strrev($data)); }
}
session_set_save_handler(new Reversed, false);
session_id(bin2hex(random_bytes(8)));
session_start(['save_path' => sys_get_temp_dir(), 'use_strict_mode' => false]);
$_SESSION['word'] = 'stressed';
session_commit();
show(file_get_contents(session_save_path() . '/sess_' . session_id()), session_start(), $_SESSION, session_destroy());
attempt(fn() => new SessionHandler()->read('a'));

echo "written after exit\n";
session_set_save_handler(new Logged);
session_start(['save_path' => '']);
register_shutdown_function(fn() => $_SESSION['late'] = true);
exit;
