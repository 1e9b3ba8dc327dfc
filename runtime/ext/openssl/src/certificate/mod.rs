//! `openssl_x509_*`.

mod describe;
mod names;
mod structure;

use std::rc::Rc;

use howdah_ext_standard_io::PathName;
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;
pub use structure::{Certificate, DNS_NAME, IP_ADDRESS};

use crate::{digest, errors, key, pem, signature};

pub const FUNCTIONS: &[Builtin] = functions![
    openssl_x509_read,
    openssl_x509_parse,
    openssl_x509_export,
    openssl_x509_export_to_file,
    openssl_x509_fingerprint,
    openssl_x509_check_private_key,
    openssl_x509_verify,
    openssl_x509_free,
];

#[derive(Default)]
pub struct CertificateObject(Option<Rc<Certificate>>);

impl NativeState for CertificateObject {}

const HANDLERS: Handlers = Handlers {
    forbid_new: Some("Cannot directly construct OpenSSLCertificate, use openssl_x509_read() instead"),
    ..Handlers::NONE
};

#[php_class(
    "final class OpenSSLCertificate",
    state = CertificateObject,
    handlers = HANDLERS,
    uncloneable,
    not_serializable,
    strict_properties
)]
impl CertificateObject {}

impl CertificateObject {
    pub fn wrap(vm: &mut Vm, certificate: Rc<Certificate>) -> Result<Object> {
        crate::wrap(vm, "OpenSSLCertificate", Self(Some(certificate)))
    }

    pub fn inside(given: &Value) -> Option<Rc<Certificate>> {
        given.as_object()?.state::<Self>().ok()?.0.clone()
    }
}

fn argument(vm: &mut Vm, given: &Value) -> Result<Option<Rc<Certificate>>> {
    if let Some(certificate) = CertificateObject::inside(given) {
        return Ok(Some(certificate));
    }
    let first = Certificate::all_in_pem(&pem::text_of(vm, given)?).next();
    Ok(errors::record(vm, first.ok_or(errors::NO_START_LINE)).map(Rc::new))
}

fn argument_or_warn(vm: &mut Vm, given: &Value) -> Result<Option<Rc<Certificate>>> {
    argument(vm, given)?.map_or_else(|| fail(vm, "X.509 Certificate cannot be retrieved"), |found| Ok(Some(found)))
}

#[php_function(returns = "OpenSSLCertificate|false")]
fn openssl_x509_read(vm: &mut Vm, #[ty("OpenSSLCertificate|string")] certificate: &Value) -> Result<OrFalse<Object>> {
    argument_or_warn(vm, certificate)?.map(|found| CertificateObject::wrap(vm, found)).transpose().map(OrFalse)
}

#[php_function]
fn openssl_x509_parse(
    vm: &mut Vm,
    #[ty("OpenSSLCertificate|string")] certificate: &Value,
    #[default(true)] short_names: bool,
) -> Result<OrFalse<Array>> {
    Ok(argument(vm, certificate)?.map(|found| describe::describe(&found, short_names)).into())
}

fn export(vm: &mut Vm, certificate: &Value, is_bare: bool) -> Result<Option<String>> {
    if !is_bare {
        return fail(vm, "Exporting a certificate with its description is not supported");
    }
    Ok(argument_or_warn(vm, certificate)?.map(|found| pem::encode("CERTIFICATE", &found.encoded)))
}

#[php_function]
fn openssl_x509_export(
    vm: &mut Vm,
    #[ty("OpenSSLCertificate|string")] certificate: &Value,
    output: &Ref,
    #[default(true)] no_text: bool,
) -> Result<bool> {
    export(vm, certificate, no_text)?.map_or(Ok(false), |text| vm.assign(output, text).map(|()| true))
}

#[php_function]
fn openssl_x509_export_to_file(
    vm: &mut Vm,
    #[ty("OpenSSLCertificate|string")] certificate: &Value,
    output_filename: PathName<'_>,
    #[default(true)] no_text: bool,
) -> Result<bool> {
    let Some(text) = export(vm, certificate, no_text)? else { return Ok(false) };
    let written = pem::write_file(vm, &output_filename, &text)?;
    written.map_or_else(|_| fail(vm, format!("Error opening file {}", show(&output_filename))), |()| Ok(true))
}

#[php_function]
fn openssl_x509_fingerprint(
    vm: &mut Vm,
    #[ty("OpenSSLCertificate|string")] certificate: &Value,
    #[default("sha1")] digest_algo: &[u8],
    #[default(false)] binary: bool,
) -> Result<OrFalse<Vec<u8>>> {
    let Some(found) = argument_or_warn(vm, certificate)? else { return Ok(OrFalse::FALSE) };
    digest::fingerprint(vm, &found.encoded, digest_algo, binary)
}

#[php_function]
fn openssl_x509_check_private_key(
    vm: &mut Vm,
    #[ty("OpenSSLCertificate|string")] certificate: &Value,
    #[ty("")]
    #[sensitive]
    private_key: &Value,
) -> Result<bool> {
    let Some(found) = argument(vm, certificate)? else { return Ok(false) };
    Ok(key::private_argument(vm, private_key, None)?.is_some_and(|key| key.to_public_info() == found.public_info))
}

#[php_function]
fn openssl_x509_verify(
    vm: &mut Vm,
    #[ty("OpenSSLCertificate|string")] certificate: &Value,
    #[ty("")] public_key: &Value,
) -> Result<i64> {
    let Some((found, key)) = argument(vm, certificate)?.zip(key::public_argument(vm, public_key)?) else {
        return Ok(-1);
    };
    Ok(signature::verdict(vm, found.is_signed_by(&key)))
}

#[php_function(
    attributes = "#[\\Deprecated(since: '8.0', message: 'as OpenSSLCertificate objects are freed automatically')]"
)]
fn openssl_x509_free(#[ty("OpenSSLCertificate")] _certificate: &Object) {}
