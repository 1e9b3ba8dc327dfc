//! Digests, by OpenSSL's names.

use howdah_digest::Algorithm;
use howdah_digest::keyed::Cryptographic;
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![openssl_digest, openssl_get_md_methods, openssl_pbkdf2];

constants! {
    OPENSSL_ALGO_SHA1: i64 = 1;
    OPENSSL_ALGO_MD5: i64 = 2;
    OPENSSL_ALGO_MD4: i64 = 3;
    OPENSSL_ALGO_SHA224: i64 = 6;
    OPENSSL_ALGO_SHA256: i64 = 7;
    OPENSSL_ALGO_SHA384: i64 = 8;
    OPENSSL_ALGO_SHA512: i64 = 9;
    OPENSSL_ALGO_RMD160: i64 = 10;
}

pub struct Digest {
    pub name: &'static str,
    pub oid: &'static str,
    constant: Option<i64>,
}

const fn digest(name: &'static str, oid: &'static str, constant: Option<i64>) -> Digest {
    Digest { name, oid, constant }
}

static DIGESTS: [Digest; 15] = [
    digest("md4", "1.2.840.113549.2.4", Some(OPENSSL_ALGO_MD4)),
    digest("md5", "1.2.840.113549.2.5", Some(OPENSSL_ALGO_MD5)),
    digest("ripemd160", "1.3.36.3.2.1", Some(OPENSSL_ALGO_RMD160)),
    digest("sha1", "1.3.14.3.2.26", Some(OPENSSL_ALGO_SHA1)),
    digest("sha224", "2.16.840.1.101.3.4.2.4", Some(OPENSSL_ALGO_SHA224)),
    digest("sha256", "2.16.840.1.101.3.4.2.1", Some(OPENSSL_ALGO_SHA256)),
    digest("sha3-224", "2.16.840.1.101.3.4.2.7", None),
    digest("sha3-256", "2.16.840.1.101.3.4.2.8", None),
    digest("sha3-384", "2.16.840.1.101.3.4.2.9", None),
    digest("sha3-512", "2.16.840.1.101.3.4.2.10", None),
    digest("sha384", "2.16.840.1.101.3.4.2.2", Some(OPENSSL_ALGO_SHA384)),
    digest("sha512", "2.16.840.1.101.3.4.2.3", Some(OPENSSL_ALGO_SHA512)),
    digest("sha512-224", "2.16.840.1.101.3.4.2.5", None),
    digest("sha512-256", "2.16.840.1.101.3.4.2.6", None),
    digest("whirlpool", "1.0.10118.3.0.55", None),
];

pub const UNKNOWN: &str = "Unknown digest algorithm";

impl Digest {
    /// Also by the name of an RSA signature that uses it.
    pub fn named(name: &[u8]) -> Option<&'static Self> {
        let name = str::from_utf8(name).ok()?.to_ascii_lowercase().replace('/', "-");
        let name = name.trim_start_matches("rsa-").trim_end_matches("withrsaencryption");
        let name = name.replace("sha2-", "sha").replace("sha-", "sha").replace("rmd", "ripemd");
        DIGESTS.iter().find(|digest| digest.name == name)
    }

    /// By name, or by one of the constants.
    pub fn of_argument(given: &Value) -> Option<&'static Self> {
        given.as_str().map_or_else(|| DIGESTS.iter().find(|it| it.constant == given.as_int()), |name| Self::named(name))
    }

    fn algorithm(&self) -> &'static Algorithm {
        Algorithm::named(self.name.replace("sha512-", "sha512/").as_bytes()).expect("the extension hash has them all")
    }

    pub fn hash(&self, data: &[u8]) -> Vec<u8> {
        self.algorithm().digest(&[data])
    }

    pub fn pbkdf2(&self, password: &[u8], salt: &[u8], iterations: u32, length: usize) -> Option<Vec<u8>> {
        let keyed = Cryptographic::new(self.algorithm()).filter(|_| iterations > 0)?;
        Some(keyed.pbkdf2(password, salt, iterations.into(), length))
    }
}

pub fn fingerprint(vm: &mut Vm, data: &[u8], name: &[u8], is_binary: bool) -> Result<OrFalse<Vec<u8>>> {
    let Some(hash) = Digest::named(name).map(|digest| digest.hash(data)) else { return fail(vm, UNKNOWN) };
    Ok(OrFalse::some(if is_binary { hash } else { crate::hex(&hash).into() }))
}

#[php_function]
fn openssl_digest(
    vm: &mut Vm,
    data: &[u8],
    digest_algo: &[u8],
    #[default(false)] binary: bool,
) -> Result<OrFalse<Vec<u8>>> {
    fingerprint(vm, data, digest_algo, binary)
}

#[php_function]
fn openssl_get_md_methods(#[default(false)] aliases: bool) -> Array {
    let mut names: Vec<String> = DIGESTS.iter().map(|digest| digest.name.into()).collect();
    for Digest { name, .. } in DIGESTS.iter().filter(|digest| aliases && digest.name != "whirlpool") {
        names.push(format!("RSA-{}", name.to_uppercase().replace("512-", "512/")));
        names.extend((!name.starts_with("sha3-") && *name != "ripemd160").then(|| format!("{name}WithRSAEncryption")));
    }
    names.sort();
    names.into_iter().collect()
}

#[php_function]
fn openssl_pbkdf2(
    vm: &mut Vm,
    #[sensitive] password: &[u8],
    salt: &[u8],
    key_length: i64,
    iterations: i64,
    #[default("sha1")] digest_algo: &[u8],
) -> Result<OrFalse<Vec<u8>>> {
    if key_length <= 0 {
        return Err(argument_error(3, "must be greater than 0"));
    }
    let iterations = i32::try_from(iterations.max(0)).map_err(|_| argument_error(4, "is too long"))?;
    heap().allocator.check(key_length as usize, 1)?;
    let Some(digest) = Digest::named(digest_algo) else { return fail(vm, UNKNOWN) };
    Ok(digest.pbkdf2(password, salt, iterations as u32, key_length as usize).into())
}
