//! The parts of an X.509 certificate.

use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::names;
use crate::der::{self, BOOLEAN, Element, INTEGER, OCTETS, Reader, SEQUENCE, explicit};
use crate::digest::Digest;
use crate::key::Key;
use crate::pem;
use crate::signature::Scheme;

const UTC_TIME: u8 = 0x17;
const T61_STRING: u8 = 0x14;
const BMP_STRING: u8 = 0x1e;

pub const DNS_NAME: u8 = 0x82;
pub const IP_ADDRESS: u8 = 0x87;

#[derive(Clone)]
pub struct Time {
    pub text: String,
    pub seconds: i64,
}

impl Time {
    fn read(element: Element<'_>) -> Option<Self> {
        let text = str::from_utf8(element.contents).ok()?;
        let century = match element.tag {
            UTC_TIME if text < "50" => "20",
            UTC_TIME => "19",
            _ => "",
        };
        let time = DateTime::strptime("%Y%m%d%H%M%SZ", format!("{century}{text}")).ok()?;
        // The last day of 9999, which stands for "never", is beyond jiff's timestamps.
        let seconds = time.duration_since(Offset::UTC.to_datetime(jiff::Timestamp::UNIX_EPOCH)).as_secs();
        Some(Self { text: text.into(), seconds })
    }
}

/// The attributes of a distinguished name: each one's OID and text.
pub fn attributes(name: &[u8]) -> impl Iterator<Item = (String, Vec<u8>)> {
    Reader(name).flat_map(|set| Reader(set.contents)).filter_map(|pair| {
        let mut pair = Reader(pair.contents);
        let (oid, Element { tag, contents, .. }) = (pair.oid()?, pair.next()?);
        let text = match tag {
            T61_STRING => contents.iter().copied().map(char::from).collect::<String>().into(),
            BMP_STRING => String::from_utf16_lossy(
                &contents.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect::<Vec<_>>(),
            )
            .into(),
            _ => contents.to_vec(),
        };
        Some((oid, text))
    })
}

#[derive(Clone)]
pub struct Certificate {
    pub encoded: Vec<u8>,
    pub version: u32,
    pub serial: Vec<u8>,
    pub issuer: Vec<u8>,
    pub subject: Vec<u8>,
    pub validity: [Time; 2],
    pub public_info: Vec<u8>,
    /// Each one's OID and encoded value.
    pub extensions: Vec<(String, Vec<u8>)>,
    pub signature_oid: String,
    signed: Vec<u8>,
    signature: Vec<u8>,
}

fn read_extension(extension: Element<'_>) -> Option<(String, Vec<u8>)> {
    let mut parts = Reader(extension.contents);
    let (oid, _is_critical) = (parts.oid()?, parts.contents(BOOLEAN));
    Some((oid, parts.contents(OCTETS)?.to_vec()))
}

impl Certificate {
    pub fn decode(encoded: &[u8]) -> Option<Self> {
        let whole = Reader(encoded).element(SEQUENCE)?;
        let mut outer = Reader(whole.contents);
        let (signed, signature_oid, signature) = (outer.element(SEQUENCE)?, outer.sequence()?.oid()?, outer.bits()?);
        let mut fields = Reader(signed.contents);
        let version = fields.contents(explicit(0)).map_or(Some(0), |version| Reader(version).small())?;
        let (serial, _algorithm, issuer) = (fields.contents(INTEGER)?, fields.sequence()?, fields.contents(SEQUENCE)?);
        let (mut times, subject, public_info) =
            (fields.sequence()?, fields.contents(SEQUENCE)?, fields.element(SEQUENCE)?);
        let extensions =
            fields.find(|field| field.tag == explicit(3)).and_then(|field| Reader(field.contents).sequence());
        Some(Self {
            encoded: whole.whole.into(),
            version,
            serial: der::without_leading_zeros(serial).into(),
            issuer: issuer.into(),
            subject: subject.into(),
            validity: [Time::read(times.next()?)?, Time::read(times.next()?)?],
            public_info: public_info.whole.into(),
            extensions: extensions.into_iter().flatten().map(read_extension).collect::<Option<_>>()?,
            signature_oid,
            signed: signed.whole.into(),
            signature: signature.into(),
        })
    }

    pub fn all_in_pem(text: &[u8]) -> impl Iterator<Item = Self> {
        let blocks = pem::blocks(text).filter(|block| matches!(block.label, b"CERTIFICATE" | b"X509 CERTIFICATE"));
        blocks.filter_map(|block| Self::decode(&block.bytes))
    }

    pub fn key(&self) -> Option<Key> {
        Key::from_public_info(&self.public_info)
    }

    /// `None` if the signature is of a kind that cannot be checked with that key.
    pub fn is_signed_by(&self, key: &Key) -> Option<bool> {
        let (_, _, digest) = names::SIGNATURES.iter().find(|known| known.0.oid == self.signature_oid)?;
        Scheme { digest: Digest::named(digest.as_bytes()), padding: 0 }.verify(key, &self.signed, &self.signature)
    }

    pub fn alternative_names(&self) -> impl Iterator<Item = Element<'_>> {
        let found = self.extensions.iter().filter(|(oid, _)| oid == names::SUBJECT_ALTERNATIVE_NAME);
        found.filter_map(|(_, value)| Reader(value).sequence()).flatten()
    }

    pub fn common_name(&self) -> Option<Vec<u8>> {
        attributes(&self.subject).find(|(oid, _)| oid == names::COMMON_NAME).map(|(_, text)| text)
    }
}
