<?php
require __DIR__ . '/../support.php';

interface Labelled { function label(): string; }
enum Size: int implements Labelled {
    case Small = 1;
    case Large = 1 + 1;
    const Default = self::Small;
    function label(): string { return strtolower($this->name); }
    static function largest(): self { return self::Large; }
}
enum Code: string { case Seven = '7'; case Name = Size::Small->name; }
enum Pure { case Only; }
const TWICE = 1;
enum Clash: int { case A = 1; case B = TWICE; }
attempt(fn() => [Size::cases(), Size::Default->label(), Size::largest()->value, Size::from('2'), Size::tryFrom(3)]);
attempt(fn() => [Code::from(7), Code::Name->value, Code::tryFrom('07')]);
attempt(fn() => Size::from(9));
attempt(fn() => Code::from('x'));
attempt(fn() => Size::from('x'));
attempt(fn() => [Size::Small < Size::Large, Size::Small == Size::Small, Pure::Only instanceof UnitEnum, Pure::Only instanceof BackedEnum]);
attempt(fn() => Clash::A);
attempt(fn() => new Pure);
attempt(fn() => clone Pure::Only);
attempt(function () { $case = Size::Small; $case->value = 3; });
attempt(function () { $case = Size::Small; $case->other = 3; });
attempt(function () { $case = Size::Small; $alias = &$case->value; });
attempt(fn() => match (Size::Large) { Size::Small => 1 });

// A case is out of reach for as long as another's value cannot be worked out.
enum Unfinished: int { case A = 1; case B = MISSING; }
for ($turn = 0; $turn < 3; $turn++) attempt(fn() => Unfinished::A);
