//! A key, held as the parts of its standard encodings.

use ring::signature::{self, EcdsaKeyPair, EcdsaSigningAlgorithm, EcdsaVerificationAlgorithm, Ed25519KeyPair, KeyPair};
use rsa::BoxedUint;
use rsa::traits::{PrivateKeyParts, PublicKeyParts};

use super::locking;
use crate::certificate::Certificate;
use crate::der::{self, BITS, OCTETS, Reader, SEQUENCE, explicit};
use crate::pem::{self, Block};

const RSA: &str = "1.2.840.113549.1.1.1";
const EC: &str = "1.2.840.10045.2.1";
const ED25519: &str = "1.3.101.112";

/// The names of an RSA key's numbers, in the order of its encoding.
pub const RSA_NUMBERS: [&str; 8] = ["n", "e", "d", "p", "q", "dmp1", "dmq1", "iqmp"];
const RSA_SIZES: std::ops::RangeInclusive<usize> = 384..=16384;

pub struct Curve {
    pub name: &'static str,
    pub oid: &'static str,
    pub bits: usize,
    /// The one digest that ring signs with on this curve.
    pub signing: (&'static str, &'static EcdsaSigningAlgorithm),
    pub verifying: [(&'static str, &'static EcdsaVerificationAlgorithm); 2],
}

pub static CURVES: [Curve; 2] = [
    Curve {
        name: "prime256v1",
        oid: "1.2.840.10045.3.1.7",
        bits: 256,
        signing: ("sha256", &signature::ECDSA_P256_SHA256_ASN1_SIGNING),
        verifying: [("sha256", &signature::ECDSA_P256_SHA256_ASN1), ("sha384", &signature::ECDSA_P256_SHA384_ASN1)],
    },
    Curve {
        name: "secp384r1",
        oid: "1.3.132.0.34",
        bits: 384,
        signing: ("sha384", &signature::ECDSA_P384_SHA384_ASN1_SIGNING),
        verifying: [("sha256", &signature::ECDSA_P384_SHA256_ASN1), ("sha384", &signature::ECDSA_P384_SHA384_ASN1)],
    },
];

#[derive(Clone, Copy)]
pub enum Kind {
    Rsa,
    Ec(&'static Curve),
    Ed25519,
    /// It loads, so that using it fails in the quiet way on which libraries fall back to their own arithmetic.
    Other,
}

#[derive(Clone)]
pub struct Key {
    pub kind: Kind,
    /// The contents of its `AlgorithmIdentifier`.
    algorithm: Vec<u8>,
    /// What a `SubjectPublicKeyInfo` has in its bit string.
    pub public: Vec<u8>,
    /// What a `PrivateKeyInfo` has in its octet string.
    pub private: Option<Vec<u8>>,
}

fn kind_of(algorithm: &[u8]) -> Option<Kind> {
    let mut parts = Reader(algorithm);
    Some(match (parts.oid()?.as_str(), parts.oid()) {
        (RSA, _) => Kind::Rsa,
        (EC, Some(oid)) => CURVES.iter().find(|curve| curve.oid == oid).map_or(Kind::Other, Kind::Ec),
        (ED25519, _) => Kind::Ed25519,
        _ => Kind::Other,
    })
}

fn rsa_algorithm() -> Vec<u8> {
    [&der::oid(RSA), der::NULL].concat()
}

fn integers<'a>(numbers: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    der::encode(SEQUENCE, &[&numbers.into_iter().flat_map(der::unsigned).collect::<Vec<_>>()])
}

/// The secret, the curve if it is named, and the point if it is given.
fn ec_parts(private: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let mut parts = Reader(private).sequence()?;
    let (_version, secret, curve) = (parts.small()?, parts.contents(OCTETS)?, parts.contents(explicit(0)));
    Some((
        secret,
        curve.unwrap_or_default(),
        parts.contents(explicit(1)).and_then(|it| Reader(it).bits()).unwrap_or_default(),
    ))
}

pub fn big(number: &[u8]) -> BoxedUint {
    BoxedUint::from_be_slice_vartime(if number.is_empty() { &[0] } else { number })
}

impl Key {
    fn public(algorithm: &[u8], public: &[u8]) -> Option<Self> {
        Some(Self { kind: kind_of(algorithm)?, algorithm: algorithm.into(), public: public.into(), private: None })
    }

    fn private(algorithm: &[u8], private: &[u8]) -> Option<Self> {
        let (mut key, mut private) = (Self::public(algorithm, b"")?, private.to_vec());
        match key.kind {
            Kind::Rsa => {
                let mut numbers = Reader(&private).sequence()?;
                let (_version, modulus, exponent) = (numbers.small()?, numbers.unsigned()?, numbers.unsigned()?);
                key.public = integers([modulus, exponent]);
            }
            Kind::Ec(_) => {
                let (secret, _, point) = ec_parts(&private)?;
                key.public = point.into();
                let point = der::encode(explicit(1), &[&der::encode(BITS, &[&[0], point])]);
                private = der::encode(SEQUENCE, &[&der::unsigned(&[1]), &der::encode(OCTETS, &[secret]), &point]);
            }
            Kind::Ed25519 => {
                key.public = Ed25519KeyPair::from_seed_unchecked(Reader(&private).contents(OCTETS)?)
                    .ok()?
                    .public_key()
                    .as_ref()
                    .into();
            }
            Kind::Other => {}
        }
        Some(Self { private: Some(private), ..key })
    }

