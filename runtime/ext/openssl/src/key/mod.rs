//! `openssl_pkey_*`: loading, making, describing and exporting keys.

pub mod encryption;
mod locking;
mod material;

use std::rc::Rc;

use howdah_ext_standard_io::PathName;
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;
use material::{CURVES, RSA_NUMBERS, big};
pub use material::{Key, Kind};

use crate::certificate::CertificateObject;
use crate::der::without_leading_zeros;
use crate::{errors, pem};

pub const FUNCTIONS: &[Builtin] = functions![
    openssl_pkey_new,
    openssl_pkey_export,
    openssl_pkey_export_to_file,
    openssl_pkey_get_public,
    openssl_pkey_get_public as "openssl_get_publickey",
    openssl_pkey_get_private,
    openssl_pkey_get_private as "openssl_get_privatekey",
    openssl_pkey_free,
    openssl_pkey_free as "openssl_free_key",
    openssl_pkey_get_details,
    openssl_get_curve_names,
];

constants! {
    OPENSSL_KEYTYPE_RSA: i64 = 0;
    OPENSSL_KEYTYPE_DSA: i64 = 1;
    OPENSSL_KEYTYPE_DH: i64 = 2;
    OPENSSL_KEYTYPE_EC: i64 = 3;
    OPENSSL_KEYTYPE_ED25519: i64 = 5;
    OPENSSL_PKCS1_PADDING: i64 = 1;
    OPENSSL_NO_PADDING: i64 = 3;
    OPENSSL_PKCS1_OAEP_PADDING: i64 = 4;
    OPENSSL_PKCS1_PSS_PADDING: i64 = 6;
}

const DEFAULT_RSA_BITS: i64 = 2048;

#[derive(Default)]
pub struct KeyObject(Option<Rc<Key>>);

impl NativeState for KeyObject {}

const HANDLERS: Handlers = Handlers {
    forbid_new: Some("Cannot directly construct OpenSSLAsymmetricKey, use openssl_pkey_new() instead"),
    ..Handlers::NONE
};

#[php_class(
    "final class OpenSSLAsymmetricKey",
    state = KeyObject,
    handlers = HANDLERS,
    uncloneable,
    not_serializable,
    strict_properties
)]
impl KeyObject {}

fn to_object(vm: &mut Vm, key: Option<Rc<Key>>) -> Result<OrFalse<Object>> {
    key.map(|key| crate::wrap(vm, "OpenSSLAsymmetricKey", KeyObject(Some(key)))).transpose().map(OrFalse)
}

fn in_object(given: &Value) -> Option<Rc<Key>> {
    given.as_object()?.state::<KeyObject>().ok()?.0.clone()
}

/// An argument may be `[key, passphrase]`.
fn with_passphrase(vm: &mut Vm, given: &Value, otherwise: Option<&[u8]>) -> Result<(Value, Str)> {
    let Some(pair) = given.as_array() else { return Ok((given.clone(), otherwise.unwrap_or_default().into())) };
    let parts = pair.get(0).zip(pair.get(1));
    let (key, passphrase) =
        parts.ok_or_else(|| value_error("Key array must be of the form array(0 => key, 1 => phrase)"))?;
    Ok((key.to_plain(), passphrase.plain().to_str(vm)?))
}

pub fn public_argument(vm: &mut Vm, given: &Value) -> Result<Option<Rc<Key>>> {
    let (given, _) = with_passphrase(vm, given, None)?;
    match (in_object(&given), CertificateObject::inside(&given)) {
        (Some(key), _) if key.private.is_some() => fail(vm, "Don't know how to get public key from this private key"),
        (Some(key), _) => Ok(Some(key)),
        (_, Some(certificate)) => Ok(certificate.key().map(Rc::new)),
        _ => {
            let key = Key::public_in_pem(&pem::text_of(vm, &given)?);
            Ok(errors::record(vm, key.ok_or(errors::NO_START_LINE)).map(Rc::new))
        }
    }
}

