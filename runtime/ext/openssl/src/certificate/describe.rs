//! The array of `openssl_x509_parse`.

use howdah_vm::*;

use super::names::{self, name_of};
use super::structure::{Certificate, DNS_NAME, IP_ADDRESS, attributes};
use crate::der::{self, BOOLEAN, Element, OCTETS, Reader, SEQUENCE, SET, explicit};

const UTF8_STRING: u8 = 0x0c;

const KEY_USAGES: [&str; 9] = [
    "Digital Signature",
    "Non Repudiation",
    "Key Encipherment",
    "Data Encipherment",
    "Key Agreement",
    "Certificate Sign",
    "CRL Sign",
    "Encipher Only",
    "Decipher Only",
];

/// Each extension's OID, its name, and how its value becomes text.
type Describer = fn(Reader<'_>) -> Option<String>;
const EXTENSIONS: [(&str, &str, Describer); 10] = [
    ("2.5.29.14", "subjectKeyIdentifier", |mut value| value.contents(OCTETS).map(colon_hex)),
    ("2.5.29.15", "keyUsage", key_usage),
    (names::SUBJECT_ALTERNATIVE_NAME, "subjectAltName", |value| each(value, ", ", general_name)),
    ("2.5.29.18", "issuerAltName", |value| each(value, ", ", general_name)),
    ("2.5.29.19", "basicConstraints", basic_constraints),
    ("2.5.29.31", "crlDistributionPoints", |value| each(value, "\n", distribution_point)),
    ("2.5.29.32", "certificatePolicies", |value| each(value, "\n", policy)),
    ("2.5.29.35", "authorityKeyIdentifier", authority_key),
    ("2.5.29.37", "extendedKeyUsage", |value| {
        each(value, ", ", |it| Some(name_of(&der::dotted(it.contents)?, false).into()))
    }),
    ("1.3.6.1.5.5.7.1.1", "authorityInfoAccess", |value| each(value, "\n", access)),
];

fn each(mut value: Reader<'_>, separator: &str, describe: fn(Element<'_>) -> Option<String>) -> Option<String> {
    Some(value.sequence()?.map(describe).collect::<Option<Vec<_>>>()?.join(separator))
}

fn colon_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(":")
}

fn key_usage(mut value: Reader<'_>) -> Option<String> {
    let bits = value.bits()?;
    let is_set = |&(bit, _): &(usize, &str)| bits.get(bit / 8).is_some_and(|byte| byte << (bit % 8) & 0x80 != 0);
    Some(KEY_USAGES.into_iter().enumerate().filter(is_set).map(|(_, name)| name).collect::<Vec<_>>().join(", "))
}

fn basic_constraints(mut value: Reader<'_>) -> Option<String> {
    let mut parts = value.sequence()?;
    let kind = if parts.contents(BOOLEAN).is_some_and(|flag| flag != [0]) { "CA:TRUE" } else { "CA:FALSE" };
    Some(parts.small().map_or(kind.into(), |length| format!("{kind}, pathlen:{length}")))
}

fn general_name(Element { tag, contents, .. }: Element<'_>) -> Option<String> {
    let join = |parts: Vec<String>, separator| format!("IP Address:{}", parts.join(separator));
    Some(match tag {
        0x81 => format!("email:{}", show(contents)),
        DNS_NAME => format!("DNS:{}", show(contents)),
        0x86 => format!("URI:{}", show(contents)),
        0xa4 => format!("DirName:{}", one_line(Reader(contents).contents(SEQUENCE)?)),
        IP_ADDRESS if contents.len() == 4 => join(contents.iter().map(u8::to_string).collect(), "."),
        IP_ADDRESS => {
            join(contents.as_chunks().0.iter().map(|&pair| format!("{:X}", u16::from_be_bytes(pair))).collect(), ":")
        }
        _ => "othername:<unsupported>".into(),
    })
}

fn distribution_point(point: Element<'_>) -> Option<String> {
    let names = Reader(Reader(point.contents).contents(explicit(0))?).contents(explicit(0))?;
    Reader(names).try_fold("Full Name:\n".to_owned(), |text, name| Some(format!("{text}  {}\n", general_name(name)?)))
}

fn policy(policy: Element<'_>) -> Option<String> {
    let mut parts = Reader(policy.contents);
    let title = format!("Policy: {}", name_of(&parts.oid()?, false));
    let statements =
        parts.sequence().into_iter().flatten().filter_map(|it| Reader(it.contents).find(|part| part.tag == 0x16));
    Some(statements.fold(title, |text, address| format!("{text}\n  CPS: {}", show(address.contents))))
}

