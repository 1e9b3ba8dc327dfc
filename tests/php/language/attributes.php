<?php
require __DIR__ . '/../support.php';

#[Deprecated('use fresh()', since: '2.0')] function stale() {}
#[NoDiscard('it may fail')] function save() { return true; }
#[Deprecated] const OLD = 1;
#[Deprecated(since: '3')] trait Worn {}
class Shop {
    use Worn;
    #[Deprecated(self::CLOSED)] const CLOSED = 'closed for good';
    #[Deprecated] function __call($name, $arguments) {}
}
#[Deprecated([])] function malformed() {}
function login(string $user, #[SensitiveParameter] string $password) { throw new Exception; }
stale();
save();
(void) save();
$kept = save();
echo OLD, Shop::CLOSED, "\n";
new Shop()->browse();
attempt(fn() => malformed());
try { login('ann', 'hunter2'); } catch (Exception $e) { echo $e->getTraceAsString(), "\n"; }
#[AllowDynamicProperties] class Open {}
class Ajar extends Open {}
[$ajar, $shop] = [new Ajar, new Shop];
$ajar->fine = 1;
$shop->frowned = 1;
