//! Hashing in steps.

use howdah_digest::keyed::Cryptographic;
use howdah_digest::snapshot::{Malformed, Member};
use howdah_digest::{Algorithm, Hasher};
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

    fn __serialize(this: &Object) -> Result<Array> {
        let context = this.state::<Self>()?.clone();
        if context.is_keyed {
            return Err(not_serializable("with HASH_HMAC option"));
        }
        let saved = Algorithm::named(context.algorithm.as_bytes())
            .and_then(|algorithm| algorithm.snapshot(context.hasher.as_ref()?).zip(algorithm.snapshot_version()));
        let (members, version) =
            saved.ok_or_else(|| not_serializable(&format!("for algorithm \"{}\"", context.algorithm)))?;
        let members = members.into_iter().map(|member| match member {
            Member::Word(word) => Value::int((word as i32).into()),
            Member::Bytes(bytes) => bytes.into(),
        });
        let parts: [Value; 5] = [
            context.algorithm.into(),
            0.into(),
            members.collect::<Array>().into(),
            version.into(),
            Array::new().into(),
        ];
        Ok(parts.into_iter().collect())
    }

    fn __unserialize(this: &Object, data: &Array) -> Result<()> {
        let refuse = |message: &str| exception("Exception", message.to_owned());
        if !this.state::<Self>()?.algorithm.is_empty() {
            return Err(refuse("HashContext::__unserialize called on initialized object"));
        }
        let [name, flags, members, version, properties] =
            [0, 1, 2, 3, 4i64].map(|at| data.get(at).map(Value::to_plain));
        let (Some(name), Some(flags), Some(members), Some(version), Some(_)) = (
            name.and_then(Value::into_str),
            flags.and_then(|flags| flags.as_int()),
            members,
            version.and_then(|version| version.as_int()),
            properties.and_then(Value::into_array),
        ) else {
            return Err(refuse(ILL_FORMED));
        };
        if flags & HASH_HMAC != 0 {
            return Err(not_serializable("with HASH_HMAC option"));
        }
        let algorithm = Algorithm::named(&name).ok_or_else(|| refuse("Unknown hash algorithm"))?;
        let hasher = members
            .as_array()
            .filter(|_| Some(version) == algorithm.snapshot_version())
            .ok_or(-1)
            .and_then(|it| restore(algorithm, it));
        let hasher = hasher.map_err(|code| refuse(&format!("{ILL_FORMED} (\"{}\" code {code})", algorithm.name)))?;
        Ok(*this.state_mut()? = Self { algorithm: algorithm.name, is_keyed: false, hasher: Some(hasher) })
    }

    fn __debug_info(this: &Object) -> Result<Array> {
        Ok(Array::from_entries([("algo", this.state::<Self>()?.algorithm)]))
    }
}

const ILL_FORMED: &str = "Incomplete or ill-formed serialization data";

fn not_serializable(subject: &str) -> Thrown {
    exception("Exception", format!("HashContext {subject} cannot be serialized"))
}

/// An error is PHP's code for what is wrong.
fn restore(algorithm: &Algorithm, members: &Array) -> Result<Hasher, i64> {
    let members = (0i64..).map_while(|at| match members.get(at)?.view() {
        View::Int(word) => Some(Member::Word(word as u32)),
        View::String(bytes) => Some(Member::Bytes(bytes.to_vec())),
        _ => None,
    });
    algorithm.restore(members).map_err(|problem| match problem {
        Malformed::Member(offset) => -1000 - offset as i64,
        Malformed::OutOfRange => -2000,
    })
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
    // The only algorithm with two names.
    let name = if algorithm.name == "snefru256" { "snefru" } else { algorithm.name };
    *context.state_mut()? = HashContext { algorithm: name, is_keyed, hasher: Some(hasher) };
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
