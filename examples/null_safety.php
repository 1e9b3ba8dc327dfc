<?php

final class Profile
{
    public int $visits = 0;
}

final class User
{
    public function __construct(public ?Profile $profile, public ?int $age) {}
}

function size(?Countable&Traversable $items): int
{
    return $items?->count() ?? 0;
}

foreach ([['profile' => new Profile, 'age' => '41'], ['profile' => null, 'age' => null]] as $row) {
    $user = new User($row['profile'], (?int) $row['age']);  // a cast that keeps null
    $user->profile?->visits++;                              // a write that null skips
    var_dump($user->age, $user->profile?->visits);
}
var_dump(size(new ArrayObject([1, 2, 3])), size(null));
