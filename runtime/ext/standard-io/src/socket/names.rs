//! Host names and their addresses.

use std::net::IpAddr;

use howdah_vm::*;

use super::address::look_up;
use crate::PathName;
use crate::problem::fail;

pub const FUNCTIONS: &[Builtin] = functions![gethostbyname, gethostbynamel, gethostbyaddr];

const LONGEST_NAME: usize = 255;

fn ipv4_addresses(vm: &mut Vm, hostname: &[u8]) -> Result<Vec<String>> {
    if hostname.len() > LONGEST_NAME {
        vm.function_warning(format!("Host name cannot be longer than {LONGEST_NAME} characters"))?;
    }
    if hostname.len() > LONGEST_NAME || !vm.request.environment.grants.network {
        return Ok(Vec::new());
    }
    let found = look_up(&String::from_utf8_lossy(hostname), 0).unwrap_or_default();
    Ok(found.iter().filter(|address| address.is_ipv4()).map(|address| address.ip().to_string()).collect())
}

#[php_function]
fn gethostbyname(vm: &mut Vm, hostname: PathName<'_>) -> Result<Str> {
    Ok(ipv4_addresses(vm, &hostname)?.into_iter().next().map_or_else(|| hostname.0.into(), Str::from))
}

#[php_function]
fn gethostbynamel(vm: &mut Vm, hostname: PathName<'_>) -> Result<OrFalse<Array>> {
    let addresses = ipv4_addresses(vm, &hostname)?;
    Ok((!addresses.is_empty()).then(|| addresses.into_iter().map(Value::from).collect()).into())
}

#[php_function]
fn gethostbyaddr(vm: &mut Vm, ip: PathName<'_>) -> Result<OrFalse<Str>> {
    let Ok(address) = String::from_utf8_lossy(&ip).parse::<IpAddr>() else {
        return fail(vm, "Address is not a valid IPv4 or IPv6 address");
    };
    let name = vm.request.environment.grants.network.then(|| dns_lookup::lookup_addr(&address).ok()).flatten();
    Ok(OrFalse::some(name.map_or_else(|| ip.0.into(), Str::from)))
}
