//! Hashing in steps.

use howdah_digest::Hasher;
use howdah_digest::keyed::Cryptographic;
use howdah_ext_standard_strings::present_digest;
use howdah_vm::*;

use crate::{algorithm_named, options};

pub const FUNCTIONS: &[Builtin] = functions![hash_init, hash_update, hash_final, hash_copy];
pub const CLASSES: &[BuiltinClass] = &[HashContext::CLASS];

constants! {
    HASH_HMAC: i64 = 1;
}

#[derive(Clone, Default)]
struct HashContext {
    algorithm: &'static str,
    is_keyed: bool,
    /// `None` once finished.
    hasher: Option<Hasher>,
}

impl NativeState for HashContext {
    fn duplicate(&self) -> Self {
        self.clone()
    }
}

#[php_class("final class HashContext", state = HashContext)]
impl HashContext {
    #[php(private)]
    fn __construct(_this: &Object) -> Result<()> {
        Err(exception("Exception", "Illegal call to private/final constructor"))
    }

    /// PHP's format is the memory layout of its own implementations, so no algorithm here supports it.
    fn __serialize(this: &Object) -> Result<Array> {
        let context = this.state::<Self>()?;
        let subject = match context.is_keyed {
            true => "with HASH_HMAC option".to_owned(),
            false => format!("for algorithm \"{}\"", context.algorithm),
        };
        Err(exception("Exception", format!("HashContext {subject} cannot be serialized")))
    }

    fn __unserialize(_this: &Object, _data: &Array) -> Result<()> {
        Err(exception("Exception", "Incomplete or ill-formed serialization data"))
    }

    fn __debug_info(this: &Object) -> Result<Array> {
        Ok(Array::from_entries([("algo", this.state::<Self>()?.algorithm)]))
    }
}

fn finished() -> Thrown {
    argument_type_error(1, "must be a valid, non-finalized HashContext")
}

/// Feeds a `HashContext`, which is the first argument of the running function.
pub fn update(context: &Object, data: &[u8]) -> Result<()> {
    context.state_mut::<HashContext>()?.hasher.as_mut().map(|hasher| hasher.update(data)).ok_or_else(finished)
}

#[php_function(returns = "HashContext")]
fn hash_init(
    vm: &mut Vm,
    algo: &[u8],
    #[default(0)] flags: i64,
    #[sensitive]
    #[default("")]
    key: &[u8],
    #[default([])] options: &Array,
) -> Result<Object> {
    let algorithm = algorithm_named(algo)?;
    let is_keyed = flags & HASH_HMAC != 0;
    let hasher = match Cryptographic::new(algorithm) {
        _ if !is_keyed => options::start(vm, algorithm, options)?,
        None => return Err(argument_error(1, "must be a cryptographic hashing algorithm if HMAC is requested")),
        Some(_) if key.is_empty() => return Err(argument_error(3, "must not be empty when HMAC is requested")),
        Some(algorithm) => algorithm.hmac(key),
    };
    let class = vm.class("HashContext")?;
    let context = vm.instantiate(class)?;
    *context.state_mut()? = HashContext { algorithm: algorithm.name, is_keyed, hasher: Some(hasher) };
    Ok(context)
}

#[php_function(returns = "true")]
fn hash_update(#[ty("HashContext")] context: &Object, data: &[u8]) -> Result<bool> {
    update(context, data).map(|()| true)
}

#[php_function]
fn hash_final(#[ty("HashContext")] context: &Object, #[default(false)] binary: bool) -> Result<Str> {
    let hasher = context.state_mut::<HashContext>()?.hasher.take().ok_or_else(finished)?;
    Ok(present_digest(&hasher.finish(), binary))
}

#[php_function(returns = "HashContext")]
fn hash_copy(#[ty("HashContext")] context: &Object) -> Result<Object> {
    update(context, b"").map(|()| context.shallow_copy())
}
