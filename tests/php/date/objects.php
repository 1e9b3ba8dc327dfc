<?php
$before = new DateTimeImmutable('2024-03-30 12:00', new DateTimeZone('Europe/Oslo'));
$after = $before->modify('+1 day');
echo $before->format(DATE_ATOM), ' ', $after->format('c I'), "\n";
var_dump($before < $after, $after->getTimestamp() - $before->getTimestamp(), $before->diff($after)->days);
var_dump(unserialize(serialize($after)) == $after, json_encode($after));

$step = new DateInterval('P1D');
$step->d += 6;
foreach (new DatePeriod($before, $step, 2, DatePeriod::EXCLUDE_START_DATE) as $key => $date) {
    echo $key, ' ', $date::class, ' ', $date->format('D j M'), "\n";
}

try {
    new DateTime('the 45th of never');
} catch (DateMalformedStringException $problem) {
    echo $problem->getMessage(), "\n";
}
date_default_timezone_set('America/New_York');
var_dump(date('r', mktime(0, 0, 0, 14, 31, 2023)), strtotime('last day of february 2024'), checkdate(2, 29, 2100));
