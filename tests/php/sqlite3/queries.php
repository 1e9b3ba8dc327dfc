<?php
require __DIR__ . '/../scratch.inc';
enterScratchDirectory();

echo "-- opening\n";
attempt(fn() => new SQLite3('missing/x.db'));
attempt(fn() => new SQLite3('absent.db', SQLITE3_OPEN_READONLY));
attempt(fn() => new SQLite3('x.db', 0));
attempt(fn() => new SQLite3("a\0b"));
attempt(fn() => (new SQLite3(''))->open(':memory:'));
class Forgetful extends SQLite3 { function __construct() {} }
attempt(fn() => (new Forgetful)->exec('SELECT 1'));
attempt(fn() => (new Forgetful)->lastErrorCode());
attempt(fn() => (new Forgetful)->close());
attempt(fn() => serialize(new SQLite3('')));
attempt(fn() => new SQLite3Result);
show(array_keys(SQLite3::version()), SQLite3::escapeString("it's"), SQLite3::escapeString("a\0b"));

$db = new SQLite3('a.db');
show($db->lastErrorCode(), $db->lastErrorMsg(), $db->busyTimeout(10));
show($db->exec("CREATE TABLE t (id INTEGER PRIMARY KEY, v); INSERT INTO t (v) VALUES ('a'), (1.5), (NULL), (x'41')"));
show($db->changes(), $db->lastInsertRowID());

echo "-- results\n";
$result = $db->query('SELECT id, v, 7 AS "0" FROM t');
show($result->numColumns(), $result->columnName(1), $result->columnName(9), $result->columnType(0));
show($result->fetchArray(), $result->columnType(1), $result->fetchArray(SQLITE3_NUM), $result->fetchArray(SQLITE3_ASSOC));
show($result->fetchArray(0), $result->fetchArray(), $result->fetchArray(SQLITE3_NUM), $result->reset(), $result->fetchAll(SQLITE3_NUM));
show($result->finalize());
attempt($result->fetchArray(...));
attempt($result->numColumns(...));
show($db->querySingle('SELECT v FROM t'), $db->querySingle('SELECT * FROM t', true));
show($db->querySingle('SELECT 1 WHERE 0'), $db->querySingle('SELECT 1 WHERE 0', true));
$db->query("INSERT INTO t (v) VALUES ('first'); INSERT INTO t (v) VALUES ('second')");
show($db->querySingle('SELECT count(*) FROM t'));

echo "-- errors\n";
foreach ([false, true] as $throws) {
    show($db->enableExceptions($throws));
    foreach (['exec', 'query', 'querySingle', 'prepare'] as $method) {
        foreach (['SELEKT', 'INSERT INTO t (id) VALUES (1)', ''] as $sql) {
            attempt(fn() => [$db->$method($sql)]);
        }
    }
    attempt(fn() => $db->prepare('INSERT INTO t (id) VALUES (1)')->execute());
    attempt(fn() => $db->query('SELECT abs(-9223372036854775806 - id) FROM t')->fetchAll());
    attempt(fn() => $db->openBlob('t', 'v', 99));
    attempt(fn() => $db->loadExtension('x'));
}
try {
    $db->exec('INSERT INTO t (id) VALUES (1)');
} catch (SQLite3Exception $e) {
    show($e->getCode(), $db->lastErrorCode(), $db->lastExtendedErrorCode(), $db->enableExtendedResultCodes(), $db->lastErrorCode());
}
$db->enableExceptions(false);

echo "-- statements\n";
$echo = $db->prepare('SELECT typeof(:v), :v');
foreach ([null, true, 7, 2.5, '12 monkeys'] as $value) {
    show(...array_map(function ($type) use ($echo, $value) {
        $echo->bindValue('v', $value, ...$type);
        return $echo->execute()->fetchArray(SQLITE3_NUM);
    }, [[], [SQLITE3_INTEGER], [SQLITE3_FLOAT], [SQLITE3_TEXT], [SQLITE3_BLOB], [SQLITE3_NULL]]));
}
show($echo->bindValue(1, fopen('data:,stream', 'r'), SQLITE3_BLOB), $echo->execute()->fetchArray(SQLITE3_NUM));
$echo = $db->prepare('SELECT :a, @b, ?');
$variable = 1;
show($echo->paramCount(), $echo->readOnly(), $echo->bindParam(':a', $variable), $echo->bindValue('@b', "it's"), $echo->bindValue('nope', 1), $echo->bindValue(0, 1));
$variable = '5x';
show($echo->getSQL(), $echo->getSQL(true), $variable, $echo->busy(), $echo->explain());
show($echo->clear(), $echo->execute()->fetchArray(SQLITE3_NUM), $echo->reset());
attempt(fn() => [$echo->bindValue(9, 1), $echo->execute()]);
attempt(fn() => $echo->setExplain(7));
show($echo->clear(), $echo->setExplain(SQLite3Stmt::EXPLAIN_MODE_EXPLAIN), $echo->execute()->columnName(1));
show($echo->close());
attempt($echo->execute(...));
attempt($echo->close(...));

echo "-- callbacks\n";
show($db->createFunction('twice', fn($n) => $n * 2, 1), $db->createFunction('', 'max'), $db->createCollation('backwards', fn($a, $b) => $b <=> $a));
show($db->createAggregate('trail', fn($so_far, $row, $value) => "$so_far$row:$value ", fn($so_far, $row) => "$so_far($row)"));
show($db->querySingle("SELECT twice(2), trail(id), 'a' < 'b' COLLATE backwards FROM t", true));
$db->createCollation('broken', fn() => 'x');
attempt(fn() => $db->querySingle("SELECT 'a' < 'b' COLLATE broken"));
$db->createFunction('fail', fn() => throw new LogicException('from PHP'));
attempt(fn() => $db->querySingle('SELECT fail()'));
$db->setAuthorizer(function (...$details) {
    show(...$details);
    return $details[0] === SQLite3::DELETE ? SQLite3::DENY : SQLite3::OK;
});
show($db->querySingle('SELECT v FROM t'), $db->exec('DELETE FROM t'));
foreach (['x', 9] as $verdict) {
    $db->setAuthorizer(fn() => $verdict);
    attempt(fn() => [$db->exec('SELECT 1')]);
}
$db->setAuthorizer(null);

echo "-- blobs, backups and closing\n";
$blob = $db->openBlob('t', 'v', 1, 'main', SQLITE3_OPEN_READWRITE);
show(fwrite($blob, 'z'), fwrite($blob, 'z'), fseek($blob, 5), fseek($blob, -1, SEEK_END), fread($blob, 9), feof($blob), stream_get_meta_data($blob), fclose($blob));
$copy = new SQLite3(':memory:');
show($db->backup($copy), $copy->querySingle('SELECT v FROM t'));
attempt(fn() => $db->backup($copy, 'nope'));
attempt(fn() => $db->backup($db));
attempt(fn() => $db->exec('PRAGMA writable_schema = 1; DELETE FROM sqlite_master'));
$statement = $db->prepare('SELECT 1');
$result = $statement->execute();
show($db->close(), $db->close(), $db->lastErrorCode(), $db->lastErrorMsg());
attempt($statement->execute(...));
attempt($result->fetchArray(...));
attempt(fn() => $db->query('SELECT 1'));
$db->open('a.db');
show($db->querySingle('SELECT count(*) FROM t'));
