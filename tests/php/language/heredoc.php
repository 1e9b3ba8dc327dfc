<?php
$who = new stdClass;
$who->name = 'Ann';
$list = ['key' => 'value', 3 => 'three', -1 => 'last'];
echo <<<TEXT
    Dear $who->name,
      $list[key] $list[3] $list[-1] {$list['key'][0]} \$escaped \u{1F418}\x41\101
    TEXT . "|\n";
echo <<<'RAW'
  $who \n
   RAWNESS
  RAW, "\n";
