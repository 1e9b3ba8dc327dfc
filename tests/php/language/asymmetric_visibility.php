<?php
require __DIR__ . '/../support.php';

class Account {
    public private(set) int $balance = 0;
    public protected(set) array $log = [];
    public private(set) static int $opened = 0;
    function deposit(int $sum) { $this->balance += $sum; self::$opened++; return $this->balance; }
}
class Savings extends Account { function note() { $this->log[] = 'ok'; return $this->log; } function cheat() { $this->balance = 9; } }
$account = new Savings;
attempt(fn() => [$account->deposit(3), $account->note(), Account::$opened]);
attempt(fn() => $account->balance = 1);
attempt(fn() => $account->cheat());
attempt(fn() => $account->log[] = 1);
attempt(function () use ($account) { $alias = &$account->balance; });
attempt(function () use ($account) { unset($account->log); });
attempt(fn() => Account::$opened = 5);
attempt(fn() => Account::$opened++);
