<?php
require __DIR__ . '/../support.php';

enum Level: int { case High = 3; }
const BASE = 10, LIST_ = [1, ...[2, 3], 'k' => BASE <=> 3], THING = new stdClass, UPPER = strtoupper(...);
class Config {
    const DERIVED = self::LATER * BASE + Level::High->value;
    const LATER = LIST_[2] ?? 0;
    const DOUBLE = static function (int $n) { return $n * 2; };
    const LOOP = self::BACK, BACK = self::LOOP;
    const ABSENT = self::NOWHERE;
    const PEEK = THING->name;
    const INDEX = THING[0];
}
function defaults($object = new Noisy('default'), $cast = (int) '7' . BASE) { return $cast; }
attempt(fn() => [Config::DERIVED, (Config::DOUBLE)(4), (UPPER)('a'), LIST_, defaults()]);
attempt(fn() => Config::LOOP);
attempt(fn() => Config::PEEK);
attempt(fn() => Config::INDEX);
try { Config::ABSENT; } catch (Error $e) { echo $e, "\n"; }
attempt(fn() => define('BASE', 1));
attempt(fn() => [defined('Config::LATER'), defined('Config::NONE'), defined('Nowhere::X')]);
