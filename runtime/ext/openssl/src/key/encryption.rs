//! Encrypting with either half of an RSA key.

use std::rc::Rc;

use getrandom::SysRng;
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;
use rsa::traits::PublicKeyParts;
use rsa::{BoxedUint, Oaep, Pkcs1v15Encrypt, Pkcs1v15Sign};

use super::{Key, *};
use crate::digest::{Digest, UNKNOWN};
use crate::signature::with_digest_type;

pub const FUNCTIONS: &[Builtin] =
    functions![openssl_private_encrypt, openssl_private_decrypt, openssl_public_encrypt, openssl_public_decrypt];

const LONGEST_MODULUS: usize = 2048;

/// `data` as a number that is as wide as the modulus, and smaller.
fn representative(data: &[u8], modulus: &[u8]) -> Option<BoxedUint> {
    let is_valid = data.len() == modulus.len() && data < modulus && modulus.len() <= LONGEST_MODULUS;
    is_valid.then(|| BoxedUint::from_be_slice(data, big(modulus).bits_precision()).ok())?
}

fn to_bytes(number: &BoxedUint, length: usize) -> Option<Vec<u8>> {
    let bytes = number.to_be_bytes();
    Some(bytes[bytes.len().checked_sub(length)?..].to_vec())
}

/// It takes any exponent and any odd modulus, because libraries use it for their big numbers' powers.
fn raw_public(key: &Key, data: &[u8]) -> Option<Vec<u8>> {
    let [modulus, exponent, ..] = key.rsa_numbers()[..] else { return None };
    let base = representative(data, modulus).filter(|_| exponent.len() <= LONGEST_MODULUS)?;
    to_bytes(&base.pow_mod(&big(exponent), &big(modulus).to_odd().into_option()?), modulus.len())
}

fn raw_private(key: &Key, data: &[u8]) -> Option<Vec<u8>> {
    let (private, base) = (key.to_rsa_private()?, representative(data, key.rsa_numbers().first()?)?);
    to_bytes(&rsa::hazmat::rsa_decrypt_and_check(&private, Some(&mut SysRng), &base).ok()?, private.size())
}

fn without_signature_padding(block: &[u8]) -> Option<Vec<u8>> {
    let rest = block.strip_prefix(&[0, 1])?;
    let padding = rest.iter().position(|&byte| byte != 0xff).filter(|&length| length >= 8)?;
    rest[padding..].strip_prefix(&[0]).map(<[u8]>::to_vec)
}

fn deliver(
    vm: &mut Vm,
    key: Option<Rc<Key>>,
    if_missing: &str,
    output: &Ref,
    operation: impl FnOnce(&Key) -> Option<Vec<u8>>,
) -> Result<bool> {
    let Some(key) = key else { return fail(vm, if_missing) };
    errors::record(vm, operation(&key).ok_or(errors::RSA_FAILED))
        .map_or(Ok(false), |bytes| vm.assign(output, bytes).map(|()| true))
}

#[php_function]
fn openssl_public_encrypt(
    vm: &mut Vm,
    #[sensitive] data: &[u8],
    encrypted_data: &Ref,
    #[ty("")] public_key: &Value,
    #[default(OPENSSL_PKCS1_PADDING)] padding: i64,
    #[default(null)] digest_algo: Option<&[u8]>,
) -> Result<bool> {
    let key = public_argument(vm, public_key)?;
    let Some(digest) = Digest::named(digest_algo.unwrap_or(b"sha1")) else { return fail(vm, UNKNOWN) };
    deliver(vm, key, "key parameter is not a valid public key", encrypted_data, |key| match padding {
        OPENSSL_PKCS1_PADDING => key.to_rsa_public()?.encrypt(&mut SysRng, Pkcs1v15Encrypt, data).ok(),
        OPENSSL_PKCS1_OAEP_PADDING => {
            with_digest_type!(digest, Hash => key.to_rsa_public()?.encrypt(&mut SysRng, Oaep::<Hash>::new(), data).ok())
        }
        OPENSSL_NO_PADDING => raw_public(key, data),
        _ => None,
    })
}

#[php_function]
fn openssl_private_decrypt(
    vm: &mut Vm,
    data: &[u8],
    #[sensitive] decrypted_data: &Ref,
    #[ty("")]
    #[sensitive]
    private_key: &Value,
    #[default(OPENSSL_PKCS1_PADDING)] padding: i64,
    #[default(null)] digest_algo: Option<&[u8]>,
) -> Result<bool> {
    let key = private_argument(vm, private_key, None)?;
    let Some(digest) = Digest::named(digest_algo.unwrap_or(b"sha1")) else { return fail(vm, UNKNOWN) };
    deliver(vm, key, "key parameter is not a valid private key", decrypted_data, |key| match padding {
        OPENSSL_PKCS1_PADDING => key.to_rsa_private()?.decrypt(Pkcs1v15Encrypt, data).ok(),
        OPENSSL_PKCS1_OAEP_PADDING => {
            with_digest_type!(digest, Hash => key.to_rsa_private()?.decrypt(Oaep::<Hash>::new(), data).ok())
        }
        OPENSSL_NO_PADDING => raw_private(key, data),
        _ => None,
    })
}

#[php_function]
fn openssl_private_encrypt(
    vm: &mut Vm,
    #[sensitive] data: &[u8],
    encrypted_data: &Ref,
    #[ty("")]
    #[sensitive]
    private_key: &Value,
    #[default(OPENSSL_PKCS1_PADDING)] padding: i64,
) -> Result<bool> {
    let key = private_argument(vm, private_key, None)?;
    deliver(vm, key, "key param is not a valid private key", encrypted_data, |key| match padding {
        OPENSSL_PKCS1_PADDING => key.to_rsa_private()?.sign(Pkcs1v15Sign::new_unprefixed(), data).ok(),
        OPENSSL_NO_PADDING => raw_private(key, data),
        _ => None,
    })
}

#[php_function]
fn openssl_public_decrypt(
    vm: &mut Vm,
    data: &[u8],
    #[sensitive] decrypted_data: &Ref,
    #[ty("")] public_key: &Value,
    #[default(OPENSSL_PKCS1_PADDING)] padding: i64,
) -> Result<bool> {
    let key = public_argument(vm, public_key)?;
    deliver(vm, key, "key parameter is not a valid public key", decrypted_data, |key| match padding {
        OPENSSL_PKCS1_PADDING => without_signature_padding(&raw_public(key, data)?),
        OPENSSL_NO_PADDING => raw_public(key, data),
        _ => None,
    })
}
