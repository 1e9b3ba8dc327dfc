//! PHP's `hash` extension, and the password functions of its standard extension.

#![forbid(unsafe_code)]

mod context;
mod file;
mod keyed;
mod mhash;
mod options;
mod password;

pub use context::update as update_context;
use howdah_digest::{ALGORITHMS, Algorithm, Hasher};
use howdah_ext_standard_strings::present_digest;
use howdah_vm::*;
pub use keyed::cryptographic_named;
pub use options::start as start_with_options;

pub const EXTENSION: Extension = Extension {
    functions: &[
        functions![hash, hash_algos, hash_equals],
        context::FUNCTIONS,
        file::FUNCTIONS,
        keyed::FUNCTIONS,
        mhash::FUNCTIONS,
    ],
    classes: &[context::CLASSES],
    constants: &[context::CONSTANTS, mhash::CONSTANTS],
    ..Extension::named("hash")
};

/// The password functions.
pub const STANDARD_PART: Extension =
    Extension { functions: &[password::FUNCTIONS], constants: &[password::CONSTANTS], ..Extension::named("standard") };

/// Checks the `$algo` argument, which comes first.
pub fn algorithm_named(name: &[u8]) -> Result<&'static Algorithm> {
    Algorithm::named(name).ok_or_else(|| argument_error(1, "must be a valid hashing algorithm"))
}

fn digest_of(mut hasher: Hasher, data: &[u8], binary: bool) -> Str {
    hasher.update(data);
    present_digest(&hasher.finish(), binary)
}

#[php_function]
fn hash(
    vm: &mut Vm,
    algo: &[u8],
    data: &[u8],
    #[default(false)] binary: bool,
    #[default([])] options: &Array,
) -> Result<Str> {
    Ok(digest_of(options::start(vm, algorithm_named(algo)?, options)?, data, binary))
}

#[php_function]
fn hash_algos() -> Array {
    ALGORITHMS.iter().map(|algorithm| algorithm.name).collect()
}

/// Takes only real strings, since a coerced secret is a bug.
#[php_function]
fn hash_equals(#[sensitive] known_string: Uncoerced<'_>, #[sensitive] user_string: Uncoerced<'_>) -> bool {
    howdah_digest::secrets_equal(known_string.0, user_string.0)
}

struct Uncoerced<'a>(&'a [u8]);

impl<'a> FromArgument<'a> for Uncoerced<'a> {
    const TYPE: TypeName = TypeName::new("string");

    fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
        let value = <&Value>::from_argument(vm, arguments, position)?;
        let complaint = || format!("must be of type string, {} given", value.value_name());
        value.as_str().map(|text| Self(text)).ok_or_else(|| argument_type_error(position as u32 + 1, complaint()))
    }
}