pub fn private_argument(vm: &mut Vm, given: &Value, passphrase: Option<&[u8]>) -> Result<Option<Rc<Key>>> {
    let (given, passphrase) = with_passphrase(vm, given, passphrase)?;
    match in_object(&given) {
        Some(key) if key.private.is_none() => fail(vm, "Supplied key param is a public key"),
        Some(key) => Ok(Some(key)),
        None if CertificateObject::inside(&given).is_some() => Ok(None),
        None => {
            let key = Key::private_in_pem(&pem::text_of(vm, &given)?, &passphrase);
            Ok(errors::record(vm, key.ok_or(errors::UNDECODABLE)).map(Rc::new))
        }
    }
}

#[php_function(returns = "OpenSSLAsymmetricKey|false")]
fn openssl_pkey_get_public(vm: &mut Vm, #[ty("")] public_key: &Value) -> Result<OrFalse<Object>> {
    public_argument(vm, public_key).and_then(|key| to_object(vm, key))
}

#[php_function(returns = "OpenSSLAsymmetricKey|false")]
fn openssl_pkey_get_private(
    vm: &mut Vm,
    #[ty("")]
    #[sensitive]
    private_key: &Value,
    #[default(null)]
    #[sensitive]
    passphrase: Option<&[u8]>,
) -> Result<OrFalse<Object>> {
    private_argument(vm, private_key, passphrase).and_then(|key| to_object(vm, key))
}

