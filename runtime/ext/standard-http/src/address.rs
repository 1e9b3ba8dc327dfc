//! Internet addresses as text, numbers and bytes.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![ip2long, long2ip, inet_pton, inet_ntop];

fn parse(text: &[u8]) -> Result<Option<IpAddr>> {
    if text.contains(&0) {
        return Err(argument_error(1, "must not contain any null bytes"));
    }
    Ok(str::from_utf8(text).ok().and_then(|text| text.parse().ok()))
}

#[php_function]
fn ip2long(ip: &[u8]) -> Result<OrFalse<u32>> {
    Ok(if let Some(IpAddr::V4(address)) = parse(ip)? { OrFalse::some(address.to_bits()) } else { OrFalse::FALSE })
}

#[php_function]
fn long2ip(ip: i64) -> String {
    Ipv4Addr::from_bits(ip as u32).to_string()
}

#[php_function]
fn inet_pton(ip: &[u8]) -> Result<OrFalse<Str>> {
    let packed = parse(ip)?.map(|address| match address {
        IpAddr::V4(address) => Str::new(&address.octets()),
        IpAddr::V6(address) => Str::new(&address.octets()),
    });
    Ok(packed.into())
}

#[php_function]
fn inet_ntop(ip: &[u8]) -> OrFalse<String> {
    if let Ok(octets) = <[u8; 4]>::try_from(ip) {
        return OrFalse::some(Ipv4Addr::from(octets).to_string());
    }
    let text = <[u8; 16]>::try_from(ip).ok().map(Ipv6Addr::from).map(|address| match address.to_bits() {
        // The C library writes an "IPv4-compatible" address with dots, and Rust does not.
        bits @ 0x1_0000..=0xffff_ffff => format!("::{}", Ipv4Addr::from_bits(bits as u32)),
        _ => address.to_string(),
    });
    text.into()
}
