//! Which authorities are trusted, and whether a peer's chain leads to one.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use howdah_vm::*;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{self, CryptoProvider};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use rustls::server::{ParsedCertificate, WebPkiClientVerifier};
use rustls::{CertificateError, DigitallySignedStruct, DistinguishedName, Error, RootCertStore, SignatureScheme};

use super::Options;
use super::configuration::Configured;
use crate::certificate::Certificate;
use crate::pem;

pub const FUNCTIONS: &[Builtin] = functions![openssl_get_cert_locations];

/// Where Debian, Fedora, SUSE and Alpine keep theirs.
const SYSTEM_BUNDLES: [&str; 4] = [
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
];
const SYSTEM_DIRECTORY: &str = "/etc/ssl/certs";
const FILE_VARIABLE: &str = "SSL_CERT_FILE";
const DIRECTORY_VARIABLE: &str = "SSL_CERT_DIR";

fn system_bundle() -> &'static str {
    SYSTEM_BUNDLES.into_iter().find(|path| Path::new(path).exists()).unwrap_or(SYSTEM_BUNDLES[0])
}

#[php_function]
fn openssl_get_cert_locations(vm: &mut Vm) -> Array {
    Array::from_entries([
        ("default_cert_file", Str::from(system_bundle())),
        ("default_cert_file_env", FILE_VARIABLE.into()),
        ("default_cert_dir", SYSTEM_DIRECTORY.into()),
        ("default_cert_dir_env", DIRECTORY_VARIABLE.into()),
        ("default_private_dir", "/etc/ssl/private".into()),
        ("default_default_cert_area", "/etc/ssl".into()),
        ("ini_cafile", vm.ini("openssl.cafile").unwrap_or_default()),
        ("ini_capath", vm.ini("openssl.capath").unwrap_or_default()),
    ])
}

/// Of a file, or of the files in a directory that are named for a hash, as `openssl rehash` leaves them.
fn certificates_at(place: &Path) -> Vec<CertificateDer<'static>> {
    let is_hashed =
        |file: &PathBuf| file.extension().is_some_and(|number| number.as_bytes().iter().all(u8::is_ascii_digit));
    let files = match place.read_dir() {
        Ok(entries) => entries.flatten().map(|entry| entry.path()).filter(is_hashed).collect(),
        Err(_) => vec![place.to_owned()],
    };
    let text = files.iter().filter_map(|file| std::fs::read(file).ok()).collect::<Vec<_>>().join(&b'\n');
    pem::blocks(&text).filter(|block| block.label.ends_with(b"CERTIFICATE")).map(|block| block.bytes.into()).collect()
}

/// What the script names must be among its files. What the configuration and the system name need not be.
fn default_places(vm: &Vm) -> Vec<PathBuf> {
    let configured =
        ["openssl.cafile", "openssl.capath"].iter().filter_map(|name| vm.ini(name)).filter(|path| !path.is_empty());
    let mut places: Vec<PathBuf> = configured.map(|path| std::ffi::OsStr::from_bytes(&path).into()).collect();
    if places.is_empty() {
        let variable = |wanted: &str| {
            let (_, path) = vm.request.environment.variables.iter().find(|(name, _)| name == wanted.as_bytes())?;
            vm.system_path(path).ok()
        };
        places.push(variable(FILE_VARIABLE).unwrap_or(system_bundle().into()));
        places.extend(variable(DIRECTORY_VARIABLE));
    }
    places
}

fn authorities(vm: &mut Vm, options: &Options) -> Configured<Vec<CertificateDer<'static>>> {
    let (file, directory) = (options.text(vm, "cafile")?, options.text(vm, "capath")?);
    if file.is_none() && directory.is_none() {
        return Ok(Ok(default_places(vm).iter().flat_map(|place| certificates_at(place)).collect()));
    }
    let mut found = Vec::new();
    if let Some(file) = file {
        // It may be in an archive, as Composer's is.
        let text = howdah_ext_standard_io::wrapper::read_local(vm, &file)?.unwrap_or_default();
        found.extend(Certificate::all_in_pem(&text).map(|certificate| CertificateDer::from(certificate.encoded)));
        if found.is_empty() {
            return Ok(Err(format!("failed loading cafile stream: `{file}'")));
        }
    }
    if let Some(directory) = directory {
        found.extend(vm.system_path_or_warn(&directory)?.iter().flat_map(|place| certificates_at(place)));
    }
    Ok(Ok(found))
}

