<?php
require __DIR__ . '/people.inc';
$db = people();
$rows = fn(string $columns = 'team, id, Name') => $db->query("SELECT $columns FROM people ORDER BY people.id");

#[AllowDynamicProperties]
class Person
{
    private $Name = 'unset';
    public string $id;
    function __construct(public $first = null, public $second = null) { $this->seen = $this->Name; }
}
class Magic { function __set($name, $value) { echo "$name=$value "; } }
class Bare { public $id; }
abstract class Vague {}

echo "-- one row\n";
foreach (range(0, 13) as $mode) {
    echo "$mode: ";
    attempt(fn() => $rows('id, Name, 5 AS "0", team AS Name')->fetch($mode));
}
attempt(fn() => $rows('id, Name')->fetch(PDO::FETCH_KEY_PAIR));
attempt(fn() => $rows()->fetch(PDO::FETCH_ASSOC | PDO::FETCH_GROUP));
attempt(fn() => $rows()->fetch(PDO::FETCH_ASSOC | PDO::FETCH_CLASSTYPE));
attempt(fn() => $rows()->fetch(PDO::FETCH_ASSOC | PDO::FETCH_PROPS_LATE));
attempt(fn() => $rows()->fetch(PDO::FETCH_ASSOC | 1 << 16));
attempt(fn() => $rows()->fetch(PDO::FETCH_NUM, PDO::FETCH_ORI_LAST));
attempt(fn() => $rows("'Bare', id")->fetch(PDO::FETCH_CLASS | PDO::FETCH_CLASSTYPE)::class);
foreach ([2, 3, -1] as $column) {
    attempt(fn() => $rows()->fetchColumn($column));
}
attempt(fn() => $rows()->fetchObject());
attempt(fn() => $rows()->fetchObject(null));
attempt(fn() => $rows()->fetchObject('Person', [1, 'second' => 2]));
attempt(fn() => $rows()->fetchObject('Magic'));
attempt(fn() => $rows()->fetchObject('Bare'));
attempt(fn() => $rows()->fetchObject('Bare', [1]));
attempt(fn() => $rows()->fetchObject('Nope'));
attempt(fn() => $rows()->fetchObject('Vague'));

