<?php

require __DIR__ . '/../report.inc';

show(parse_url('https://me:secret@example.test:8080/a/b?c=d#e'), parse_url('//host'), parse_url('a:80'));
show(parse_url('http:///path'), parse_url('/a?', PHP_URL_QUERY), urlencode('a b~é'), rawurldecode('a+%7e%z'));
parse_str('a.b=1&list[]=x&list[]=y&map[k][0]=z&open[=1', $variables);
show($variables);

$query = ['a' => 1, 'nested' => ['b' => true, 'skipped' => null, 'c' => ['d e']], 7 => 1.5, 'object' => new stdClass()];
$query['object']->name = 'x';
$query['object']->self = $query['object'];
show(http_build_query($query, 'n'), http_build_query(['a b' => 'c d'], encoding_type: PHP_QUERY_RFC3986));
show(pathinfo('/a/b.tar.gz'), dirname('/a/b/c', 2), basename('/a/b.txt/', '.txt'));
