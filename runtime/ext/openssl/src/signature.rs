//! Making and checking signatures.

use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;
use ring::signature::{ED25519, EcdsaKeyPair, Ed25519KeyPair, UnparsedPublicKey, VerificationAlgorithm};
use rsa::{Pkcs1v15Sign, Pss};

use crate::der::{self, OCTETS, SEQUENCE};
use crate::digest::{Digest, OPENSSL_ALGO_SHA1, UNKNOWN};
use crate::errors;
use crate::key::{self, Key, Kind, OPENSSL_PKCS1_PADDING, OPENSSL_PKCS1_PSS_PADDING};

pub(crate) const FUNCTIONS: &[Builtin] = functions![openssl_sign, openssl_verify];

/// Evaluates an `Option` with a name for the digest's Rust type, which RSA's newer paddings want.
macro_rules! with_digest_type {
    ($digest:expr, $alias:ident => $body:expr) => {
        with_digest_type!(@each $digest, $alias, $body, "sha1" sha1::Sha1, "sha224" rsa::sha2::Sha224,
            "sha256" rsa::sha2::Sha256, "sha384" rsa::sha2::Sha384, "sha512" rsa::sha2::Sha512)
    };
    (@each $digest:expr, $alias:ident, $body:expr, $($name:literal $type:ty),*) => {
        match $digest.name {
            $($name => {
                type $alias = $type;
                $body
            })*
            _ => None,
        }
    };
}
pub(crate) use with_digest_type;

#[derive(Clone, Copy)]
pub(crate) struct Scheme {
    /// Ed25519 takes none.
    pub digest: Option<&'static Digest>,
    /// For RSA. Zero is the usual one.
    pub padding: i64,
}

fn pkcs1(digest: &Digest, hash: &[u8]) -> Pkcs1v15Sign {
    let algorithm = der::encode(SEQUENCE, &[&der::oid(digest.oid), der::NULL]);
    let whole = der::encode(SEQUENCE, &[&algorithm, &der::encode(OCTETS, &[hash])]);
    Pkcs1v15Sign { hash_len: Some(hash.len()), prefix: whole[..whole.len() - hash.len()].into() }
}

/// `None` is for a key and a scheme that do not go together.
impl Scheme {
    fn sign(self, key: &Key, data: &[u8]) -> Option<Vec<u8>> {
        match (key.kind, self.digest, self.padding) {
            (Kind::Rsa, Some(digest), 0 | OPENSSL_PKCS1_PADDING) => {
                let hash = digest.hash(data);
                key.to_rsa_private()?.sign(pkcs1(digest, &hash), &hash).ok()
            }
            (Kind::Rsa, Some(digest), OPENSSL_PKCS1_PSS_PADDING) => {
                with_digest_type!(digest, Hash => key.to_rsa_private()?.sign(Pss::<Hash>::new(), &digest.hash(data)).ok())
            }
            (Kind::Ec(curve), Some(digest), 0) if digest.name == curve.signing.0 => {
                let random = ring::rand::SystemRandom::new();
                let pair =
                    EcdsaKeyPair::from_private_key_and_public_key(curve.signing.1, key.secret()?, &key.public, &random);
                Some(pair.ok()?.sign(&random, data).ok()?.as_ref().to_vec())
            }
            (Kind::Ed25519, None, 0) => {
                Some(Ed25519KeyPair::from_seed_unchecked(key.secret()?).ok()?.sign(data).as_ref().to_vec())
            }
            _ => None,
        }
    }

    pub fn verify(self, key: &Key, data: &[u8], signature: &[u8]) -> Option<bool> {
        let with_ring = |algorithm: &'static dyn VerificationAlgorithm| {
            UnparsedPublicKey::new(algorithm, &key.public).verify(data, signature).is_ok()
        };
        match (key.kind, self.digest, self.padding) {
            (Kind::Rsa, Some(digest), 0 | OPENSSL_PKCS1_PADDING) => {
                let hash = digest.hash(data);
                Some(key.to_rsa_public()?.verify(pkcs1(digest, &hash), &hash, signature).is_ok())
            }
            (Kind::Rsa, Some(digest), OPENSSL_PKCS1_PSS_PADDING) => with_digest_type!(digest, Hash => {
                let any_salt = Pss { salt_len: None, ..Pss::<Hash>::new() };
                Some(key.to_rsa_public()?.verify(any_salt, &digest.hash(data), signature).is_ok())
            }),
            // ring takes no compressed points.
            (Kind::Ec(curve), Some(digest), 0) if key.public.starts_with(&[4]) => {
                curve.verifying.iter().find(|known| known.0 == digest.name).map(|known| with_ring(known.1))
            }
            (Kind::Ed25519, None, 0) => Some(with_ring(&ED25519)),
            _ => None,
        }
    }

    fn of_arguments(algorithm: &Value, padding: i64) -> Option<Self> {
        let digest = if algorithm.as_int() == Some(0) { None } else { Some(Digest::of_argument(algorithm)?) };
        Some(Self { digest, padding })
    }

    fn with_digest(name: &str) -> Self {
        Self { digest: Digest::named(name.as_bytes()), padding: 0 }
    }
}

pub fn sign_with_pem(private_key: &[u8], digest: &str, data: &[u8]) -> Option<Vec<u8>> {
    Scheme::with_digest(digest).sign(&Key::private_in_pem(private_key, b"")?, data)
}

pub fn verify_with_pem(public_key: &[u8], digest: &str, data: &[u8], signature: &[u8]) -> bool {
    Key::public_in_pem(public_key).and_then(|key| Scheme::with_digest(digest).verify(&key, data, signature))
        == Some(true)
}

/// 1 if a signature is right, 0 if it is wrong, and -1 if it could not be checked.
pub(crate) fn verdict(vm: &mut Vm, is_right: Option<bool>) -> i64 {
    errors::record(
        vm,
        is_right.ok_or(errors::UNSUPPORTED).and_then(|it| it.then_some(()).ok_or(errors::BAD_SIGNATURE)),
    );
    is_right.map_or(-1, i64::from)
}

#[php_function]
fn openssl_sign(
    vm: &mut Vm,
    data: &[u8],
    signature: &Ref,
    #[ty("")]
    #[sensitive]
    private_key: &Value,
    #[ty("string|int")]
    #[default(OPENSSL_ALGO_SHA1)]
    algorithm: &Value,
    #[default(0)] padding: i64,
) -> Result<bool> {
    let Some(key) = key::private_argument(vm, private_key, None)? else {
        return fail(vm, "Supplied key param cannot be coerced into a private key");
    };
    let Some(scheme) = Scheme::of_arguments(algorithm, padding) else { return fail(vm, UNKNOWN) };
    let made = errors::record(vm, scheme.sign(&key, data).ok_or(errors::UNSUPPORTED));
    made.map_or(Ok(false), |bytes| vm.assign(signature, bytes).map(|()| true))
}

#[php_function]
fn openssl_verify(
    vm: &mut Vm,
    data: &[u8],
    signature: &[u8],
    #[ty("")] public_key: &Value,
    #[ty("string|int")]
    #[default(OPENSSL_ALGO_SHA1)]
    algorithm: &Value,
    #[default(0)] padding: i64,
) -> Result<OrFalse<i64>> {
    let Some(scheme) = Scheme::of_arguments(algorithm, padding) else { return fail(vm, UNKNOWN) };
    let Some(key) = key::public_argument(vm, public_key)? else {
        return fail(vm, "Supplied key param cannot be coerced into a public key");
    };
    Ok(OrFalse::some(verdict(vm, scheme.verify(&key, data, signature))))
}
