//! The attribute classes. The compiler and the linker act on their names; these are for Reflection to instantiate.

use howdah_vm::*;

pub const CLASSES: &[BuiltinClass] = &[
    Attribute::CLASS,
    ReturnTypeWillChange::CLASS,
    AllowDynamicProperties::CLASS,
    SensitiveParameter::CLASS,
    Override::CLASS,
    Deprecated::CLASS,
    NoDiscard::CLASS,
    BuiltinClass::declared(
        "DelayedTargetValidation",
        "#[Attribute(Attribute::TARGET_ALL)] final class DelayedTargetValidation",
    )
    .with_flags(ClassFlags::STRICT_PROPERTIES),
];

const TARGET_ALL: i64 = 127;

struct Attribute;

#[php_class(
    "#[Attribute(Attribute::TARGET_CLASS)] final class Attribute {
        const int TARGET_CLASS = 1, TARGET_FUNCTION = 2, TARGET_METHOD = 4, TARGET_PROPERTY = 8,
            TARGET_CLASS_CONSTANT = 16, TARGET_PARAMETER = 32, TARGET_CONSTANT = 64, TARGET_ALL = 127,
            IS_REPEATABLE = 128;
        public int $flags;
    }"
)]
impl Attribute {
    fn __construct(this: &Object, #[default(TARGET_ALL, php = "Attribute::TARGET_ALL")] flags: i64) {
        this.put(name!("flags"), flags);
    }
}

/// The constructor of an attribute that takes no arguments.
struct Marker;

#[php_methods]
impl Marker {
    fn __construct(_this: &Object) {}
}

struct ReturnTypeWillChange;

#[php_class("#[Attribute(Attribute::TARGET_METHOD)] final class ReturnTypeWillChange", methods = Marker)]
impl ReturnTypeWillChange {}

struct AllowDynamicProperties;

#[php_class("#[Attribute(Attribute::TARGET_CLASS)] final class AllowDynamicProperties", methods = Marker)]
impl AllowDynamicProperties {}

struct SensitiveParameter;

#[php_class(
    "#[Attribute(Attribute::TARGET_PARAMETER)] final class SensitiveParameter",
    methods = Marker,
    strict_properties
)]
impl SensitiveParameter {}

struct Override;

#[php_class(
    "#[Attribute(Attribute::TARGET_METHOD | Attribute::TARGET_PROPERTY)] final class Override",
    methods = Marker,
    strict_properties
)]
impl Override {}

struct Deprecated;

#[php_class(
    "#[Attribute(Attribute::TARGET_METHOD | Attribute::TARGET_FUNCTION | Attribute::TARGET_CLASS_CONSTANT
        | Attribute::TARGET_CONSTANT | Attribute::TARGET_CLASS)]
    final class Deprecated { public readonly ?string $message; public readonly ?string $since; }",
    strict_properties
)]
impl Deprecated {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] message: Option<Str>,
        #[default(null)] since: Option<Str>,
    ) -> Result<()> {
        vm.write_property(this, name!("message"), message.into(), Some(this.class()))?;
        vm.write_property(this, name!("since"), since.into(), Some(this.class())).map(drop)
    }
}

struct NoDiscard;

#[php_class(
    "#[Attribute(Attribute::TARGET_METHOD | Attribute::TARGET_FUNCTION)]
    final class NoDiscard { public readonly ?string $message; }",
    strict_properties
)]
impl NoDiscard {
    fn __construct(vm: &mut Vm, this: &Object, #[default(null)] message: Option<Str>) -> Result<()> {
        vm.write_property(this, name!("message"), message.into(), Some(this.class())).map(drop)
    }
}