fn authority_key(mut value: Reader<'_>) -> Option<String> {
    let mut parts = value.sequence()?;
    let (key, issuer, serial) =
        (parts.contents(0x80).map(colon_hex), parts.contents(explicit(1)), parts.contents(0x82));
    let Some((issuer, serial)) = issuer.zip(serial) else { return key };
    let key = key.map(|key| format!("keyid:{key}\n")).unwrap_or_default();
    Some(format!(
        "{key}{}\nserial:{}",
        general_name(Reader(issuer).next()?)?,
        colon_hex(serial.strip_prefix(&[0]).filter(|rest| !rest.is_empty()).unwrap_or(serial))
    ))
}

fn access(access: Element<'_>) -> Option<String> {
    let mut parts = Reader(access.contents);
    Some(format!("{} - {}", name_of(&parts.oid()?, false), general_name(parts.next()?)?))
}

fn one_line(name: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'/' | b'+' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\x{byte:02X}"),
    };
    attributes(name)
        .map(|(oid, text)| format!("/{}={}", name_of(&oid, true), String::from_iter(text.iter().map(escape))))
        .collect()
}

/// An attribute that is repeated becomes a list.
fn name_to_array(name: &[u8], is_short: bool) -> Array {
    let mut array = Array::new();
    for (oid, text) in attributes(name) {
        let slot = array.entry(name_of(&oid, is_short));
        if slot.tag() == Tag::String {
            *slot = Array::from_iter([std::mem::take(slot)]).into();
        }
        match slot.as_array_mut() {
            Some(list) => list.push(text),
            None => *slot = text.into(),
        }
    }
    array
}

/// The name of the certificate's file in a directory of authorities. It ignores case and extra spaces.
fn name_hash(name: &[u8]) -> String {
    let canonical = attributes(name).flat_map(|(oid, text)| {
        let words: Vec<&[u8]> = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect();
        let text = der::encode(UTF8_STRING, &[&words.join(&b' ').to_ascii_lowercase()]);
        der::encode(SET, &[&der::encode(SEQUENCE, &[&der::oid(&oid), &text])])
    });
    let [a, b, c, d, ..] = howdah_digest::sha1(&canonical.collect::<Vec<_>>());
    crate::hex(&[d, c, b, a])
}

/// An extension that is not known is given as it is encoded.
fn extension((oid, value): &(String, Vec<u8>)) -> (&str, Value) {
    let known = EXTENSIONS.iter().find(|known| known.0 == oid);
    let text = known.and_then(|known| known.2(Reader(value)));
    (known.map_or(oid.as_str(), |known| known.1), text.map_or_else(|| value[..].into(), Value::from))
}

pub fn describe(certificate: &Certificate, is_short: bool) -> Array {
    let Certificate { subject, serial, validity: [from, to], .. } = certificate;
    let signature = names::SIGNATURES.iter().find(|known| known.0.oid == certificate.signature_oid);
    let (short, long, number) =
        signature.map_or(("UNDEF", "undefined", 0), |(it, number, _)| (it.short, it.long, *number));
    let serial_hex = if serial.is_empty() { "0".into() } else { crate::hex(serial).to_uppercase() };
    let decimal = (serial.len() <= 16).then(|| serial.iter().fold(0u128, |sum, &byte| sum << 8 | u128::from(byte)));
    let decimal = decimal.filter(|number| number.leading_zeros() > 0);
    Array::from_entries([
        ("name", Value::from(one_line(subject))),
        ("subject", name_to_array(subject, is_short).into()),
        ("hash", name_hash(subject).into()),
        ("issuer", name_to_array(&certificate.issuer, is_short).into()),
        ("version", certificate.version.into()),
        ("serialNumber", decimal.map_or_else(|| format!("0x{serial_hex}"), |number| number.to_string()).into()),
        ("serialNumberHex", serial_hex.into()),
        ("validFrom", from.text.as_str().into()),
        ("validTo", to.text.as_str().into()),
        ("validFrom_time_t", from.seconds.into()),
        ("validTo_time_t", to.seconds.into()),
        ("signatureTypeSN", short.into()),
        ("signatureTypeLN", long.into()),
        ("signatureTypeNID", number.into()),
        ("extensions", Array::from_entries(certificate.extensions.iter().map(extension)).into()),
    ])
}
