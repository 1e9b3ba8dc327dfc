<?php
// ini: sendmail_path=cat -A
require __DIR__ . '/../report.inc';

show(mail("a@example.org\nBcc: b@example.org", "Folded\r\n subject", 'Body', ['From' => 'me@example.org', 'X-Tag' => ['1', '2']]));
attempt(fn() => mail('a@example.org', 'S', 'B', "From: me\r\n\r\nforged body"));
foreach ([['X' => "a\r\nBcc: b"], ['X:' => 'a'], ['To' => 'a'], ['Cc' => ['a']], ['X' => 1], ['a']] as $headers) {
    attempt(fn() => mail('a@example.org', 'S', 'B', $headers));
}
show(mb_send_mail('a@example.org', 'Café', 'Crème'));
