<?php
// ini: session.gc_probability=0
require __DIR__ . '/../scratch.inc';
enterScratchDirectory();
ob_start();
session_save_path(getcwd());

$_COOKIE['PHPSESSID'] = 'visitor';
foreach (['php', 'php_binary', 'php_serialize'] as $format) {
    session_start(['serialize_handler' => $format]);
    $_SESSION = ['list' => [1, 2.5], 'object' => $object = new stdClass, 'same' => $object];
    $_SESSION['alias'] = &$_SESSION['list'];
    session_write_close();
    show(session_id(), file_get_contents('sess_visitor'));
    $_SESSION = [];
    session_start();
    $_SESSION['alias'][] = 3;
    show($_SESSION['list'], $_SESSION['same'] === $_SESSION['object'], session_reset(), $_SESSION['list']);
    show(session_destroy(), session_id(), session_status(), glob('sess_*'));
}

session_start(['serialize_handler' => 'php']);
$_SESSION['a'] = 1;
show(session_regenerate_id(), strlen(session_id()), file_get_contents('sess_visitor'), count(glob('sess_*')));
show(session_regenerate_id(true), count(glob('sess_*')), session_decode('b|i:2;'), session_encode());
touch('sess_visitor', 1000);
show(session_gc(), session_unset(), $_SESSION, session_encode(), session_abort());

session_id('unknown');
session_start(['use_strict_mode' => true, 'read_and_close' => true]);
show(session_id() === 'unknown', session_status());
session_id('a/b');
show(@session_start(['use_strict_mode' => false, 'save_path' => '.']), session_status(), $_SESSION);
mkdir('x/y', recursive: true);
session_id('xyz');
show(session_start(['save_path' => '2;640;.']), glob('x/y/*'));

$_SESSION = [1, 'a|' => 1];
show(session_encode(), session_unset(), session_decode('c|i:1;d|x'), $_SESSION, session_status());
