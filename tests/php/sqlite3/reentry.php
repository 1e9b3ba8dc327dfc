<?php
// A callback may do anything to the connection and the statement that are calling it.
require __DIR__ . '/../report.inc';

function connect(): SQLite3
{
    $db = new SQLite3(':memory:');
    $db->enableExceptions(true);
    $db->exec('CREATE TABLE t (a); INSERT INTO t VALUES (1), (2), (3)');
    return $db;
}

foreach (['execute', 'reset', 'clear', 'close'] as $method) {
    $db = connect();
    $db->createFunction('meddle', function () use (&$statement, $method) { return $statement->$method(); });
    $statement = $db->prepare('SELECT meddle() FROM t');
    attempt($statement->execute(...));
}

$db = connect();
$db->createFunction('leave', fn() => $db->close());
attempt(fn() => $db->querySingle('SELECT leave()'));

$db = connect();
$db->createFunction('renew', fn() => (int) $db->createFunction('renew', fn() => 'new'));
show($db->querySingle('SELECT renew()'));

$db = connect();
$other = $db->query('SELECT a FROM t');
$db->setAuthorizer(function () use ($db, &$other) {
    $other = null;
    return $db->querySingle('SELECT 1');
});
attempt(fn() => $db->querySingle('SELECT 1'));
$db->setAuthorizer(null);
show($db->exec('DROP TABLE t'));

echo "-- an aggregate that throws is not finished\n";
$db = connect();
$db->createAggregate('fail', fn($so_far, $row) => $row < 3 ? new stdClass : throw new LogicException("row $row"), fn() => print "finished\n");
attempt(fn() => $db->querySingle('SELECT fail(a) FROM t'));

echo "-- fibers\n";
$db->createFunction('pause', fn($a) => Fiber::suspend($a));
$fibers = array_map(fn() => new Fiber(fn() => $db->querySingle('SELECT sum(pause(a)) FROM t')), [1, 2]);
show($fibers[0]->start(), $fibers[1]->start());
foreach ([1, 10, 100] as $answer) {
    show($fibers[0]->resume($answer), $fibers[1]->resume(2 * $answer));
}
show($fibers[0]->getReturn(), $fibers[1]->getReturn());

echo "-- cycles through callbacks and bound variables\n";
class Holder
{
    public $parts;
    function __destruct() { echo "collected\n"; }
}
foreach ([new SQLite3(':memory:'), new Pdo\Sqlite('sqlite::memory:')] as $db) {
    $holder = new Holder;
    $db->createFunction('holder', fn() => $holder);
    $holder->parts = [$db, $statement = $db->prepare('SELECT ?')];
    $statement->bindValue(1, $holder, PDO::PARAM_LOB);
}
$db = $holder = $statement = null;
gc_collect_cycles();

echo "-- mathematics\n";
show(connect()->querySingle("SELECT ceil(1.2), floor(7), sqrt('16'), sqrt('x'), sqrt(-1), log(100), log(2, 8), ln(0), pow(2, 10), mod(7, 4), round(degrees(pi()))", true));

echo "-- the time limit\n";
set_time_limit(1);
connect()->exec('WITH RECURSIVE forever AS (SELECT 1 UNION ALL SELECT 1 FROM forever) SELECT count(*) FROM forever');