    pub fn from_public_info(encoded: &[u8]) -> Option<Self> {
        let mut parts = Reader(encoded).sequence()?;
        Self::public(parts.contents(SEQUENCE)?, parts.bits()?)
    }

    pub fn from_private_info(encoded: &[u8]) -> Option<Self> {
        let mut parts = Reader(encoded).sequence()?;
        parts.small()?;
        Self::private(parts.contents(SEQUENCE)?, parts.contents(OCTETS)?)
    }

    /// A certificate's key will do.
    pub fn public_in_pem(text: &[u8]) -> Option<Self> {
        let in_block = |Block { label, bytes, .. }: Block<'_>| match label {
            b"PUBLIC KEY" => Self::from_public_info(&bytes),
            b"RSA PUBLIC KEY" => Self::public(&rsa_algorithm(), &bytes),
            _ => None,
        };
        Certificate::all_in_pem(text).next().map_or_else(|| pem::blocks(text).find_map(in_block), |it| it.key())
    }

    pub fn private_in_pem(text: &[u8], passphrase: &[u8]) -> Option<Self> {
        let Block { label, encryption, mut bytes } =
            pem::blocks(text).find(|block| block.label.ends_with(b"PRIVATE KEY"))?;
        if let Some(encryption) = encryption {
            bytes = locking::unlock_traditional(encryption, bytes, passphrase)?;
        }
        match label {
            b"PRIVATE KEY" => Self::from_private_info(&bytes),
            b"ENCRYPTED PRIVATE KEY" => Self::from_private_info(&locking::unlock(&bytes, passphrase)?),
            b"RSA PRIVATE KEY" => Self::private(&rsa_algorithm(), &bytes),
            b"EC PRIVATE KEY" => Self::private(&[&der::oid(EC), ec_parts(&bytes)?.1].concat(), &bytes),
            _ => None,
        }
    }

    pub fn from_rsa(key: &rsa::PrivateKey) -> Option<Self> {
        let [p, q] = key.primes() else { return None };
        let numbers =
            [key.n().as_ref(), key.e(), key.d(), p.as_ref(), q.as_ref(), key.dp()?, key.dq()?, &key.crt_coefficient()?];
        let numbers = numbers.map(BoxedUint::to_be_bytes);
        Self::private(&rsa_algorithm(), &integers([&[0][..]].into_iter().chain(numbers.iter().map(|it| &**it))))
    }

    pub fn generate_on_curve(curve: &Curve) -> Option<Self> {
        Self::from_private_info(
            EcdsaKeyPair::generate_pkcs8(curve.signing.1, &ring::rand::SystemRandom::new()).ok()?.as_ref(),
        )
    }

    pub fn from_ed25519_seed(seed: &[u8]) -> Option<Self> {
        Self::private(&der::oid(ED25519), &der::encode(OCTETS, &[seed]))
    }

    pub fn to_public_info(&self) -> Vec<u8> {
        der::encode(SEQUENCE, &[&der::encode(SEQUENCE, &[&self.algorithm]), &der::encode(BITS, &[&[0], &self.public])])
    }

    pub fn to_private_info(&self) -> Option<Vec<u8>> {
        let (algorithm, private) =
            (der::encode(SEQUENCE, &[&self.algorithm]), der::encode(OCTETS, &[self.private.as_ref()?]));
        Some(der::encode(SEQUENCE, &[&der::unsigned(&[0]), &algorithm, &private]))
    }

    /// The scalar of a key on a curve, or the seed of an Ed25519 key.
    pub fn secret(&self) -> Option<&[u8]> {
        let private = self.private.as_ref()?;
        Reader(private).contents(OCTETS).or_else(|| Some(ec_parts(private)?.0))
    }

    /// As many of [`RSA_NUMBERS`] as it has. None, if it is no RSA key.
    pub fn rsa_numbers(&self) -> Vec<&[u8]> {
        let encoded =
            Reader(self.private.as_ref().unwrap_or(&self.public)).sequence().filter(|_| matches!(self.kind, Kind::Rsa));
        let numbers = encoded.into_iter().flatten().skip(self.private.iter().len()).take(RSA_NUMBERS.len());
        numbers.map(|number| der::without_leading_zeros(number.contents)).collect()
    }

    pub fn to_rsa_public(&self) -> Option<rsa::PublicKey> {
        let [modulus, exponent, ..] = self.rsa_numbers()[..] else { return None };
        rsa::PublicKey::new_with_size_limits(big(modulus), big(exponent), RSA_SIZES).ok()
    }

    pub fn to_rsa_private(&self) -> Option<rsa::PrivateKey> {
        let [modulus, exponent, secret, p, q, ..] = self.rsa_numbers()[..] else { return None };
        rsa::PrivateKey::from_components(big(modulus), big(exponent), big(secret), vec![big(p), big(q)]).ok()
    }
}
