<?php
require __DIR__ . '/people.inc';
$db = people();
$one = fn(string $sql) => $db->query($sql)->fetch(PDO::FETCH_NUM);

echo "-- functions\n";
$db->createFunction('types', fn(...$values) => implode(' ', array_map(get_debug_type(...), $values)));
$db->createFunction('pick', fn($index) => [null, true, false, 7, 1.5, "a\0b", [], new stdClass][$index], 1, Pdo\Sqlite::DETERMINISTIC);
$db->createFunction('fail', fn() => throw new LogicException('from PHP'));
$db->createFunction('nested', fn($id) => $one("SELECT Name FROM people WHERE id = $id")[0]);
show($one("SELECT types(1, 1.5, 'a', x'00', NULL), types(), nested(2)"));
foreach (range(0, 7) as $index) {
    attempt(fn() => $one("SELECT pick($index), typeof(pick($index))"));
}
attempt(fn() => $one('SELECT pick()'));
attempt(fn() => $one('SELECT fail()'));
attempt(fn() => $db->exec('UPDATE people SET score = fail()'));
attempt(fn() => $db->exec('CREATE INDEX good ON people (pick(id))'));
attempt(fn() => $db->exec('CREATE INDEX bad ON people (types(id))'));
attempt(fn() => $db->createFunction('many', 'max', -5));
attempt(fn() => $db->createFunction('nope', 'nope'));

echo "-- aggregates\n";
$db->createAggregate('trail', fn($so_far, $row, $value) => "$so_far$row:$value ", fn($so_far, $row) => "$so_far($row)", 1);
show($db->query('SELECT trail(Name) FROM people GROUP BY team')->fetchAll(PDO::FETCH_COLUMN));
show($one('SELECT trail(Name) FROM people WHERE 0'));

echo "-- collations\n";
$db->createCollation('backwards', fn($a, $b) => strcmp($b, $a));
$db->createCollation('broken', fn($a, $b) => 'x');
show($db->query('SELECT Name FROM people ORDER BY Name COLLATE backwards')->fetchAll(PDO::FETCH_COLUMN));
attempt(fn() => $one('SELECT Name FROM people ORDER BY Name COLLATE broken'));

echo "-- the old names\n";
$old = new PDO('sqlite::memory:');
show(method_exists($old, 'sqliteCreateFunction'), method_exists('PDO', 'sqliteCreateFunction'), is_callable([$old, 'sqliteCreateFunction']));
show($old->sqliteCreateFunction('twice', fn($n) => 2 * $n), $old->sqliteCreateCollation('natural', 'strnatcmp'));
show($old->SQLITEcreateAggregate('product', fn($p, $row, $n) => ($p ?? 1) * $n, fn($p) => $p));
show($old->query("SELECT product(twice(column1)), 'a10' < 'a9' COLLATE \"natural\" FROM (VALUES (2), (3))")->fetch(PDO::FETCH_NUM));
attempt(fn() => $old->sqliteCreateFunction('x', 'nope'));
attempt(fn() => $old->createFunction('x', 'max'));
show(PDO::SQLITE_DETERMINISTIC);

echo "-- authorizer\n";
$db->setAuthorizer(fn($action, $table, $column) => match (true) {
    $action === SQLite3::DELETE => Pdo\Sqlite::DENY,
    $column === 'score' => Pdo\Sqlite::IGNORE,
    default => Pdo\Sqlite::OK,
});
attempt(fn() => $one('SELECT id, score FROM people'));
attempt(fn() => $db->exec('DELETE FROM people'));
foreach (['x', 9] as $verdict) {
    $db->setAuthorizer(fn() => $verdict);
    attempt(fn() => $one('SELECT 1'));
}
$db->setAuthorizer(null);

echo "-- statement attributes\n";
$select = $db->prepare('SELECT id FROM people');
$facts = fn() => array_map($select->getAttribute(...), [1001, 1003, 1004, PDO::ATTR_EMULATE_PREPARES]);
show($facts(), $select->execute(), $facts(), $select->closeCursor());
show($select->setAttribute(Pdo\Sqlite::ATTR_EXPLAIN_STATEMENT, Pdo\Sqlite::EXPLAIN_MODE_EXPLAIN_QUERY_PLAN), $facts());
show($select->execute(), array_keys($select->fetch(PDO::FETCH_ASSOC)));
attempt(fn() => $select->setAttribute(Pdo\Sqlite::ATTR_EXPLAIN_STATEMENT, 'x'));
attempt(fn() => $select->setAttribute(Pdo\Sqlite::ATTR_EXPLAIN_STATEMENT, 5));
$select = null;

echo "-- blobs\n";
$db->exec("CREATE TABLE files (data); INSERT INTO files VALUES ('0123456789')");
$blob = $db->openBlob('files', 'data', 1, flags: Pdo\Sqlite::OPEN_READWRITE);
show(fread($blob, 3), fwrite($blob, 'abc'), fwrite($blob, 'too long'), rewind($blob), stream_get_contents($blob), fstat($blob)['size']);
show(stream_get_meta_data($blob), fclose($blob));
show(fwrite($db->openBlob('files', 'data', 1), 'x'), $db->openBlob('files', 'data', 9));
