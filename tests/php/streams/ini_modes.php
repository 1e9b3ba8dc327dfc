<?php
const COLOUR = 'red';
putenv('PLACE=here');
$source = <<<'INI'
    ; a comment
    plain = two  words ; and another
    switch = On
    nothing = null
    levels = E_ALL & ~(E_NOTICE | E_WARNING)
    [first]
    joined = COLOUR "and \"${PLACE}\"" 'COLOUR;'
    fallback = ${NOWHERE:-elsewhere}
    list[] = 1
    list[] = 010
    list[COLOUR] = 1.5
    ["second one"]
    7 = -3
    empty =
    INI;
foreach ([INI_SCANNER_NORMAL, INI_SCANNER_RAW, INI_SCANNER_TYPED] as $mode) {
    echo json_encode(parse_ini_string($source, $mode !== INI_SCANNER_RAW, $mode)), "\n";
}
set_error_handler(function (int $level, string $message) { echo $message; });
foreach (["a = b = c", "yes = 1", "a = 1\nb = \"open", "[open", "a = (1", "a = no way"] as $source) {
    var_dump(parse_ini_string($source));
}
