//! Validating domains, URLs, and IP and MAC addresses.

use std::net::{IpAddr, Ipv6Addr};

use howdah_text::ByteSet;
use howdah_text::transfer::hex_pair;
use howdah_text::url::Url;

use crate::constants::*;
use crate::filter::Filter;

pub(crate) fn is_domain(text: &[u8], is_hostname: bool) -> bool {
    let name = text.strip_suffix(b".").unwrap_or(text);
    let is_label = |label: &[u8]| (1..=63).contains(&label.len()) && (!is_hostname || is_host_label(label));
    text.is_empty() && !is_hostname || name.len() <= 253 && name.split(|&byte| byte == b'.').all(is_label)
}

pub(crate) fn is_host_label(label: &[u8]) -> bool {
    !matches!(label, [] | [b'-', ..] | [.., b'-'])
        && label.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'-')
}

pub(crate) fn parse_ip(text: &[u8]) -> Option<IpAddr> {
    str::from_utf8(text).ok()?.parse().ok()
}

pub(crate) fn is_url(filter: &Filter, text: &[u8]) -> bool {
    let Some(url @ Url { scheme: Some(scheme), .. }) = Url::parse(text) else { return false };
    let is_web = scheme.eq_ignore_ascii_case(b"http") || scheme.eq_ignore_ascii_case(b"https");
    let has_valid_host = match url.host {
        None => matches!(scheme, b"mailto" | b"news" | b"file"),
        Some([b'[', address @ .., b']']) if is_web => parse_ip(address).is_some_and(|address| address.is_ipv6()),
        Some(host) => !is_web || is_domain(host, true),
    };
    has_valid_host
        && text.iter().all(u8::is_ascii_graphic)
        && [url.user, url.password].into_iter().flatten().all(is_user_information)
        && (url.path.is_some() || !filter.has(FILTER_FLAG_PATH_REQUIRED))
        && (url.query.is_some() || !filter.has(FILTER_FLAG_QUERY_REQUIRED))
}

fn is_user_information(text: &[u8]) -> bool {
    const PLAIN: ByteSet = ByteSet::ALPHANUMERIC.with(b"-._~!$&'()*+,;=:");
    text.iter()
        .enumerate()
        .all(|(at, &byte)| PLAIN.contains(byte) || byte == b'%' && hex_pair(&text[at + 1..]).is_some())
}

/// The kinds of special address in RFC 6890.
#[derive(PartialEq)]
enum Range {
    Global,
    Private,
    Reserved,
    OtherLocal,
}

fn range_of(address: IpAddr) -> Range {
    match address {
        IpAddr::V4(address) => match address.octets() {
            [10, ..] | [172, 16..=31, ..] | [192, 168, ..] => Range::Private,
            [0 | 127 | 240..=255, ..] | [169, 254, ..] => Range::Reserved,
            [100, 64..=127, ..] | [192, 0, 0 | 2, _] | [198, 18 | 19, ..] | [198, 51, 100, _] | [203, 0, 113, _] => {
                Range::OtherLocal
            }
            _ => Range::Global,
        },
        IpAddr::V6(Ipv6Addr::UNSPECIFIED | Ipv6Addr::LOCALHOST) => Range::Reserved,
        IpAddr::V6(address) => match address.segments() {
            [0xfc00..=0xfdff, ..] => Range::Private,
            [0xfe80..=0xfebf, ..] | [0, 0, 0, 0, 0, 0xffff, ..] => Range::Reserved,
            [0x100, 0, 0, 0, ..] | [0x2001, ..=0x1ff | 0xdb8, ..] | [0x2002, ..] => Range::OtherLocal,
            _ => Range::Global,
        },
    }
}

pub(crate) fn is_ip(filter: &Filter, text: &[u8]) -> bool {
    let Some(address) = parse_ip(text) else { return false };
    let (wants_v4, wants_v6) = (filter.has(FILTER_FLAG_IPV4), filter.has(FILTER_FLAG_IPV6));
    let excluding_flags = match range_of(address) {
        Range::Global => 0,
        Range::Private => FILTER_FLAG_GLOBAL_RANGE | FILTER_FLAG_NO_PRIV_RANGE,
        Range::Reserved => FILTER_FLAG_GLOBAL_RANGE | FILTER_FLAG_NO_RES_RANGE,
        Range::OtherLocal => FILTER_FLAG_GLOBAL_RANGE,
    };
    (wants_v4 == wants_v6 || wants_v4 == address.is_ipv4()) && !filter.has(excluding_flags)
}

pub(crate) fn is_mac(text: &[u8], required_separator: Option<u8>) -> bool {
    let (separator, group_length) = match (text.len(), text) {
        (14, _) => (b'.', 4),
        (17, &[_, _, separator @ (b'-' | b':'), ..]) => (separator, 2),
        _ => return false,
    };
    let is_group = |group: &[u8]| group.len() == group_length && group.iter().all(u8::is_ascii_hexdigit);
    required_separator.is_none_or(|required| required == separator)
        && text.split(|&byte| byte == separator).all(is_group)
}
