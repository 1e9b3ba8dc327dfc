//! `ReflectionReference`.

use std::hash::{BuildHasher, RandomState};

use howdah_vm::*;

use crate::subject::{Unique, failure};

/// Keeps addresses out of the ids.
#[derive(Default)]
struct IdKey(RandomState);

/// Holding the reference keeps its id from being reused.
#[derive(Default)]
pub struct ReflectionReference(Value);

impl NativeState for ReflectionReference {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.value(&self.0);
    }
}

#[php_class("final class ReflectionReference", state = ReflectionReference, methods = Unique, uncloneable, not_serializable, strict_properties)]
impl ReflectionReference {
    #[php(returns = "?ReflectionReference")]
    fn from_array_element(
        vm: &mut Vm,
        called_class: &'static Class,
        array: &Array,
        #[ty("string|int")] key: &Value,
    ) -> Result<Option<Object>> {
        let key = key.as_str().map(KeyRef::Str).or(key.as_key());
        let element = key.and_then(|key| array.get(key)).ok_or_else(|| failure("Array key not found"))?;
        let is_shared = |reference: &Ref| reference.reference_count() > 1 || reference.cell().bits() == array.address();
        if !element.as_reference().is_some_and(is_shared) {
            return Ok(None);
        }
        let reflector = vm.instantiate(called_class)?;
        reflector.state_mut::<Self>()?.0 = element.clone();
        Ok(Some(reflector))
    }

    /// Twenty bytes.
    fn get_id(vm: &mut Vm, this: &Object) -> Result<Str> {
        let (address, key) = (this.state::<Self>()?.0.bits(), &vm.state::<IdKey>().0);
        Ok(Str::new(&[0, 1, 2].map(|part: u8| key.hash_one((address, part)).to_le_bytes()).as_flattened()[..20]))
    }

    #[php(private)]
    fn __construct(_this: &Object) -> Result<()> {
        Err(failure("Use ReflectionReference::fromArrayElement() instead"))
    }
}