#[derive(Debug)]
pub struct Verifier {
    provider: Arc<CryptoProvider>,
    /// `None` if the script has turned `verify_peer` off.
    authorities: Option<Vec<CertificateDer<'static>>>,
    allows_self_signed: bool,
    most_intermediates: usize,
}

impl Verifier {
    pub fn new(vm: &mut Vm, options: &Options, is_client: bool, provider: &Arc<CryptoProvider>) -> Configured<Self> {
        let authorities = options.flag("verify_peer", is_client).then(|| authorities(vm, options)).transpose()?;
        Ok(authorities.transpose().map(|authorities| Self {
            provider: provider.clone(),
            authorities,
            allows_self_signed: options.flag("allow_self_signed", false),
            most_intermediates: options.integer("verify_depth").map_or(usize::MAX, |depth| depth as usize),
        }))
    }

    /// `by_chain` is for a certificate that is not trusted in its own right.
    fn verify(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        now: UnixTime,
        by_chain: impl FnOnce(RootCertStore) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(authorities) = &self.authorities else { return Ok(()) };
        let certificate = Certificate::decode(own).ok_or(CertificateError::BadEncoding)?;
        if certificate.subject == certificate.issuer && (self.allows_self_signed || authorities.contains(own)) {
            let [from, to] = certificate.validity.map(|time| time.seconds);
            return if (from..=to).contains(&(now.as_secs() as i64)) {
                Ok(())
            } else {
                Err(CertificateError::Expired.into())
            };
        }
        if intermediates.len() > self.most_intermediates {
            return Err(CertificateError::UnknownIssuer.into());
        }
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(authorities.iter().cloned());
        by_chain(roots)
    }
}

/// The methods that the two traits have alike. They prove that the peer holds its certificate's key.
macro_rules! handshake_signatures {
    () => {
        fn verify_tls12_signature(
            &self,
            message: &[u8],
            certificate: &CertificateDer<'_>,
            signature: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            crypto::verify_tls12_signature(
                message,
                certificate,
                signature,
                &self.provider.signature_verification_algorithms,
            )
        }

        fn verify_tls13_signature(
            &self,
            message: &[u8],
            certificate: &CertificateDer<'_>,
            signature: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            // By the bare key, because rustls reads no certificate of X.509's first version.
            let key = Certificate::decode(certificate).ok_or(CertificateError::BadEncoding)?.public_info.into();
            crypto::verify_tls13_signature_with_raw_key(
                message,
                &key,
                signature,
                &self.provider.signature_verification_algorithms,
            )
        }

        fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
            self.provider.signature_verification_algorithms.supported_schemes()
        }
    };
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        self.verify(own, intermediates, now, |roots| {
            let (own, algorithms) =
                (ParsedCertificate::try_from(own)?, self.provider.signature_verification_algorithms.all);
            rustls::client::verify_server_cert_signed_by_trust_anchor(&own, &roots, intermediates, now, algorithms)
        })?;
        Ok(ServerCertVerified::assertion())
    }

    handshake_signatures!();
}

impl ClientCertVerifier for Verifier {
    fn offer_client_auth(&self) -> bool {
        self.authorities.is_some()
    }

    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    fn verify_client_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        now: UnixTime,
    ) -> Result<ClientCertVerified, Error> {
        self.verify(own, intermediates, now, |roots| {
            let verifier = WebPkiClientVerifier::builder_with_provider(roots.into(), self.provider.clone()).build();
            verifier.map_err(|_| CertificateError::UnknownIssuer)?.verify_client_cert(own, intermediates, now).map(drop)
        })?;
        Ok(ClientCertVerified::assertion())
    }

    handshake_signatures!();
}