echo "-- all rows, and the same as the statement's mode\n";
$into = new Bare;
foreach ([
    [], [PDO::FETCH_DEFAULT], [PDO::FETCH_LAZY], [PDO::FETCH_NUM, 1], [PDO::FETCH_BOUND], [PDO::FETCH_KEY_PAIR], [99],
    [PDO::FETCH_COLUMN], [PDO::FETCH_COLUMN, 2], [PDO::FETCH_COLUMN, '2'], [PDO::FETCH_COLUMN, -1], [PDO::FETCH_COLUMN, 7], [PDO::FETCH_COLUMN, 1, 2],
    [PDO::FETCH_GROUP], [PDO::FETCH_UNIQUE], [PDO::FETCH_GROUP | PDO::FETCH_NUM], [PDO::FETCH_GROUP | PDO::FETCH_BOTH], [PDO::FETCH_UNIQUE | PDO::FETCH_OBJ],
    [PDO::FETCH_GROUP | PDO::FETCH_UNIQUE | PDO::FETCH_ASSOC],
    [PDO::FETCH_GROUP | PDO::FETCH_COLUMN], [PDO::FETCH_GROUP | PDO::FETCH_COLUMN, 2], [PDO::FETCH_GROUP | PDO::FETCH_COLUMN, 0],
    [PDO::FETCH_UNIQUE | PDO::FETCH_COLUMN], [PDO::FETCH_UNIQUE | PDO::FETCH_COLUMN, 2],
    [PDO::FETCH_CLASS], [PDO::FETCH_CLASS, 'Person', ['x']], [PDO::FETCH_CLASS | PDO::FETCH_PROPS_LATE, 'Person', null], [PDO::FETCH_CLASS, 'Nope'],
    [PDO::FETCH_CLASS, 1], [PDO::FETCH_CLASS, null], [PDO::FETCH_CLASS, 'Person', 1], [PDO::FETCH_CLASS, 'Bare', [1]], [PDO::FETCH_CLASS, 'Bare', [], 1],
    [PDO::FETCH_CLASS | PDO::FETCH_CLASSTYPE], [PDO::FETCH_CLASS | PDO::FETCH_CLASSTYPE, 'Bare'], [PDO::FETCH_CLASS | PDO::FETCH_SERIALIZE, 'Bare'],
    [PDO::FETCH_FUNC, 'max'], [PDO::FETCH_FUNC | PDO::FETCH_GROUP, 'max'], [PDO::FETCH_FUNC], [PDO::FETCH_FUNC, 'nope'], [PDO::FETCH_FUNC, null],
    [PDO::FETCH_INTO], [PDO::FETCH_INTO, 1], [PDO::FETCH_INTO, new stdClass],
] as $arguments) {
    echo json_encode($arguments), "\n  ";
    attempt(fn() => $rows()->fetchAll(...$arguments));
    echo '  ';
    attempt(fn() => ($it = $rows())->setFetchMode(...$arguments) ? $it->fetch() : null);
}
attempt(fn() => $rows('team, id')->fetchAll(PDO::FETCH_KEY_PAIR));
attempt(fn() => $rows('score, id')->fetchAll(PDO::FETCH_KEY_PAIR));
attempt(fn() => $rows('score, id')->fetchAll(PDO::FETCH_GROUP | PDO::FETCH_COLUMN));
attempt(fn() => $rows('id')->fetchAll(PDO::FETCH_GROUP | PDO::FETCH_COLUMN));
attempt(fn() => $db->query('SELECT id, Name FROM people', PDO::FETCH_COLUMN, 1)->fetchAll());
attempt(fn() => $db->query('SELECT id, Name FROM people', PDO::FETCH_CLASS, 'Person', [1])->fetchAll());
attempt(fn() => $db->query('SELECT id, Name FROM people', PDO::FETCH_CLASS, 'Person', [1])->fetchAll(PDO::FETCH_CLASS));
attempt(fn() => $db->query('SELECT id, Name FROM people', PDO::FETCH_INTO, new stdClass)->fetchAll());
attempt(fn() => $db->query('SELECT id, Name FROM people', PDO::FETCH_LAZY)->fetchAll());
attempt(fn() => $db->query('SELECT 1', PDO::FETCH_COLUMN));
attempt(fn() => $db->query('SELECT 1', PDO::FETCH_COLUMN, 'x'));
attempt(fn() => $db->query('SELECT 1', 99));
$busy = $rows();
attempt(fn() => $busy->fetchAll(PDO::FETCH_FUNC, fn() => $busy->setFetchMode(PDO::FETCH_NUM)));

echo "-- iteration and lazy rows\n";
foreach ($db->query('SELECT id, Name, score FROM people', PDO::FETCH_LAZY) as $key => $row) {
    show($key, $row->id, $row['Name'], $row[1], $row->{'2'}, isset($row->score), isset($row['id']), empty($row[9]), $row->nope, $row[9]);
}
$row = $rows()->fetch(PDO::FETCH_LAZY);
print_r($row);
show($row->queryString, $row instanceof ArrayAccess, (array) $row, get_object_vars($row));
attempt(fn() => $row->id = 1);
attempt(fn() => $row['id'] = 1);
attempt(fn() => $row[] = 1);
attempt(function () use ($row) { unset($row->id); });
attempt(function () use ($row) { unset($row['id']); });
attempt(function () use ($rows) { $it = $rows(); foreach ($it as &$row); });
$iterator = $rows('id')->getIterator();
show($iterator::class, iterator_to_array($iterator));

echo "-- conversions\n";
foreach ([[PDO::ATTR_CASE => PDO::CASE_UPPER], [PDO::ATTR_CASE => PDO::CASE_LOWER], [PDO::ATTR_STRINGIFY_FETCHES => true],
    [PDO::ATTR_ORACLE_NULLS => PDO::NULL_EMPTY_STRING], [PDO::ATTR_ORACLE_NULLS => PDO::NULL_TO_STRING],
    [PDO::ATTR_DEFAULT_FETCH_MODE => PDO::FETCH_OBJ], [PDO::ATTR_DEFAULT_FETCH_MODE => PDO::FETCH_COLUMN], [PDO::ATTR_DEFAULT_FETCH_MODE => PDO::FETCH_CLASS]] as $options) {
    attempt(fn() => people($options)->query("SELECT id, Name, score, '' AS e, 2.0 AS f FROM people WHERE id = 2")->fetchAll());
}
attempt(fn() => $db->query("SELECT abs(-9223372036854775806 - id) FROM people")->fetchAll());