#[php_function(
    attributes = "#[\\Deprecated(since: '8.0', message: 'as OpenSSLAsymmetricKey objects are freed automatically')]"
)]
fn openssl_pkey_free(#[ty("OpenSSLAsymmetricKey")] _key: &Object) {}

fn rsa_from_numbers(numbers: &Array) -> Option<Key> {
    let number = |name| numbers.get(name)?.plain().as_str().map(|bytes| big(without_leading_zeros(bytes)));
    let primes = number("p").zip(number("q")).map(|(p, q)| vec![p, q]).unwrap_or_default();
    Key::from_rsa(&rsa::PrivateKey::from_components(number("n")?, number("e")?, number("d")?, primes).ok()?)
}

fn generate(vm: &mut Vm, options: &Array) -> Result<Option<Key>> {
    let option = |name| options.get(name).map(Value::to_plain).unwrap_or_default();
    if let Some(numbers) = option("rsa").as_array() {
        return Ok(rsa_from_numbers(numbers));
    }
    let is_given_in_parts =
        ["dsa", "dh", "ec", "x25519", "ed25519", "x448", "ed448"].iter().any(|it| options.contains_key(*it));
    match option("private_key_type").as_int().unwrap_or(OPENSSL_KEYTYPE_RSA) {
        _ if is_given_in_parts => Ok(errors::record(vm, Err(errors::UNSUPPORTED))),
        OPENSSL_KEYTYPE_RSA => match option("private_key_bits").as_int().unwrap_or(DEFAULT_RSA_BITS) {
            bits @ ..384 => fail(vm, format!("Private key length must be at least 384 bits, configured to {bits}")),
            bits @ 1024..=8192 => {
                Ok(rsa::PrivateKey::new(&mut getrandom::SysRng, bits as usize).ok().as_ref().and_then(Key::from_rsa))
            }
            _ => Ok(errors::record(vm, Err(errors::UNSUPPORTED))),
        },
        OPENSSL_KEYTYPE_EC => match option("curve_name").as_str() {
            None => fail(vm, "Missing configuration value: \"curve_name\" not set"),
            Some(name) => match CURVES.iter().find(|curve| *name == curve.name) {
                Some(curve) => Ok(Key::generate_on_curve(curve)),
                None => fail(vm, format!("Unknown elliptic curve (short) name {name}")),
            },
        },
        OPENSSL_KEYTYPE_ED25519 => Ok(Key::from_ed25519_seed(&crate::random_bytes(32)?)),
        _ => fail(vm, "Unsupported private key type"),
    }
}

#[php_function(returns = "OpenSSLAsymmetricKey|false")]
fn openssl_pkey_new(vm: &mut Vm, #[default(null)] options: Option<Array>) -> Result<OrFalse<Object>> {
    generate(vm, &options.unwrap_or_default()).and_then(|key| to_object(vm, key.map(Rc::new)))
}

fn export(vm: &mut Vm, key: &Value, passphrase: Option<&[u8]>, options: Option<&Array>) -> Result<Option<String>> {
    let Some(encoded) = private_argument(vm, key, passphrase)?.and_then(|key| key.to_private_info()) else {
        return fail(vm, "Cannot get key from parameter 1");
    };
    let encrypts = options.and_then(|options| options.get("encrypt_key")).is_none_or(|flag| flag.plain().to_bool());
    Ok(match passphrase.filter(|passphrase| encrypts && !passphrase.is_empty()) {
        Some(passphrase) => {
            locking::lock(&encoded, passphrase)?.map(|locked| pem::encode("ENCRYPTED PRIVATE KEY", &locked))
        }
        None => Some(pem::encode("PRIVATE KEY", &encoded)),
    })
}

#[php_function]
fn openssl_pkey_export(
    vm: &mut Vm,
    #[ty("")]
    #[sensitive]
    key: &Value,
    output: &Ref,
    #[default(null)]
    #[sensitive]
    passphrase: Option<&[u8]>,
    #[default(null)] options: Option<&Array>,
) -> Result<bool> {
    export(vm, key, passphrase, options)?.map_or(Ok(false), |text| vm.assign(output, text).map(|()| true))
}

#[php_function]
fn openssl_pkey_export_to_file(
    vm: &mut Vm,
    #[ty("")]
    #[sensitive]
    key: &Value,
    output_filename: PathName<'_>,
    #[default(null)]
    #[sensitive]
    passphrase: Option<&[u8]>,
    #[default(null)] options: Option<&Array>,
) -> Result<bool> {
    export(vm, key, passphrase, options)?
        .map_or(Ok(false), |text| Ok(pem::write_file(vm, &output_filename, &text)?.is_ok()))
}

fn details(key: &Key) -> Option<Array> {
    let (name, code, bits, parts): (_, _, _, Vec<_>) = match key.kind {
        Kind::Rsa => {
            let numbers = key.rsa_numbers();
            let bits = big(numbers.first()?).bit_width() as usize;
            ("rsa", OPENSSL_KEYTYPE_RSA, bits, RSA_NUMBERS.into_iter().zip(numbers.into_iter().map(Some)).collect())
        }
        Kind::Ec(curve) => {
            let (x, y) = key.public.strip_prefix(&[4]).and_then(|both| both.split_at_checked(curve.bits / 8)).unzip();
            let numbers =
                [("x", x), ("y", y), ("d", key.secret())].map(|(name, it)| (name, it.map(without_leading_zeros)));
            let names = [("curve_name", Some(curve.name.as_bytes())), ("curve_oid", Some(curve.oid.as_bytes()))];
            ("ec", OPENSSL_KEYTYPE_EC, curve.bits, names.into_iter().chain(numbers).collect())
        }
        Kind::Ed25519 => {
            ("ed25519", OPENSSL_KEYTYPE_ED25519, 256, vec![("priv_key", key.secret()), ("pub_key", Some(&key.public))])
        }
        Kind::Other => return None,
    };
    let parts = Array::from_entries(parts.into_iter().filter_map(|(name, part)| Some((name, part?))));
    let text = pem::encode("PUBLIC KEY", &key.to_public_info());
    Some(Array::from_entries([
        ("bits", Value::from(bits)),
        ("key", text.into()),
        (name, parts.into()),
        ("type", code.into()),
    ]))
}

#[php_function]
fn openssl_pkey_get_details(#[ty("OpenSSLAsymmetricKey")] key: &Value) -> OrFalse<Array> {
    in_object(key).and_then(|key| details(&key)).into()
}

#[php_function(returns = "array|false")]
fn openssl_get_curve_names() -> Array {
    CURVES.iter().map(|curve| curve.name).collect()
}
