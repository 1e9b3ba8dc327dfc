<?php
require __DIR__ . '/../support.php';

attempt(fn() => assert(1 + 1 === 2));
attempt(fn() => assert(strlen('a') > 1 && !isset($x['k'])));
attempt(fn() => assert(false, 'described'));
attempt(fn() => assert(false, new LogicException('own')));
ini_set('zend.assertions', 0);
attempt(fn() => assert(print 'not evaluated'));
attempt(fn() => ini_set('zend.assertions', -1));
