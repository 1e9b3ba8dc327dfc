//! DNS messages (RFC 1035), with records cut into the fields that PHP names.

use std::net::{Ipv4Addr, Ipv6Addr};

use super::{
    DNS_A, DNS_A6, DNS_AAAA, DNS_ANY, DNS_CAA, DNS_CNAME, DNS_HINFO, DNS_MX, DNS_NAPTR, DNS_NS, DNS_PTR, DNS_SOA,
    DNS_SRV, DNS_TXT,
};

pub const MX: u16 = 15;
pub const ANY: u16 = 255;

const HEADER_SIZE: usize = 12;
const LONGEST_NAME: usize = 255;

#[derive(Clone, Copy)]
enum Shape {
    /// Of so many bytes.
    Number(usize),
    Name,
    /// Bytes after their count.
    Text,
    /// As many of those as there are. PHP gives them joined, and then as a list.
    Texts,
    Rest,
    Ipv4,
    Ipv6,
}

pub struct Kind {
    pub name: &'static str,
    pub number: u16,
    /// Its `DNS_*` constant.
    pub flag: i64,
    layout: &'static [(&'static str, Shape)],
}

/// In the order in which PHP asks for them.
pub const KINDS: &[Kind] = {
    use Shape::{Ipv4, Ipv6, Name, Number, Rest, Text, Texts};
    const fn kind(name: &'static str, number: u16, flag: i64, layout: &'static [(&'static str, Shape)]) -> Kind {
        Kind { name, number, flag, layout }
    }
    &[
        kind("A", 1, DNS_A, &[("ip", Ipv4)]),
        kind("HINFO", 13, DNS_HINFO, &[("cpu", Text), ("os", Text)]),
        kind("NS", 2, DNS_NS, &[("target", Name)]),
        kind("CNAME", 5, DNS_CNAME, &[("target", Name)]),
        kind(
            "SOA",
            6,
            DNS_SOA,
            &[
                ("mname", Name),
                ("rname", Name),
                ("serial", Number(4)),
                ("refresh", Number(4)),
                ("retry", Number(4)),
                ("expire", Number(4)),
                ("minimum-ttl", Number(4)),
            ],
        ),
        kind("PTR", 12, DNS_PTR, &[("target", Name)]),
        kind("MX", MX, DNS_MX, &[("pri", Number(2)), ("target", Name)]),
        kind("TXT", 16, DNS_TXT, &[("txt", Texts)]),
        kind("AAAA", 28, DNS_AAAA, &[("ipv6", Ipv6)]),
        kind("SRV", 33, DNS_SRV, &[("pri", Number(2)), ("weight", Number(2)), ("port", Number(2)), ("target", Name)]),
        kind(
            "NAPTR",
            35,
            DNS_NAPTR,
            &[
                ("order", Number(2)),
                ("pref", Number(2)),
                ("flags", Text),
                ("services", Text),
                ("regex", Text),
                ("replacement", Name),
            ],
        ),
        // RFC 6563 has retired it, so only its first field is read.
        kind("A6", 38, DNS_A6, &[("masklen", Number(1))]),
        kind("CAA", 257, DNS_CAA, &[("flags", Number(1)), ("tag", Text), ("value", Rest)]),
        kind("ANY", ANY, DNS_ANY, &[]),
    ]
};

#[derive(Debug, PartialEq)]
pub enum Field {
    Number(u32),
    Text(Vec<u8>),
    Texts(Vec<Vec<u8>>),
}

pub struct Record {
    pub host: Vec<u8>,
    pub kind: u16,
    pub ttl: u32,
    pub data: Vec<u8>,
    /// `None` if the kind is unknown or the data malformed.
    pub fields: Option<Vec<(&'static str, Field)>>,
}

#[derive(Default)]
pub struct Response {
    pub answers: Vec<Record>,
    pub authorities: Vec<Record>,
    pub additions: Vec<Record>,
}

/// A request for recursion. `None` if the name can be no domain's.
pub fn question(id: u16, name: &[u8], kind: u16) -> Option<Vec<u8>> {
    let mut message = [id, 0x100, 1, 0, 0, 0].map(u16::to_be_bytes).concat();
    for label in name.split(|&byte| byte == b'.').filter(|_| !name.is_empty()) {
        message.push(u8::try_from(label.len()).ok().filter(|length| (1..64).contains(length))?);
        message.extend(label);
    }
    message.push(0);
    (message.len() <= HEADER_SIZE + LONGEST_NAME).then(|| [&message[..], &kind.to_be_bytes(), &[0, 1]].concat())
}

/// Whether a message has the id of a question, and repeats it.
pub fn is_reply(message: &[u8], question: &[u8]) -> bool {
    let repeated = message.get(HEADER_SIZE..question.len());
    repeated.is_some_and(|it| it.eq_ignore_ascii_case(&question[HEADER_SIZE..])) && message[..2] == question[..2]
}

pub fn is_truncated(reply: &[u8]) -> bool {
    reply[2] & 2 != 0
}

/// `None` if the server has failed, or the reply is malformed.
pub fn read(reply: &[u8], question: &[u8]) -> Option<Response> {
    const NO_ERROR: u8 = 0;
    const NO_SUCH_NAME: u8 = 3;
    let mut reader = Reader { message: reply, rest: reply.get(question.len()..)? };
    let mut section = |at: usize| -> Option<Vec<Record>> {
        (0..u16::from_be_bytes([reply[at], reply[at + 1]])).map(|_| reader.record()).collect()
    };
    matches!(reply[3] & 15, NO_ERROR | NO_SUCH_NAME).then_some(())?;
    Some(Response { answers: section(6)?, authorities: section(8)?, additions: section(10)? })
}

struct Reader<'a> {
    /// All of it, for the names that point back.
    message: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    fn number(&mut self, size: usize) -> Option<u32> {
        Some(self.take(size)?.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    fn text(&mut self) -> Option<Vec<u8>> {
        let length = self.number(1)?;
        self.take(length as usize).map(<[u8]>::to_vec)
    }

    fn name(&mut self) -> Option<Vec<u8>> {
        let (mut labels, mut elsewhere) = (Vec::new(), None);
        // Pointers may go in a circle.
        for _ in 0..LONGEST_NAME {
            let message = self.message;
            let reader: &mut Self = elsewhere.as_mut().unwrap_or(&mut *self);
            match reader.number(1)? as usize {
                0 => return Some(labels.join(&b'.')),
                length @ ..64 => labels.push(reader.take(length)?),
                high => {
                    let offset = high.checked_sub(0xc0)? << 8 | reader.number(1)? as usize;
                    elsewhere = Some(Self { message, rest: message.get(offset..)? });
                }
            }
        }
        None
    }

    fn record(&mut self) -> Option<Record> {
        let (host, kind, _class, ttl) = (self.name()?, self.number(2)? as u16, self.number(2)?, self.number(4)?);
        let data = self.number(2).and_then(|length| self.take(length as usize))?;
        let known = KINDS.iter().find(|known| known.number == kind);
        let fields = known.and_then(|known| Self { message: self.message, rest: data }.fields(known));
        Some(Record { host, kind, ttl, data: data.to_vec(), fields })
    }

    fn fields(mut self, kind: &Kind) -> Option<Vec<(&'static str, Field)>> {
        let mut fields = Vec::new();
        for &(key, shape) in kind.layout {
            let field = match shape {
                Shape::Number(size) => Field::Number(self.number(size)?),
                Shape::Name => Field::Text(self.name()?),
                Shape::Text => Field::Text(self.text()?),
                Shape::Rest => Field::Text(self.rest.to_vec()),
                Shape::Ipv4 => Field::Text(Ipv4Addr::from(*self.rest.first_chunk::<4>()?).to_string().into()),
                Shape::Ipv6 => Field::Text(Ipv6Addr::from(*self.rest.first_chunk::<16>()?).to_string().into()),
                Shape::Texts => {
                    let texts: Vec<Vec<u8>> = std::iter::from_fn(|| self.text()).collect();
                    return Some(vec![(key, Field::Text(texts.concat())), ("entries", Field::Texts(texts))]);
                }
            };
            fields.push((key, field));
        }
        Some(fields)
    }
}
