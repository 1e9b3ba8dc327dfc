<?php
foreach ([['A' => 'named', 'B' => ''], ['A=listed=too', 'B=', 'no equals sign']] as $environment) {
    proc_close(proc_open('echo "$A ${B-unset}."', [], $pipes, null, $environment));
}
