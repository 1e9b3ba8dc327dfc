<?php

require __DIR__ . '/../report.inc';

show(htmlspecialchars("<a href='x'>é &amp; \xff</a>"), htmlspecialchars('&amp; &no;', double_encode: false));
show(htmlspecialchars("\xff", ENT_QUOTES), htmlentities('é€"', ENT_NOQUOTES), htmlentities('[ℵ]', ENT_HTML5));
show(html_entity_decode('&eacute;&#x41;&apos;&#0;'), html_entity_decode('&apos;', ENT_QUOTES | ENT_HTML5));
show(bin2hex(html_entity_decode('&euro;&alpha;', encoding: 'cp1252')), get_html_translation_table());
show(strip_tags('<p title=">">a < b</p><!-- c --><?php "?>" ?>d<br/>', ['br']));

ini_set('default_charset', 'ISO-8859-1');
show(htmlentities("\xe9"));
