<?php
require __DIR__ . '/../report.inc';

$pairs = [['1.234', '5'], ['-0.001', '0.0005'], ['99999999999999999999.99', '-.01'], ['+7.', '-003.50'], ['', '2'], ['-5', '3']];
foreach (['bcadd', 'bcsub', 'bcmul', 'bcdiv', 'bcmod', 'bcdivmod', 'bccomp'] as $function) {
    foreach ([0, 2, 7] as $scale) {
        show($function, ...array_map(fn($pair) => $function(...$pair, scale: $scale), $pairs));
    }
}
show(bcpow('2', '100'), bcpow('-1.5', '3', 2), bcpow('2', '-3', 5), bcpow('0', '0', 1), bcpow('1.10', '2.00', 6), bcpow('-0.1', '3', 2));
show(bcsqrt('2', 30), bcsqrt('0.25'), bcsqrt('144', 2), bcsqrt('0.0001', 3), bcsqrt('-0', 1));
show(bcpowmod('4', '13', '497'), bcpowmod('-4', '13', '497', 2), bcpowmod('5', '0', '1'), bcpowmod('7', '5.0', '-13'));
show(array_map('bcfloor', ['1.9', '-1.1', '-0.0', '5']), array_map('bcceil', ['1.1', '-0.9', '3.000']));
foreach (RoundingMode::cases() as $mode) {
    $round = fn($number, $places) => bcround($number, $places, $mode);
    show($mode->name, $round('2.5', 0), $round('-3.5', 0), $round('1.2349', 3), $round('1250', -2), $round('-0.001', 2), $round('4', -3), $round('1.5', 4));
}
show(bcscale(), bcscale(3), bcdiv('1', '3'), ini_get('bcmath.scale'), ini_set('bcmath.scale', '-1'), ini_set('bcmath.scale', '1'), bcadd('1', '1'));

foreach (['1e3', ' 1', '1.2.3', 'abc', '--1', '.', '-', "1\0"] as $text) {
    attempt(fn() => bcadd('1', $text));
}
attempt(fn() => bcadd('1', '1', -1));
attempt(fn() => bcscale(2 ** 31));
attempt(fn() => bcdiv('1', '0.0'));
attempt(fn() => bcmod('1', '0'));
attempt(fn() => bcdivmod('1', '0'));
attempt(fn() => bcpow('2', '0.5'));
attempt(fn() => bcpow('0', '-1'));
attempt(fn() => bcpow('2', '99999999999999999999'));
attempt(fn() => bcsqrt('-1'));
attempt(fn() => bcpowmod('1.5', '1', '2'));
attempt(fn() => bcpowmod('1', '1.5', '2'));
attempt(fn() => bcpowmod('1', '-1', '2'));
attempt(fn() => bcpowmod('1', '1', '2.5'));
attempt(fn() => bcpowmod('1', '1', '0'));
attempt(fn() => bcround('1', 2 ** 31));
