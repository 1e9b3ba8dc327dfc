<?php
const WIDTH = 80;
putenv('PLACE=here');
$text = <<<'INI'
    ; a comment
    plain = two words ; another
    [limits]
    columns = WIDTH
    mask = (1 | 6) & ~2
    flag = on
    count = 12
    list[] = "say \"${PLACE}\"; twice"
    list[key] = 'as ${it} is'
    INI;
foreach ([INI_SCANNER_NORMAL, INI_SCANNER_TYPED, INI_SCANNER_RAW] as $mode) {
    echo json_encode(parse_ini_string($text, true, $mode)), "\n";
}
var_dump(parse_ini_string("a = 1\nb = c = d"));
