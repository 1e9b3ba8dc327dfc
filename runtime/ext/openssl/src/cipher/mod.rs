//! `openssl_encrypt` and `openssl_decrypt`.

mod catalog;
mod modes;

pub use catalog::{Cipher, Parameters};
use catalog::{LONGEST_TAG, Mode};
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;

use crate::{errors, pem};

pub const FUNCTIONS: &[Builtin] = functions![
    openssl_encrypt,
    openssl_decrypt,
    openssl_cipher_iv_length,
    openssl_cipher_key_length,
    openssl_get_cipher_methods,
];

constants! {
    OPENSSL_RAW_DATA: i64 = 1;
    OPENSSL_ZERO_PADDING: i64 = 2;
    OPENSSL_DONT_ZERO_PAD_KEY: i64 = 4;
}

const UNKNOWN: &str = "Unknown cipher algorithm";
const LONGEST_GCM_IV: usize = 128;

/// Cut short, or filled up with zeros.
fn fitted(bytes: &[u8], length: usize) -> Vec<u8> {
    bytes.iter().copied().chain(std::iter::repeat(0)).take(length).collect()
}

fn fit_iv(vm: &mut Vm, cipher: Cipher, iv: &[u8]) -> Result<Option<Vec<u8>>> {
    let (given, wanted) = (iv.len(), cipher.iv_length());
    match given {
        1..=LONGEST_GCM_IV if cipher.mode == Mode::Gcm => return Ok(Some(iv.to_vec())),
        _ if given != wanted && cipher.has_tag() => return fail(vm, "Setting of IV length for AEAD mode failed"),
        1.. if given < wanted => vm.function_warning(format!(
            "IV passed is only {given} bytes long, cipher expects an IV of precisely {wanted} bytes, padding with \\0"
        ))?,
        _ if given > wanted => vm.function_warning(format!(
            "IV passed is {given} bytes long which is longer than the {wanted} expected by selected cipher, truncating"
        ))?,
        _ => {}
    }
    Ok(Some(fitted(iv, wanted)))
}

/// The key and the IV as the cipher takes them. `None` once it has warned.
fn fit(vm: &mut Vm, cipher: Cipher, key: &[u8], iv: &[u8], options: i64) -> Result<Option<[Vec<u8>; 2]>> {
    let Some(iv) = fit_iv(vm, cipher, iv)? else { return Ok(None) };
    if key.len() < cipher.key_length() && options & OPENSSL_DONT_ZERO_PAD_KEY != 0 {
        return fail(vm, "Key length cannot be set for the cipher algorithm");
    }
    Ok(Some([fitted(key, cipher.key_length()), iv]))
}

#[php_function]
#[expect(clippy::too_many_arguments, reason = "PHP's signature")]
fn openssl_encrypt(
    vm: &mut Vm,
    #[sensitive] data: &[u8],
    cipher_algo: &[u8],
    #[sensitive] passphrase: &[u8],
    #[default(0)] options: i64,
    #[default("")] iv: &[u8],
    #[default(null)] tag: Option<&Ref>,
    #[default("")] aad: &[u8],
    #[default(16)] tag_length: i64,
) -> Result<OrFalse<Vec<u8>>> {
    let Some(cipher) = Cipher::named(cipher_algo) else { return fail(vm, UNKNOWN) };
    if iv.is_empty() && cipher.iv_length() > 0 && !cipher.has_tag() {
        vm.function_warning("Using an empty Initialization Vector (iv) is potentially insecure and not recommended")?;
    }
    let Some([key, iv]) = &fit(vm, cipher, passphrase, iv, options)? else { return Ok(OrFalse::FALSE) };
    let parameters = Parameters { key, iv, is_padded: options & OPENSSL_ZERO_PADDING == 0, header: aad };
    let Some((encrypted, whole_tag)) = errors::record(vm, cipher.encrypt(&parameters, data)) else {
        return Ok(OrFalse::FALSE);
    };
    match (tag, cipher.has_tag()) {
        (Some(tag), true) if (1..=LONGEST_TAG as i64).contains(&tag_length) => {
            vm.assign(tag, &whole_tag[..tag_length as usize])?
        }
        (Some(_), true) => return fail(vm, "Retrieving verification tag failed"),
        (None, true) => return fail(vm, "A tag should be provided when using AEAD mode"),
        (Some(tag), false) => vm.assign(tag, Value::NULL)?,
        (None, false) => {}
    }
    Ok(OrFalse::some(if options & OPENSSL_RAW_DATA == 0 { pem::to_base64(&encrypted).into() } else { encrypted }))
}

#[php_function]
#[expect(clippy::too_many_arguments, reason = "PHP's signature")]
fn openssl_decrypt(
    vm: &mut Vm,
    data: &[u8],
    cipher_algo: &[u8],
    #[sensitive] passphrase: &[u8],
    #[default(0)] options: i64,
    #[default("")] iv: &[u8],
    #[default(null)] tag: Option<&[u8]>,
    #[default("")] aad: &[u8],
) -> Result<OrFalse<Vec<u8>>> {
    if cipher_algo.is_empty() {
        return Err(argument_error(2, "must not be empty"));
    }
    let (Some(cipher), tag) = (Cipher::named(cipher_algo), tag.unwrap_or_default()) else { return fail(vm, UNKNOWN) };
    let encrypted = if options & OPENSSL_RAW_DATA == 0 { pem::from_base64(data) } else { Some(data.to_vec()) };
    let Some(encrypted) = encrypted else { return fail(vm, "Failed to base64 decode the input") };
    let Some([key, iv]) = &fit(vm, cipher, passphrase, iv, options)? else { return Ok(OrFalse::FALSE) };
    if !tag.is_empty() && !cipher.has_tag() {
        vm.function_warning("The tag cannot be used because the cipher algorithm does not support AEAD")?;
    } else if tag.len() > LONGEST_TAG {
        return fail(vm, "Setting tag for AEAD cipher decryption failed");
    }
    let parameters = Parameters { key, iv, is_padded: options & OPENSSL_ZERO_PADDING == 0, header: aad };
    Ok(errors::record(vm, cipher.decrypt(&parameters, encrypted, tag)).into())
}

fn measure(vm: &mut Vm, name: &[u8], length: fn(Cipher) -> usize) -> Result<OrFalse<usize>> {
    if name.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    Cipher::named(name).map_or_else(|| fail(vm, UNKNOWN), |cipher| Ok(OrFalse::some(length(cipher))))
}

#[php_function]
fn openssl_cipher_iv_length(vm: &mut Vm, cipher_algo: &[u8]) -> Result<OrFalse<usize>> {
    measure(vm, cipher_algo, Cipher::iv_length)
}

#[php_function]
fn openssl_cipher_key_length(vm: &mut Vm, cipher_algo: &[u8]) -> Result<OrFalse<usize>> {
    measure(vm, cipher_algo, Cipher::key_length)
}

#[php_function]
fn openssl_get_cipher_methods(#[default(false)] aliases: bool) -> Array {
    let aliases = catalog::ALIASES.iter().filter(|_| aliases).map(|(alias, _)| alias.to_string());
    let mut names: Vec<String> = catalog::names().chain(aliases).collect();
    names.sort();
    names.into_iter().collect()
}
