//! Whether a certificate is that of the peer that was meant: its name, and its fingerprint.

use std::net::IpAddr;

use howdah_vm::*;

use super::Options;
use crate::certificate::{Certificate, DNS_NAME, IP_ADDRESS};
use crate::digest::Digest;

pub struct Expectation {
    name: Option<String>,
    /// Each digest's name, and the hash in hexadecimal. All must match, and there must be one.
    fingerprints: Option<Vec<(Vec<u8>, Vec<u8>)>>,
}

/// A star stands for one whole label, the first.
fn matches_pattern(name: &str, pattern: &[u8]) -> bool {
    match (pattern.strip_prefix(b"*."), name.split_once('.')) {
        (Some(domain), Some((label, rest))) => {
            !label.is_empty() && domain.contains(&b'.') && domain.eq_ignore_ascii_case(rest.as_bytes())
        }
        _ => pattern.eq_ignore_ascii_case(name.as_bytes()),
    }
}

fn check_name(certificate: &Certificate, name: &str) -> Result<(), String> {
    let address = name.parse().ok().map(|address| match address {
        IpAddr::V4(address) => address.octets().to_vec(),
        IpAddr::V6(address) => address.octets().to_vec(),
    });
    let names = || certificate.alternative_names().filter(|it| matches!(it.tag, DNS_NAME | IP_ADDRESS));
    let is_listed = names().any(|it| match &address {
        Some(address) => it.tag == IP_ADDRESS && it.contents == address,
        None => it.tag == DNS_NAME && matches_pattern(name, it.contents),
    });
    match certificate.common_name() {
        _ if is_listed => Ok(()),
        // The common name counts only where there are no others.
        _ if names().next().is_some() => {
            Err(format!("Peer certificate subjectAltName did not match expected name `{name}'"))
        }
        Some(common) if matches_pattern(name, &common) => Ok(()),
        Some(common) => Err(format!("Peer certificate CN=`{}' did not match expected CN=`{name}'", show(&common))),
        None => Err("Unable to locate peer certificate CN".into()),
    }
}

impl Expectation {
    pub fn new(options: &Options, name: Option<String>) -> Self {
        let text = |value: &Value| value.plain().as_str().map(|text| text.to_ascii_lowercase()).unwrap_or_default();
        let fingerprints = options.get("peer_fingerprint").map(|given| match given.as_array() {
            Some(list) => list.iter().map(|(digest, hash)| (digest.to_str().to_vec(), text(hash))).collect(),
            None => vec![(if text(&given).len() == 32 { "md5" } else { "sha1" }.into(), text(&given))],
        });
        Self { name, fingerprints }
    }

    pub fn check(&self, certificate: Option<&Certificate>) -> Result<(), String> {
        let certificate = || certificate.ok_or("Could not get peer certificate");
        if let Some(fingerprints) = &self.fingerprints {
            let encoded = &certificate()?.encoded;
            let is_right = |(digest, hash): &(Vec<u8>, Vec<u8>)| {
                Digest::named(digest).is_some_and(|digest| crate::hex(&digest.hash(encoded)).as_bytes() == hash)
            };
            if fingerprints.is_empty() || !fingerprints.iter().all(is_right) {
                return Err("peer_fingerprint match failure".into());
            }
        }
        self.name.as_ref().map_or(Ok(()), |name| check_name(certificate()?, name))
    }
}
