//! Digests and OpenSSL signatures of archives.

use howdah_digest::{Algorithm, secrets_equal};
use howdah_ext_openssl::signature::{sign_with_pem, verify_with_pem};
use howdah_vm::*;

pub struct Kind {
    /// As in the file, and in the constants of `Phar`.
    pub code: u32,
    pub name: &'static str,
    digest: &'static str,
    /// `None` where a key decides it.
    pub length: Option<usize>,
}

pub static KINDS: [Kind; 7] = [
    Kind { code: 0x01, name: "MD5", digest: "MD5", length: Some(16) },
    Kind { code: 0x02, name: "SHA-1", digest: "SHA1", length: Some(20) },
    Kind { code: 0x03, name: "SHA-256", digest: "SHA256", length: Some(32) },
    Kind { code: 0x04, name: "SHA-512", digest: "SHA512", length: Some(64) },
    Kind { code: 0x10, name: "OpenSSL", digest: "SHA1", length: None },
    Kind { code: 0x11, name: "OpenSSL_SHA256", digest: "SHA256", length: None },
    Kind { code: 0x12, name: "OpenSSL_SHA512", digest: "SHA512", length: None },
];

impl Kind {
    pub fn with_code(code: u32) -> Option<&'static Self> {
        KINDS.iter().find(|kind| kind.code == code)
    }

    fn hash(&self, data: &[u8]) -> Option<Vec<u8>> {
        Algorithm::named(self.digest.as_bytes()).map(|algorithm| algorithm.digest(&[data]))
    }
}

#[derive(Clone)]
pub struct Signature {
    pub kind: &'static Kind,
    pub bytes: Vec<u8>,
}

impl Signature {
    /// As tar and zip archives store it: the code, the length and the bytes.
    pub fn from_file(file: &[u8]) -> Option<Self> {
        let kind = Kind::with_code(u32::from_le_bytes(*file.first_chunk()?))?;
        Some(Self { kind, bytes: file.get(8..)?.to_vec() })
    }

    pub fn to_file(&self) -> Vec<u8> {
        [&self.kind.code.to_le_bytes()[..], &(self.bytes.len() as u32).to_le_bytes(), &self.bytes].concat()
    }

    /// The public key is in a file beside the archive's.
    pub fn verify(&self, vm: &Vm, path: &Str, signed: &[u8]) -> Result<(), String> {
        let (name, verdict) = if self.kind.length.is_some() {
            let is_right = self.kind.hash(signed).is_some_and(|hash| secrets_equal(&hash, &self.bytes));
            (self.kind.digest, is_right.then_some(()).ok_or("broken signature"))
        } else {
            let key = vm.system_path(&[path, &b".pubkey"[..]].concat()).and_then(std::fs::read);
            let check = |key: Vec<u8>| verify_with_pem(&key, self.kind.digest, signed, &self.bytes).then_some(());
            let key = key.map_err(|_| "openssl public key could not be read");
            ("openssl", key.and_then(|key| check(key).ok_or("broken openssl signature")))
        };
        verdict.map_err(|reason| format!("phar \"{path}\" {name} signature could not be verified: {reason}"))
    }
}

#[derive(Clone)]
pub struct Signer {
    pub kind: &'static Kind,
    pub private_key: Str,
}

impl Default for Signer {
    fn default() -> Self {
        Self { kind: &KINDS[2], private_key: Str::empty() }
    }
}

impl Signer {
    pub fn sign(&self, data: &[u8]) -> Result<Signature, String> {
        let bytes = match self.kind.length {
            Some(_) => self.kind.hash(data),
            None => sign_with_pem(&self.private_key, self.kind.digest, data),
        };
        let bytes = bytes.ok_or("phar error: unable to write signature: unable to process private key")?;
        Ok(Signature { kind: self.kind, bytes })
    }
}
