<?php
require __DIR__ . '/../scratch.inc';

function people(array $options = []): PDO
{
    $db = PDO::connect('sqlite::memory:', options: $options);
    $db->exec("CREATE TABLE people (id INTEGER PRIMARY KEY, Name TEXT UNIQUE, team VARCHAR(9), score REAL);
        INSERT INTO people VALUES (1, 'Ann', 'red', 1.5), (2, 'Bob', 'blue', NULL), (3, 'Cy', 'red', 3)");
    return $db;
}
