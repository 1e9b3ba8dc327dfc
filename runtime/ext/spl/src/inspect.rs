//! What the classes have in common: tentative interfaces, showing their state, and honouring subclasses.

use howdah_vm::{Array, BuiltinClass, ClassFlags, Function, Object, Str, Value};

pub const fn interface(name: &'static str, declaration: &'static str) -> BuiltinClass {
    BuiltinClass::declared(name, declaration).with_flags(ClassFlags::TENTATIVE)
}

/// The object's properties, and then its state as if in private properties of `class`.
pub fn debug_table<const N: usize>(object: &Object, class: &str, state: [(&str, Value); N]) -> Array {
    let mut table = object.stored_properties();
    for (name, value) in state {
        table.insert(Str::concat(&[b"\0", class.as_bytes(), b"\0", name.as_bytes()]), value);
    }
    table
}

/// The method with this lower-case name, if PHP code has written it.
#[inline]
pub fn overridden(object: &Object, name: &Str) -> Option<&'static Function> {
    let class = Some(object.class()).filter(|class| !class.is_builtin())?;
    class.members().methods.get(name).copied().filter(|method| !method.is_builtin())
}
