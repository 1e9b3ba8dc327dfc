<?php
// The page of axum.rs, which provides uptime().

$name = is_string($_GET['name'] ?? null) ? $_GET['name'] : 'stranger';
?>
<!doctype html>
<title>Howdah</title>
<p>Hello, <?= htmlspecialchars($name) ?>. The host has been up for <?= uptime() ?> seconds.
