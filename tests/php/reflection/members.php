<?php

require __DIR__ . '/../attempt.inc';

#[Attribute(Attribute::TARGET_METHOD | Attribute::TARGET_PARAMETER)]
class Tag
{
    public function __construct(public int $weight = 0) {}
}

interface Shape
{
    public function area(): float;
}

enum Size: int
{
    case Small = 1;
}

abstract class Base implements Shape
{
    protected static int $count = 0;
    private $secret = 'base';

    private function hidden() {}
}

/** A square. */
#[Tag]
final class Square extends Base
{
    final public const float UNIT = 1.0;
    public string $label = 'none' { get => strtoupper($this->label); }

    public function __construct(public readonly int|float $side = self::UNIT, ?Shape &$parent = null, ...$rest) {}

    #[Tag(weight: 2), Tag('heavy')]
    public function area(#[Tag('3')] bool $exact = true): float
    {
        static $calls = 0;
        $calls++;
        return $this->side ** 2;
    }
}

$class = new ReflectionClass(Square::class);
echo $class, new ReflectionEnum(Size::class)->getCase('Small'), new ReflectionFunction('array_slice');

$square = $class->newInstance(side: 3);
$area = $class->getMethod('AREA');
attempt(fn () => [$area->invoke($square), $area->getClosure($square)(), $area->getStaticVariables(), $area->getPrototype()->class]);
attempt(fn () => $area->invoke(new stdClass()));
attempt(fn () => [array_column($class->getMethods(), 'name'), array_column($class->getProperties(), 'class', 'name')]);
attempt(fn () => [$class->getDefaultProperties(), $class->getConstants(), $class->getModifiers(), $class->hasMethod('hidden')]);

$label = $class->getProperty('label');
$label->setRawValue($square, 'raw');
attempt(fn () => [$label->getValue($square), $label->getRawValue($square), array_keys($label->getHooks())]);
attempt(fn () => new ReflectionProperty(Base::class, 'secret')->getValue($square));
attempt(fn () => $class->getProperty('side')->setValue($square, 1));
attempt(fn () => $class->setStaticPropertyValue('count', 'many'));
attempt(fn () => $class->name = 'Other');

attempt(fn () => array_map(fn ($it) => [$it->getArguments(), $it->isRepeated()], $area->getAttributes(Tag::class)));
attempt(fn () => $area->getAttributes()[0]->newInstance());
attempt(fn () => $class->getAttributes()[0]->newInstance());
attempt(fn () => $area->getParameters()[0]->getAttributes()[0]->newInstance());

$typed = fn (?int $a, iterable|bool $b, (Shape&Countable)|null $c, Shape&Countable $d, mixed $e, null $f) => $class;
foreach (new ReflectionFunction($typed)->getParameters() as $parameter) {
    $type = $parameter->getType();
    $members = $type instanceof ReflectionNamedType ? [$type->getName()] : $type->getTypes();
    attempt(fn () => [$type::class, "$type", $type->allowsNull(), implode(' ', $members)]);
}
attempt(fn () => array_keys(new ReflectionFunction($typed)->getClosureUsedVariables()));
attempt(fn () => array_map(fn ($it) => $it->getDefaultValue(), array_slice(new ReflectionFunction('round')->getParameters(), 1)));
attempt(fn () => new ReflectionParameter([$square, '__construct'], 'side')->getDefaultValueConstantName());

$generator = (function () {
    yield from (fn () => yield 1)();
})();
$generator->current();
attempt(fn () => [new ReflectionGenerator($generator)->getExecutingLine(), count(new ReflectionGenerator($generator)->getTrace())]);
