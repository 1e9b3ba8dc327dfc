<?php

require __DIR__ . '/../attempt.inc';

foreach (RoundingMode::cases() as $mode) {
    attempt(fn () => array_map(fn ($case) => round($case[0], $case[1], $mode), [[2.5, 0], [-1.955, 2], [-5, -1], [1249, -2]]));
}
attempt(fn () => array_map(fn ($mode) => round(-1.5, 0, $mode), range(1, 8)));
attempt(fn () => round(1, 0, 9));
attempt(fn () => [abs(PHP_INT_MIN), intdiv(-7, 2), fmod(-7, 2), pow('2', 64), log(8, 2), log(9, 3), log(2, 1), fdiv(1, 0)]);
attempt(fn () => [asinh(0.5), acosh(2), atanh(0.25), M_SQRTPI, M_SQRT3, M_LNPI, M_EULER, deg2rad(33), rad2deg(0.7)]);
attempt(fn () => intdiv(PHP_INT_MIN, -1));
attempt(fn () => [hexdec('0xffffffffffffffff'), bindec('1 2'), octdec('0o17'), dechex(-1), decbin(0)]);
attempt(fn () => [base_convert('zz', 36, 2), base_convert('ffffffffffffffffff', 16, 10)]);
attempt(fn () => base_convert('1', 1, 2));
