//! The machine's network interfaces.

use std::net::IpAddr;

use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;
use nix::ifaddrs::{InterfaceAddress, getifaddrs};
use nix::net::if_::InterfaceFlags;
use nix::sys::socket::{SockaddrLike, SockaddrStorage};

pub const FUNCTIONS: &[Builtin] = functions![net_get_interfaces];

fn ip_address(address: &SockaddrStorage) -> Option<IpAddr> {
    address.as_sockaddr_in().map(|it| it.ip().into()).or_else(|| Some(address.as_sockaddr_in6()?.ip().into()))
}

fn describe(entry: &InterfaceAddress) -> Array {
    let mut description = Array::from_entries([("flags", i64::from(entry.flags.bits()))]);
    if let Some(family) = entry.address.and_then(|address| address.family()) {
        description.insert("family", family as i64);
    }
    let addresses = [
        ("address", entry.address),
        ("netmask", entry.netmask),
        ("broadcast", entry.broadcast),
        ("ptp", entry.destination),
    ];
    for (key, address) in addresses {
        address.as_ref().and_then(ip_address).inspect(|address| description.insert(key, address.to_string()));
    }
    description
}

#[php_function]
fn net_get_interfaces(vm: &mut Vm) -> Result<OrFalse<Array>> {
    let listing = if vm.request.environment.grants.network { getifaddrs() } else { Err(nix::Error::EPERM) };
    let entries: Vec<InterfaceAddress> = match listing {
        Ok(entries) => entries.collect(),
        Err(problem) => return fail(vm, format!("getifaddrs() failed {}: {}", problem as i32, problem.desc())),
    };
    let interface = |first: &InterfaceAddress| {
        let unicast: Array =
            entries.iter().filter(|it| it.interface_name == first.interface_name).map(describe).collect();
        Array::from_entries([
            ("unicast", Value::from(unicast)),
            ("up", first.flags.contains(InterfaceFlags::IFF_UP).into()),
        ])
    };
    Ok(OrFalse::some(Array::from_entries(
        entries.iter().map(|entry| (entry.interface_name.as_str(), interface(entry))),
    )))
}
