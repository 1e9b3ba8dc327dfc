<?php
require __DIR__ . '/people.inc';
enterScratchDirectory();

echo "-- connecting\n";
show(in_array('sqlite', PDO::getAvailableDrivers()), pdo_drivers() === PDO::getAvailableDrivers());
foreach (['nonsense', 'oracle:x', 'sqlite:missing/x.db', 'sqlite:', 'sqlite:a.db', 'sqlite:file:b.db?mode=rwc', 'uri:none'] as $dsn) {
    attempt(fn() => (new PDO($dsn))->exec('CREATE TABLE t (a)'));
}
show(scandir('.'));
file_put_contents('dsn', 'sqlite:a.db');
attempt(fn() => (new PDO('uri:dsn'))->query('SELECT name FROM sqlite_master')->fetchColumn());
try {
    new PDO('sqlite:missing/x.db');
} catch (PDOException $e) {
    show($e->getCode(), $e->errorInfo);
}
$readOnly = [Pdo\Sqlite::ATTR_OPEN_FLAGS => Pdo\Sqlite::OPEN_READONLY];
attempt(fn() => (new PDO('sqlite:a.db', null, null, $readOnly))->exec('INSERT INTO t VALUES (1)'));
class Mine extends PDO {}
class MySqlite extends Pdo\Sqlite {}
class Forgetful extends PDO { function __construct() {} }
foreach (['PDO', 'Pdo\Sqlite', 'Mine', 'MySqlite'] as $class) {
    attempt(fn() => $class::connect('sqlite::memory:')::class);
    attempt(fn() => (new $class('sqlite::memory:'))::class);
}
attempt(fn() => (new Forgetful)->query('SELECT 1'));
attempt(fn() => (new Forgetful)->errorCode());
attempt(fn() => (new PDOStatement)->fetch());
attempt(fn() => clone people());
attempt(fn() => serialize(people()));
attempt(fn() => people() == people());

echo "-- persistent\n";
(new PDO('sqlite::memory:', options: [PDO::ATTR_PERSISTENT => true]))->exec('CREATE TABLE kept (a)');
$again = new PDO('sqlite::memory:', options: [PDO::ATTR_PERSISTENT => true]);
show($again->exec('INSERT INTO kept VALUES (1)'), $again->getAttribute(PDO::ATTR_PERSISTENT));
attempt(fn() => $again->setAttribute(PDO::ATTR_STATEMENT_CLASS, ['PDOStatement']));

echo "-- attributes\n";
$db = people();
foreach ([0, 1, 2, 3, 6, 8, 11, 12, 13, 16, 17, 19, 20, 1002, 1005] as $attribute) {
    echo "$attribute: ";
    attempt(fn() => $db->getAttribute($attribute));
}
show($db->getAttribute(PDO::ATTR_SERVER_VERSION) === $db->query('SELECT sqlite_version()')->fetchColumn());
foreach ([[3, 9], [3, 'x'], [3, '2'], [3, null], [8, 7], [11, 1.5], [11, 9], [17, 'x'], [17, 0], [19, 0], [19, [8]], [19, 77], [19, [2]],
    [2, 5], [2, []], [20, true], [0, false], [1005, 9], [1005, 1], [13, 'x'], [13, []], [13, ['Nope']], [13, ['stdClass']],
    [13, ['PDOStatement', 1]]] as [$attribute, $value]) {
    echo json_encode([$attribute, $value]), ': ';
    attempt(fn() => people()->setAttribute($attribute, $value));
}
attempt(fn() => people([PDO::ATTR_CASE => 9]));
class Open extends PDOStatement { function __construct() {} }
class Tagged extends PDOStatement { protected function __construct(public string $tag) { show($this->queryString); } }
class Plain extends PDOStatement {}
attempt(fn() => $db->setAttribute(PDO::ATTR_STATEMENT_CLASS, ['Open']));
$db->setAttribute(PDO::ATTR_STATEMENT_CLASS, ['Tagged', ['first']]);
show($db->query('SELECT 1')->tag, $db->getAttribute(PDO::ATTR_STATEMENT_CLASS));
show($db->prepare('SELECT 2', [PDO::ATTR_STATEMENT_CLASS => ['Plain']])::class);
attempt(fn() => $db->prepare('SELECT 2', [PDO::ATTR_STATEMENT_CLASS => ['Plain', [1]]]));
attempt(fn() => $db->prepare('SELECT 2', [PDO::ATTR_STATEMENT_CLASS => 1]));
attempt(fn() => $db->prepare('SELECT 2', [PDO::ATTR_STATEMENT_CLASS => ['Open']]));
attempt(fn() => $db->prepare('SELECT 2', [PDO::ATTR_CURSOR => PDO::CURSOR_SCROLL]));

echo "-- errors\n";
show((new PDO('sqlite::memory:'))->errorCode(), (new PDO('sqlite::memory:'))->errorInfo());
foreach ([PDO::ERRMODE_SILENT, PDO::ERRMODE_WARNING, PDO::ERRMODE_EXCEPTION] as $mode) {
    $db = people([PDO::ATTR_ERRMODE => $mode]);
    attempt(fn() => $db->exec('SELEKT'));
    show($db->errorCode(), $db->errorInfo());
    attempt(fn() => $db->query("INSERT INTO people (id) VALUES (1)"));
    show($db->errorInfo());
    attempt(fn() => $db->getAttribute(99));
    show($db->errorInfo());
    $insert = $db->prepare('INSERT INTO people (Name) VALUES (?)');
    show($insert->errorCode(), $insert->errorInfo());
    attempt(fn() => $insert->execute(['Ann']));
    show($insert->errorCode(), $insert->errorInfo(), $db->errorInfo());
    attempt(fn() => $insert->getAttribute(99));
    attempt(fn() => $insert->setAttribute(99, 1));
    attempt(fn() => $insert->nextRowset());
    show($insert->errorInfo());
}
$db->setAttribute(Pdo\Sqlite::ATTR_EXTENDED_RESULT_CODES, true);
try {
    $db->exec("INSERT INTO people (id) VALUES (1)");
} catch (PDOException $e) {
    show($e->getCode(), $e->errorInfo);
}
foreach (['exec', 'query', 'prepare'] as $method) {
    attempt(fn() => $db->$method(''));
    attempt(fn() => $db->$method('-- nothing'));
}

echo "-- transactions\n";
$db = people();
attempt($db->commit(...));
attempt($db->rollBack(...));
show($db->beginTransaction(), $db->inTransaction(), $db->exec('DELETE FROM people'));
attempt($db->beginTransaction(...));
show($db->rollBack(), $db->inTransaction(), $db->exec('UPDATE people SET score = 1'));
show($db->exec('BEGIN'), $db->inTransaction(), $db->commit());
show($db->exec("INSERT INTO people (Name) VALUES ('Di')"), $db->lastInsertId());
show($db->query('PRAGMA foreign_keys')->fetchColumn());
$first = new PDO('sqlite:a.db', options: [Pdo\Sqlite::ATTR_TRANSACTION_MODE => Pdo\Sqlite::TRANSACTION_MODE_IMMEDIATE]);
$second = new PDO('sqlite:a.db', options: [PDO::ATTR_TIMEOUT => 0]);
$first->beginTransaction();
attempt(fn() => $second->exec('INSERT INTO t VALUES (1)'));
$first->exec('INSERT INTO t VALUES (2)');
$first = null;
show($second->query('SELECT count(*) FROM t')->fetchColumn());

echo "-- quoting\n";
show($db->quote("it's"), $db->quote(''), $db->quote('1', PDO::PARAM_INT));
attempt(fn() => $db->quote("a\0b"));
