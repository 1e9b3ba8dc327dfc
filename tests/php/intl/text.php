<?php
require __DIR__ . '/../report.inc';

$forms = [Normalizer::FORM_C, Normalizer::FORM_D, Normalizer::FORM_KC, Normalizer::FORM_KD, Normalizer::FORM_KC_CF];
foreach (["A\u{30a}ﬁ²", "\u{212b}한ẞ\u{ad}", 'plain', '', "\xff"] as $text) {
    show(array_map(fn($form) => ($it = Normalizer::normalize($text, $form)) === false ? $it : bin2hex($it), $forms));
    show(array_map(fn($form) => normalizer_is_normalized($text, $form), $forms));
}
attempt(fn() => normalizer_normalize('a', 3));

$text = "a\u{30a}b👨‍👩‍👧\r\n🇳🇴Åb";
show(grapheme_strlen($text), grapheme_strlen(''), grapheme_strlen("\xff"), grapheme_str_split($text, 3), grapheme_str_split(''));
foreach ([[1], [-2], [2, 1], [1, -2], [9], [-9, 2], [3, -9], [0, 0]] as $range) {
    show(grapheme_substr($text, ...$range), grapheme_substr('plain', ...$range));
}
foreach (['grapheme_strpos', 'grapheme_stripos', 'grapheme_strrpos', 'grapheme_strripos'] as $find) {
    show($find($text, 'b'), $find($text, 'B', 2), $find($text, 'b', -2), $find($text, 'a'), $find($text, 'å'), $find($text, '👩'), $find('abc', ''), $find('aXbx', 'x', -2));
    attempt(fn() => $find($text, 'b', 20));
}
show(grapheme_strstr($text, '👨‍👩‍👧'), grapheme_strstr($text, 'b', true), grapheme_stristr($text, 'B'), grapheme_strstr($text, 'z'));
foreach ([[2], [5, GRAPHEME_EXTR_MAXBYTES], [3, GRAPHEME_EXTR_MAXCHARS], [1, GRAPHEME_EXTR_COUNT, 2], [1, GRAPHEME_EXTR_COUNT, -1], [1, GRAPHEME_EXTR_COUNT, 99], [0]] as $arguments) {
    show(grapheme_extract($text, ...$arguments, next: $next), $next);
}
attempt(fn() => grapheme_extract($text, -1));
attempt(fn() => grapheme_extract($text, 1, 7));
attempt(fn() => grapheme_str_split($text, 0));
attempt(fn() => grapheme_substr($text, 2 ** 40));
show(grapheme_levenshtein("e\u{301}t🇳🇴", 'éte'), grapheme_levenshtein('', '👨‍👩‍👧b', 2), grapheme_levenshtein("\xff", 'a'));
attempt(fn() => grapheme_levenshtein('a', 'b', 0));
show(grapheme_stripos('İx', 'i', 0, 'tr_TR'), grapheme_stripos('xIı', 'i', 0, 'tr_TR'), grapheme_stripos('Straße', 'SS'));
