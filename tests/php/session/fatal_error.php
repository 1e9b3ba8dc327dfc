<?php
// ini: display_errors=0
// ini: session.gc_probability=0
$yes = fn() => true;
$write = fn($id, $data) => (bool) print("$data\n");
@session_set_save_handler($yes, $yes, fn() => '', $write, $yes, $yes);
session_start();
$_SESSION['kept'] = 1;
eval('function twice() {} function twice() {}');
