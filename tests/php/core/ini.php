<?php
require __DIR__ . '/../support.php';

// ini: precision=10
attempt(fn() => [ini_set('precision', 4), (string) M_PI, ini_get_all()['precision'], ini_restore('precision'), (string) M_PI]);
attempt(fn() => [ini_get('no.such'), ini_set('no.such', 1), ini_set('short_open_tag', 0), ini_set('precision', -5)]);
attempt(fn() => array_map(ini_parse_quantity(...), ['', '12', ' 2k', '-0x10M', '0b11', '010', '1 G']));
foreach (['1.5M', 'lots', '3T', '0z1', '0x', '99999999999G'] as $text) attempt(fn() => ini_parse_quantity($text));
ini_set('html_errors', 1);
echo $undefined;
