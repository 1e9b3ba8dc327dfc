<?php
require __DIR__ . '/people.inc';
$db = people();

echo "-- types\n";
$echo = $db->prepare('SELECT typeof(:v), :v');
$types = [PDO::PARAM_NULL, PDO::PARAM_BOOL, PDO::PARAM_INT, PDO::PARAM_STR, PDO::PARAM_LOB, PDO::PARAM_STR | PDO::PARAM_STR_NATL];
foreach ([null, true, false, 7, 2.5, '12 monkeys', '', "a\0b"] as $value) {
    show(...array_map(function ($type) use ($echo, $value) {
        $echo->bindValue('v', $value, $type);
        $echo->execute();
        return $echo->fetch(PDO::FETCH_NUM);
    }, $types));
}
$stream = fopen('data:,from a stream', 'r');
show($echo->bindValue(':v', $stream, PDO::PARAM_LOB), $echo->execute(), $echo->fetch(PDO::FETCH_NUM));
attempt(fn() => $echo->bindValue('v', 1, PDO::PARAM_STMT) && $echo->execute());
attempt(fn() => $echo->execute(['v' => [1]]));
attempt(fn() => $echo->execute(['v' => new stdClass]));
attempt(fn() => [$echo->execute([':v' => 1]), $echo->fetch(PDO::FETCH_NUM), $echo->execute(), $echo->fetch(PDO::FETCH_NUM)]);

echo "-- variables\n";
$find = $db->prepare('SELECT Name FROM people WHERE id = ?');
$id = 1;
$find->bindParam(1, $id, PDO::PARAM_INT);
foreach ([2, '3', 4] as $id) {
    show($find->execute(), $find->fetchColumn(), $id);
}
$number = 2;
show($find->bindParam(1, $number), $number);
$number = 3;
show($find->execute(), $number);

echo "-- mistakes\n";
attempt(fn() => $find->bindValue(0, 1));
attempt(fn() => $find->bindValue('', 1));
attempt(fn() => $find->bindParam(-1, $id));
attempt(fn() => $find->bindColumn(0, $id));
attempt(fn() => $find->execute([1, 2]));
attempt(fn() => $find->execute(['nope' => 1]));
attempt(fn() => $find->execute([-5 => 1]));
attempt(fn() => [$find->execute([]), $find->fetchAll(PDO::FETCH_COLUMN)]);
attempt(fn() => [$db->prepare('SELECT ?, ?')->execute([1])]);
attempt(fn() => $find->queryString = 'x');
attempt(function () use ($find) { unset($find->queryString); });
attempt(function () { $blank = new PDOStatement; return $blank->queryString = 'x'; });

echo "-- dump\n";
$both = $db->prepare('SELECT :name, ?2');
$both->bindValue('name', 'x');
$both->bindValue(2, 5, PDO::PARAM_INT);
$both->debugDumpParams();
$both->execute();
$both->debugDumpParams();

echo "-- columns\n";
$rows = $db->query('SELECT id, Name, score, team FROM people');
$rows->bindColumn(1, $id);
$rows->bindColumn('Name', $name, PDO::PARAM_LOB);
$rows->bindColumn(3, $score, PDO::PARAM_INT);
$rows->bindColumn(4, $team, PDO::PARAM_BOOL);
attempt(fn() => $rows->bindColumn('nope', $nothing));
while ($rows->fetch(PDO::FETCH_BOUND)) {
    show($id, stream_get_contents($name), $score, $team);
}
$rows = $db->query('SELECT id FROM people');
$rows->bindColumn(5, $id);
attempt($rows->fetch(...));
$rows = $db->prepare("SELECT id, Name, score, x'00' AS b, NULL FROM people");
show($rows->columnCount(), $rows->bindColumn('Name', $early));
attempt(fn() => $rows->getColumnMeta(0));
show($rows->execute(), $rows->columnCount(), $rows->rowCount(), $rows->fetchColumn(), $early);
foreach ([0, 1, 2, 3, 4, 5, -1] as $column) {
    attempt(fn() => $rows->getColumnMeta($column));
}
$update = $db->prepare('UPDATE people SET score = 0 WHERE team = ?');
show($update->execute(['red']), $update->rowCount(), $update->columnCount(), $update->fetch(), $update->fetchAll());
$all = $db->query('SELECT * FROM people');
show($all->closeCursor(), $all->fetch(), $db->exec('ALTER TABLE people ADD extra'), $all->execute(), $all->fetch(PDO::FETCH_ASSOC));
$returning = $db->query("INSERT INTO people (Name) VALUES ('Di'), ('Ed') RETURNING id");
show($returning->fetchAll(PDO::FETCH_COLUMN), $returning->rowCount());
