//! The system's names for network services and protocols.

use howdah_vm::*;

use crate::PathName;

pub const FUNCTIONS: &[Builtin] = functions![getservbyname, getservbyport, getprotobyname, getprotobynumber];

const SERVICES: &str = "/etc/services";
const PROTOCOLS: &str = "/etc/protocols";

/// A line of either database: `name number[/protocol] aliases…`.
struct Entry<'a> {
    names: Vec<&'a str>,
    number: i64,
    protocol: &'a str,
}

impl<'a> Entry<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let mut words = line.split('#').next()?.split_whitespace();
        let (name, place) = (words.next()?, words.next()?);
        let (number, protocol) = place.split_once('/').unwrap_or((place, ""));
        Some(Self { names: [name].into_iter().chain(words).collect(), number: number.parse().ok()?, protocol })
    }
}

fn find<T>(database: &str, protocol: &[u8], pick: impl Fn(Entry<'_>) -> Option<T>) -> OrFalse<T> {
    let text = std::fs::read_to_string(database).unwrap_or_default();
    text.lines().filter_map(Entry::parse).filter(|entry| entry.protocol.as_bytes() == protocol).find_map(pick).into()
}

fn number_of(database: &str, protocol: &[u8], name: &[u8]) -> OrFalse<i64> {
    find(database, protocol, |entry| entry.names.iter().any(|known| known.as_bytes() == name).then_some(entry.number))
}

fn name_of(database: &str, protocol: &[u8], number: i64) -> OrFalse<String> {
    find(database, protocol, |entry| (entry.number == number).then(|| entry.names[0].to_owned()))
}

#[php_function]
fn getservbyname(service: PathName<'_>, protocol: PathName<'_>) -> OrFalse<i64> {
    number_of(SERVICES, &protocol, &service)
}

#[php_function]
fn getservbyport(port: i64, protocol: PathName<'_>) -> OrFalse<String> {
    name_of(SERVICES, &protocol, (port as u16).into())
}

#[php_function]
fn getprotobyname(protocol: PathName<'_>) -> OrFalse<i64> {
    number_of(PROTOCOLS, b"", &protocol)
}

#[php_function]
fn getprotobynumber(protocol: i64) -> OrFalse<String> {
    name_of(PROTOCOLS, b"", protocol)
}
