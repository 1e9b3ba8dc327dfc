<?php

require __DIR__ . '/../libxml/documents.inc';

function edit(callable $edit, string $xml = '<r a="1"><b>x</b><c/><c>y</c></r>'): void
{
    change($xml, fn($root) => $edit(simplexml_import_dom($root)));
}

edit(fn($r) => $r->b = 'a & <b>');
edit(fn($r) => $r->new = 1.5);
edit(fn($r) => [$r->b = null, $r->new = '', $r->t = true]);
edit(function ($r) { $r->c = 'z'; });
edit(fn($r) => $r->c[1] = 'z');
edit(fn($r) => $r->c[2] = 'z');
edit(fn($r) => $r->c[5] = 'z');
edit(fn($r) => $r->c[] = 'z');
edit(fn($r) => $r->new[] = 'z');
edit(fn($r) => $r->new[0] = 'z');
edit(fn($r) => $r[0] = 'z');
edit(fn($r) => $r[1] = 'z');
edit(fn($r) => $r[] = 'z');
edit(fn($r) => $r->b[0][0] = 'z');
edit(fn($r) => $r->b[0][] = 'z');
edit(fn($r) => $r->x->y->z = 'deep');
edit(fn($r) => $r->x['k'] = 'v');
edit(fn($r) => $r->c[]->k = 'v');
edit(fn($r) => $r->c[2]['k'] = 'v');
edit(fn($r) => $r->b .= 'y');
edit(fn($r) => $r['a'] += 2);
edit(fn($r) => [$r['a'] = '&amp;', $r['new'] = 2, $r->c['k'] = 'v', $r['xml:lang'] = 'en']);
edit(fn($r) => [$r->attributes()->a = 'z', $r->attributes()->new = 'n', $r->attributes()['other'] = 'o']);
edit(fn($r) => $r->attributes()[0] = 'z');
edit(fn($r) => $r->attributes()[3] = 'z');
edit(fn($r) => $r['a'][0] = 'z');
edit(fn($r) => [$r->children()->b = 'z']);
edit(fn($r) => $r->new = $r->b);
edit(fn($r) => $r->b = []);
edit(fn($r) => $r['a'] = new stdClass());
edit(fn($r) => $r[''] = 1);
edit(fn($r) => $r->{''} = 1);
edit(function ($r) { $missing = $r->missing; $missing->k = 'v'; $other = $r->other; $other['k'] = 'v'; });
edit(fn($r) => [$r->new = 1, $r->children('urn:p')->other = 2, $r->attributes('urn:p')['k'] = 3], '<r xmlns="urn:d" xmlns:p="urn:p"/>');
edit(fn($r) => [strlen($r->absent), count($r->absent), is_object($r->absent->deeper), (fn($value) => $value)($r->absent)]);

echo "-- unset\n";
edit(function ($r) { unset($r->c); });
edit(function ($r) { unset($r->c[1], $r['a'], $r->missing, $r['missing'], $r->c[7]); });
edit(function ($r) { unset($r->attributes()->a, $r->children()[0]); });
edit(function ($r) { unset($r->xpath('c')[0][0], $r->xpath('@a')[0][0]); });
edit(function ($r) { unset($r->missing->deeper); });
edit(function ($r) { $b = $r->b[0]; unset($r->b); return [$b, $b->asXML()]; });

echo "-- methods\n";
edit(fn($r) => [$r->addChild('n'), $r->addChild('m', 'x &amp; <'), $r->addChild('e', ''), $r->b->addChild('k', 'a & b')]);
edit(fn($r) => [$r->addChild('p:n', 'v', 'urn:p')->addChild('i'), $r->addChild('q:n'), $r->addChild('d', null, 'urn:d')->addChild('i', null, '')]);
edit(fn($r) => [$r->addChild('n', null, 'urn:p'), $n = $r->addChild('p:n', null, 'urn:p'), $n->k = 1, $n->k], '<r xmlns:p="urn:p"/>');
edit(fn($r) => $r->addChild(''));
edit(fn($r) => [$r->missing->addChild('n'), $r->attributes()->addChild('n')]);
edit(fn($r) => [$r->addAttribute('k', 'a & b'), $r->addAttribute('a', '2'), $r->addAttribute('p:k', 'v', 'urn:p'), $r->addAttribute('q:j', 'v'), $r->addAttribute('xmlns:xmlns:x', 'urn:x')]);
edit(fn($r) => [$r->addAttribute('k', 'v', 'urn:p'), $r->missing->addAttribute('k', 'v'), $r->attributes()->addAttribute('k', 'v'), $r->c->addAttribute('k', '')]);
edit(fn($r) => $r->addAttribute('', 'v'));
edit(function ($r) {
    [$whole, $part] = [clone $r, clone $r->b[0]];
    $whole->b = $part[0] = 'copy';
    return [$whole->asXML(), $part->asXML(), clone $r->c];
});
