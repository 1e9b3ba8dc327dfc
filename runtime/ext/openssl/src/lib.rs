//! The part of the extension "openssl" that applications commonly use. There is no OpenSSL behind it: TLS is rustls,
//! and the primitives are ring's and RustCrypto's.

#![forbid(unsafe_code)]

mod certificate;
mod cipher;
mod der;
mod digest;
mod errors;
mod key;
mod pem;
pub mod signature;
mod tls;

use howdah_vm::*;

constants! {
    // Software compares these with the release that brought what it needs.
    OPENSSL_VERSION_TEXT: &str = "OpenSSL 3.0.0 (compatible; rustls)";
    OPENSSL_VERSION_NUMBER: i64 = 0x3000_0000;
    OPENSSL_TLSEXT_SERVER_NAME: i64 = 1;
}

pub const EXTENSION: Extension = Extension {
    functions: &[
        certificate::FUNCTIONS,
        cipher::FUNCTIONS,
        digest::FUNCTIONS,
        errors::FUNCTIONS,
        key::FUNCTIONS,
        key::encryption::FUNCTIONS,
        signature::FUNCTIONS,
        tls::trust::FUNCTIONS,
        functions![openssl_random_pseudo_bytes],
    ],
    classes: &[&[certificate::CertificateObject::CLASS, key::KeyObject::CLASS]],
    constants: &[CONSTANTS, cipher::CONSTANTS, digest::CONSTANTS, key::CONSTANTS],
    settings: &[
        IniSetting::unset("openssl.cafile").access(IniAccess::PER_DIRECTORY),
        IniSetting::unset("openssl.capath").access(IniAccess::PER_DIRECTORY),
    ],
    services: tls::TRANSPORTS,
    ..Extension::named("openssl")
};

pub const STANDARD_PART: Extension =
    Extension { functions: &[tls::FUNCTIONS], constants: &[tls::CONSTANTS], ..Extension::named("standard") };

fn random_bytes(length: usize) -> Result<Vec<u8>> {
    heap().allocator.check(length, 1)?;
    let mut bytes = vec![0; length];
    getrandom::fill(&mut bytes).map(|()| bytes).map_err(|_| exception("Exception", "Error reading from source device"))
}

#[php_function]
fn openssl_random_pseudo_bytes(
    vm: &mut Vm,
    length: i64,
    #[default(null)] strong_result: Option<&Ref>,
) -> Result<Vec<u8>> {
    match length {
        ..=0 => return Err(argument_error(1, "must be greater than 0")),
        0x8000_0000.. => return Err(argument_error(1, format!("must be less than or equal to {}", i32::MAX))),
        _ => strong_result.map(|strong| vm.assign(strong, true)).transpose()?,
    };
    random_bytes(length as usize)
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A new object of a builtin class.
fn wrap<T: NativeState>(vm: &mut Vm, class: &str, state: T) -> Result<Object> {
    let object = vm.class(class).and_then(|class| vm.instantiate(class))?;
    *object.state_mut()? = state;
    Ok(object)
}
