//! `crypt` and the `password_*` functions.

use howdah_digest::argon::{self, Settings, Variant};
use howdah_digest::crypt::bcrypt_setting;
use howdah_digest::secrets_equal;
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] =
    functions![crypt, password_hash, password_verify, password_needs_rehash, password_get_info, password_algos];

constants! {
    CRYPT_SALT_LENGTH: i64 = 123;
    CRYPT_STD_DES: i64 = 1;
    CRYPT_EXT_DES: i64 = 1;
    CRYPT_MD5: i64 = 1;
    CRYPT_BLOWFISH: i64 = 1;
    CRYPT_SHA256: i64 = 1;
    CRYPT_SHA512: i64 = 1;
    PASSWORD_DEFAULT: &str = PASSWORD_BCRYPT;
    PASSWORD_BCRYPT: &str = "2y";
    PASSWORD_BCRYPT_DEFAULT_COST: i64 = 12;
    PASSWORD_ARGON2I: &str = "argon2i";
    PASSWORD_ARGON2ID: &str = "argon2id";
    PASSWORD_ARGON2_PROVIDER: &str = "standard";
    PASSWORD_ARGON2_DEFAULT_MEMORY_COST: i64 = 65536;
    PASSWORD_ARGON2_DEFAULT_TIME_COST: i64 = 4;
    PASSWORD_ARGON2_DEFAULT_THREADS: i64 = 1;
}

const BCRYPT_HASH_LENGTH: usize = 60;

#[php_function]
fn crypt(#[sensitive] string: &[u8], salt: &[u8]) -> Vec<u8> {
    // The failure marker must differ from the salt, or comparing the two would let any password in.
    let failure = if salt.starts_with(b"*0") { b"*1" } else { b"*0" };
    howdah_digest::crypt::crypt(string, salt).unwrap_or_else(|| failure.to_vec())
}

/// An algorithm with its costs, which are yet to be checked.
#[derive(Clone, Copy, PartialEq)]
enum Scheme {
    Bcrypt { cost: i64 },
    Argon { variant: Variant, memory: i64, time: i64, threads: i64 },
}

impl Scheme {
    fn requested(vm: &mut Vm, algo: &Value, options: &Array) -> Result<Option<Self>> {
        let mut option = |name: &str, default| options.get(name).map_or(Ok(default), |value| value.to_int(vm));
        let variant = match algo.view() {
            View::Null | View::Int(0 | 1) => None,
            View::Int(2) => Some(Variant::I),
            View::Int(3) => Some(Variant::Id),
            View::String(name) if *name == PASSWORD_BCRYPT => None,
            View::String(name) if *name == PASSWORD_ARGON2I => Some(Variant::I),
            View::String(name) if *name == PASSWORD_ARGON2ID => Some(Variant::Id),
            _ => return Ok(None),
        };
        Ok(Some(match variant {
            None => Self::Bcrypt { cost: option("cost", PASSWORD_BCRYPT_DEFAULT_COST)? },
            Some(variant) => Self::Argon {
                variant,
                memory: option("memory_cost", PASSWORD_ARGON2_DEFAULT_MEMORY_COST)?,
                time: option("time_cost", PASSWORD_ARGON2_DEFAULT_TIME_COST)?,
                threads: option("threads", PASSWORD_ARGON2_DEFAULT_THREADS)?,
            },
        }))
    }

    fn of(hash: &[u8]) -> Option<Self> {
        if let Some(rest) = hash.strip_prefix(b"$2y$").filter(|_| hash.len() == BCRYPT_HASH_LENGTH) {
            return Some(Self::Bcrypt { cost: howdah_text::digits_value(&rest[..2], 10) as i64 });
        }
        let (Settings { variant, memory, time, threads, .. }, _) = Settings::parse(hash)?;
        Some(Self::Argon { variant, memory: memory.into(), time: time.into(), threads: threads.into() })
    }
}

#[php_function]
fn password_hash(
    vm: &mut Vm,
    #[sensitive] password: &[u8],
    #[ty("string|int|null")] algo: &Value,
    #[default([])] options: &Array,
) -> Result<Str> {
    let scheme = Scheme::requested(vm, algo, options)?;
    let scheme = scheme.ok_or_else(|| argument_error(2, "must be a valid password hashing algorithm"))?;
    if options.contains_key("salt") {
        vm.function_warning(
            "The \"salt\" option has been ignored, since providing a custom salt is no longer supported",
        )?;
    }
    let mut salt = [0; 16];
    howdah_ext_random::fill_securely(&mut salt)?;
    match scheme {
        Scheme::Bcrypt { .. } if password.contains(&0) => {
            Err(value_error("Bcrypt password must not contain null character"))
        }
        Scheme::Bcrypt { cost: cost @ 4..=31 } => {
            Ok(crypt(password, bcrypt_setting(cost as u32, salt).as_bytes()).into())
        }
        Scheme::Bcrypt { cost } => Err(value_error(format!("Invalid bcrypt cost parameter specified: {cost}"))),
        Scheme::Argon { variant, memory, time, threads } => {
            let within = |value: i64, lowest: u32, highest: u32, complaint: &str| {
                u32::try_from(value)
                    .ok()
                    .filter(|value| (lowest..=highest).contains(value))
                    .ok_or_else(|| value_error(complaint))
            };
            let settings = Settings {
                variant,
                version: Settings::CURRENT_VERSION,
                memory: within(memory, 8, u32::MAX, "Memory cost is outside of allowed memory range")?,
                time: within(time, 1, u32::MAX, "Time cost is outside of allowed time range")?,
                threads: within(threads, 1, 0xff_ffff, "Invalid number of threads")?,
            };
            settings.hash(password, &salt).map(Str::from).map_err(value_error)
        }
    }
}

#[php_function]
fn password_verify(#[sensitive] password: &[u8], hash: &[u8]) -> bool {
    match Scheme::of(hash) {
        Some(Scheme::Argon { .. }) => argon::verify(password, hash),
        _ => howdah_digest::crypt::crypt(password, hash).is_some_and(|computed| secrets_equal(&computed, hash)),
    }
}

#[php_function]
fn password_needs_rehash(
    vm: &mut Vm,
    hash: &[u8],
    #[ty("string|int|null")] algo: &Value,
    #[default([])] options: &Array,
) -> Result<bool> {
    let Some(scheme) = Scheme::requested(vm, algo, options)? else {
        return vm
            .function_warning(format!("Unknown password hashing algorithm: {}", algo.as_int().unwrap_or(0)))
            .map(|()| false);
    };
    let is_outdated = Settings::parse(hash).is_some_and(|(settings, _)| settings.version < Settings::CURRENT_VERSION);
    Ok(is_outdated || Scheme::of(hash) != Some(scheme))
}

#[php_function]
fn password_get_info(hash: &[u8]) -> Array {
    let (id, name, options) = match Scheme::of(hash) {
        None => (None, "unknown", Vec::new()),
        Some(Scheme::Bcrypt { cost }) => (Some(PASSWORD_BCRYPT), "bcrypt", vec![("cost", cost)]),
        Some(Scheme::Argon { variant, memory, time, threads }) => (
            Some(variant.name()),
            variant.name(),
            vec![("memory_cost", memory), ("time_cost", time), ("threads", threads)],
        ),
    };
    Array::from_entries([
        ("algo", Value::from(id)),
        ("algoName", name.into()),
        ("options", Array::from_entries(options).into()),
    ])
}

#[php_function]
fn password_algos() -> Array {
    Array::from_iter([PASSWORD_BCRYPT, PASSWORD_ARGON2I, PASSWORD_ARGON2ID])
}
