<?php
// ini: browscap=browscap.ini
require __DIR__ . '/../report.inc';

$page = '<p>it\'s</p><META name=Author content="A. N."><meta content=\'x y\' name="geo.place name"><meta name=bare></head><meta name=late content=no>';
show(get_meta_tags('data:,' . urlencode($page)));
show(get_browser('fox/2.1 (Linux)', true), get_browser('Fox/3')->browser, get_browser('Lynx'));
