<?php

require __DIR__ . '/../report.inc';

function names(string $code, int $flags = 0): string
{
    $name = fn($token) => is_array($token) ? token_name($token[0]) . "@$token[2]" : $token;
    return implode(' ', array_map($name, token_get_all($code, $flags)));
}

show(names("a<?php\n\$b = \"c \$d[0]\" ?? E\\F; // g"));
show(names('<?php A::list();'), names('<?php A::list();', TOKEN_PARSE));
show(names('<?php __halt_compiler ( ) ; $data'));
attempt(fn() => token_get_all('<?php (', TOKEN_PARSE));

class Word extends PhpToken
{
}

foreach (Word::tokenize('<?php f;') as $token) {
    show($token::class, $token->getTokenName(), "$token", $token->pos, $token->is([T_STRING, ';']), $token->isIgnorable());
}
show(highlight_string('<b><?php echo "x"; // y', true));
