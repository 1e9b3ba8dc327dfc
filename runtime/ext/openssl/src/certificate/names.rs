//! What OpenSSL calls the OIDs that certificates commonly have.

pub struct Named {
    pub oid: &'static str,
    pub short: &'static str,
    pub long: &'static str,
}

const fn named(oid: &'static str, short: &'static str, long: &'static str) -> Named {
    Named { oid, short, long }
}

pub const COMMON_NAME: &str = "2.5.4.3";
pub const SUBJECT_ALTERNATIVE_NAME: &str = "2.5.29.17";

static NAMES: &[Named] = &[
    named(COMMON_NAME, "CN", "commonName"),
    named("2.5.4.4", "SN", "surname"),
    named("2.5.4.5", "serialNumber", "serialNumber"),
    named("2.5.4.6", "C", "countryName"),
    named("2.5.4.7", "L", "localityName"),
    named("2.5.4.8", "ST", "stateOrProvinceName"),
    named("2.5.4.9", "street", "streetAddress"),
    named("2.5.4.10", "O", "organizationName"),
    named("2.5.4.11", "OU", "organizationalUnitName"),
    named("2.5.4.12", "title", "title"),
    named("2.5.4.13", "description", "description"),
    named("2.5.4.15", "businessCategory", "businessCategory"),
    named("2.5.4.17", "postalCode", "postalCode"),
    named("2.5.4.42", "GN", "givenName"),
    named("2.5.4.97", "organizationIdentifier", "organizationIdentifier"),
    named("0.9.2342.19200300.100.1.1", "UID", "userId"),
    named("0.9.2342.19200300.100.1.25", "DC", "domainComponent"),
    named("1.2.840.113549.1.9.1", "emailAddress", "emailAddress"),
    named("1.3.6.1.4.1.311.60.2.1.3", "jurisdictionC", "jurisdictionCountryName"),
    named("1.3.6.1.5.5.7.3.1", "serverAuth", "TLS Web Server Authentication"),
    named("1.3.6.1.5.5.7.3.2", "clientAuth", "TLS Web Client Authentication"),
    named("1.3.6.1.5.5.7.3.3", "codeSigning", "Code Signing"),
    named("1.3.6.1.5.5.7.3.4", "emailProtection", "E-mail Protection"),
    named("1.3.6.1.5.5.7.3.8", "timeStamping", "Time Stamping"),
    named("1.3.6.1.5.5.7.3.9", "OCSPSigning", "OCSP Signing"),
    named("1.3.6.1.5.5.7.48.1", "OCSP", "OCSP"),
    named("1.3.6.1.5.5.7.48.2", "caIssuers", "CA Issuers"),
    named("2.5.29.32.0", "anyPolicy", "X509v3 Any Policy"),
];

/// With OpenSSL's number for each, and its digest.
pub static SIGNATURES: &[(Named, i64, &str)] = &[
    (named("1.2.840.113549.1.1.4", "RSA-MD5", "md5WithRSAEncryption"), 8, "md5"),
    (named("1.2.840.113549.1.1.5", "RSA-SHA1", "sha1WithRSAEncryption"), 65, "sha1"),
    (named("1.2.840.113549.1.1.10", "RSASSA-PSS", "rsassaPss"), 912, ""),
    (named("1.2.840.113549.1.1.11", "RSA-SHA256", "sha256WithRSAEncryption"), 668, "sha256"),
    (named("1.2.840.113549.1.1.12", "RSA-SHA384", "sha384WithRSAEncryption"), 669, "sha384"),
    (named("1.2.840.113549.1.1.13", "RSA-SHA512", "sha512WithRSAEncryption"), 670, "sha512"),
    (named("1.2.840.10045.4.3.2", "ecdsa-with-SHA256", "ecdsa-with-SHA256"), 794, "sha256"),
    (named("1.2.840.10045.4.3.3", "ecdsa-with-SHA384", "ecdsa-with-SHA384"), 795, "sha384"),
    (named("1.2.840.10045.4.3.4", "ecdsa-with-SHA512", "ecdsa-with-SHA512"), 796, "sha512"),
    (named("1.3.101.112", "ED25519", "ED25519"), 1087, ""),
];

/// An OID that has no name stands for itself.
pub fn name_of(oid: &str, is_short: bool) -> &str {
    NAMES.iter().find(|known| known.oid == oid).map_or(oid, |known| if is_short { known.short } else { known.long })
}
