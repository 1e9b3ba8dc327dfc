//! From a context's options to a connection that is ready to shake hands.

use std::net::Ipv4Addr;
use std::sync::Arc;

use howdah_ext_standard_io::socket::Side;
use howdah_vm::*;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::{PrivateKeyDer, ServerName};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::version::{TLS12, TLS13};
use rustls::{ClientConfig, ClientConnection, Connection, ServerConfig, ServerConnection, SupportedProtocolVersion};

use super::identity::Expectation;
use super::trust::Verifier;
use super::{Options, STREAM_CRYPTO_PROTO_TLSv1_2, STREAM_CRYPTO_PROTO_TLSv1_3, Tls};
use crate::certificate::Certificate;
use crate::key::Key;
use crate::pem;

/// The inner error is a complaint about the options.
pub type Configured<T> = Result<Result<T, String>>;

fn allowed_versions(options: &Options, method: i64) -> Vec<&'static SupportedProtocolVersion> {
    let bound = |name| options.integer(name).filter(|&version| version != 0);
    let range = bound("min_proto_version").unwrap_or(0)..=bound("max_proto_version").unwrap_or(i64::MAX);
    let known = [(STREAM_CRYPTO_PROTO_TLSv1_3, &TLS13), (STREAM_CRYPTO_PROTO_TLSv1_2, &TLS12)];
    known.into_iter().filter(|(bit, _)| method & bit != 0 && range.contains(bit)).map(|(_, version)| version).collect()
}

/// The certificate that this side shows, if it has one.
fn own_identity(
    vm: &mut Vm,
    options: &Options,
    provider: &CryptoProvider,
) -> Configured<Option<Arc<SingleCertAndKey>>> {
    let Some(chain_path) = options.text(vm, "local_cert")? else { return Ok(Ok(None)) };
    let chain: Vec<_> = Certificate::all_in_pem(&pem::read_file(vm, &chain_path)?.unwrap_or_default()).collect();
    let Some(own) = chain.first() else {
        let advice = "Check that your cafile/capath settings include details of your certificate and its issuer";
        return Ok(Err(format!("Unable to set local cert chain file `{chain_path}'; {advice}")));
    };
    let (key_path, passphrase) = (options.text(vm, "local_pk")?.unwrap_or(chain_path), options.text(vm, "passphrase")?);
    let key = Key::private_in_pem(&pem::read_file(vm, &key_path)?.unwrap_or_default(), &passphrase.unwrap_or_default());
    let encoded = key.filter(|key| key.to_public_info() == own.public_info).and_then(|key| key.to_private_info());
    let signer =
        encoded.and_then(|encoded| provider.key_provider.load_private_key(PrivateKeyDer::Pkcs8(encoded.into())).ok());
    let Some(signer) = signer else { return Ok(Err(format!("Unable to set private key file `{key_path}'"))) };
    let chain = chain.into_iter().map(|certificate| certificate.encoded.into()).collect();
    Ok(Ok(Some(Arc::new(CertifiedKey::new(chain, signer).into()))))
}

/// Names are checked later, so the only use of this one is to tell the server. An address tells it nothing.
fn name_to_send(options: &Options, name: &str) -> ServerName<'static> {
    let name = ServerName::try_from(name.to_owned()).ok().filter(|_| options.flag("SNI_enabled", true));
    name.unwrap_or(Ipv4Addr::UNSPECIFIED.into())
}

/// `method` has a bit for each version of the protocol that may be used.
pub fn new_layer(vm: &mut Vm, options: &Options, side: Side<'_>, method: i64) -> Configured<Tls> {
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, but the provider that has is a large build")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let versions = allowed_versions(options, method);
    let is_client = matches!(side, Side::Client { .. });
    let parts = (own_identity(vm, options, &provider)?, Verifier::new(vm, options, is_client, &provider)?);
    let (identity, verifier) = match parts {
        (Err(complaint), _) | (_, Err(complaint)) => return Ok(Err(complaint)),
        (Ok(identity), Ok(verifier)) => (identity, Arc::new(verifier)),
    };
    let host = if let Side::Client { host } = side { Some(host) } else { None };
    let name = options.text(vm, "peer_name")?.map(|name| name.to_string()).or(host.map(str::to_owned));
    let protocols = options.text(vm, "alpn_protocols")?.unwrap_or_default();
    let protocols =
        protocols.split(|&byte| byte == b',').filter(|it| (1..256).contains(&it.len())).map(<[u8]>::to_vec).collect();

    let connection = match identity {
        _ if is_client => {
            ClientConfig::builder_with_provider(provider).with_protocol_versions(&versions).and_then(|builder| {
                let builder = builder.dangerous().with_custom_certificate_verifier(verifier);
                let mut config = match identity {
                    Some(identity) => builder.with_client_cert_resolver(identity),
                    None => builder.with_no_client_auth(),
                };
                config.alpn_protocols = protocols;
                ClientConnection::new(config.into(), name_to_send(options, name.as_deref().unwrap_or_default()))
                    .map(Connection::from)
            })
        }
        Some(identity) => {
            ServerConfig::builder_with_provider(provider).with_protocol_versions(&versions).and_then(|builder| {
                let mut config = builder.with_client_cert_verifier(verifier).with_cert_resolver(identity);
                // Each connection has its own configuration, so a ticket could never be redeemed.
                (config.alpn_protocols, config.send_tls13_tickets) = (protocols, 0);
                ServerConnection::new(config.into()).map(Connection::from)
            })
        }
        None => return Ok(Err("A server needs the option local_cert".into())),
    };
    let expectation = Expectation::new(options, name.filter(|_| options.flag("verify_peer_name", is_client)));
    Ok(connection
        .map(|connection| Tls::new(connection, expectation))
        .map_err(|problem| format!("SSL context creation failure: {problem}")))
}
