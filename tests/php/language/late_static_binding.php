<?php
require __DIR__ . '/../support.php';

class Model {
    const TABLE = 'models';
    protected static array $cache = [];
    static function create(): static { return new static; }
    static function describe() { return static::class . ':' . static::TABLE . ':' . self::TABLE; }
    static function wrong(): static { return new self; }
    static function counter() { static $n = 0; return ++$n; }
}
class User extends Model {
    const TABLE = 'users';
    static function ways() { return [parent::describe(), Model::describe(), forward_static_call(['Model', 'describe']), call_user_func('Model::describe'), get_called_class()]; }
}
class Admin extends User {}
attempt(fn() => [Admin::create()::class, Admin::ways(), Model::counter(), Admin::counter()]);
attempt(fn() => Admin::wrong());
attempt(fn() => Admin::$cache);
attempt(fn() => Admin::{'TAB' . 'LE'});
attempt(fn() => static::class);
