//! Looking up DNS records.

mod message;
mod resolver;

use howdah_ext_standard_io::PathName;
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;
use message::{Field, KINDS, Record, Response};
use resolver::Resolver;

pub const FUNCTIONS: &[Builtin] =
    functions![dns_check_record, dns_check_record as "checkdnsrr", dns_get_record, dns_get_mx, dns_get_mx as "getmxrr"];

constants! {
    DNS_A: i64 = 1;
    DNS_NS: i64 = 2;
    DNS_CNAME: i64 = 0x10;
    DNS_SOA: i64 = 0x20;
    DNS_PTR: i64 = 0x800;
    DNS_HINFO: i64 = 0x1000;
    DNS_CAA: i64 = 0x2000;
    DNS_MX: i64 = 0x4000;
    DNS_TXT: i64 = 0x8000;
    DNS_SRV: i64 = 0x200_0000;
    DNS_NAPTR: i64 = 0x400_0000;
    DNS_AAAA: i64 = 0x800_0000;
    DNS_A6: i64 = 0x100_0000;
    DNS_ANY: i64 = 0x1000_0000;
    DNS_ALL: i64 = 0xf00_f833;
}

/// `None` if no server gives an answer, be it only that there is no such record.
fn ask(vm: &mut Vm, name: &[u8], kind: u16) -> Result<Option<Response>> {
    vm.flush_host()?;
    Ok(vm.request.environment.grants.network.then(|| Resolver::of_system().search(name, kind)).flatten())
}

fn to_value(field: &Field) -> Value {
    match field {
        Field::Number(number) => (*number).into(),
        Field::Text(text) => text.as_slice().into(),
        Field::Texts(texts) => texts.iter().map(Vec::as_slice).collect::<Array>().into(),
    }
}

/// `None` for a kind of record that is not understood, unless the raw data is wanted.
fn describe(record: &Record, is_raw: bool) -> Option<Array> {
    let mut description = Array::from_entries([
        ("host", Value::from(&record.host[..])),
        ("class", "IN".into()),
        ("ttl", record.ttl.into()),
    ]);
    if is_raw {
        description.insert("type", i64::from(record.kind));
        description.insert("data", &record.data[..]);
    } else {
        description.insert("type", KINDS.iter().find(|kind| kind.number == record.kind)?.name);
        record.fields.as_ref()?.iter().for_each(|(key, field)| description.insert(*key, to_value(field)));
    }
    Some(description)
}

#[php_function]
fn dns_check_record(vm: &mut Vm, hostname: PathName<'_>, #[default("MX")] r#type: &[u8]) -> Result<bool> {
    if hostname.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    let kind = KINDS.iter().find(|kind| r#type.eq_ignore_ascii_case(kind.name.as_bytes()));
    let kind = kind.ok_or_else(|| argument_error(2, "must be a valid DNS record type"))?;
    Ok(ask(vm, &hostname, kind.number)?.is_some_and(|response| !response.answers.is_empty()))
}

#[php_function]
fn dns_get_record(
    vm: &mut Vm,
    hostname: PathName<'_>,
    #[default(DNS_ANY)] r#type: i64,
    #[default(null)] authoritative_name_servers: Option<&Ref>,
    #[default(null)] additional_records: Option<&Ref>,
    #[default(false)] raw: bool,
) -> Result<OrFalse<Array>> {
    let wanted: Vec<u16> = match (raw, u16::try_from(r#type)) {
        (true, Ok(number @ 1..)) => vec![number],
        (true, _) => return Err(argument_error(2, "must be between 1 and 65535 when argument #5 ($raw) is true")),
        _ if r#type & !DNS_ALL != 0 && r#type != DNS_ANY => return Err(argument_error(2, "must be a DNS_* constant")),
        _ => KINDS.iter().filter(|kind| kind.flag & r#type != 0).map(|kind| kind.number).collect(),
    };
    let [mut answers, mut authorities, mut additions] = [(); 3].map(|()| Array::new());
    for kind in wanted {
        let Some(response) = ask(vm, &hostname, kind)? else { return fail(vm, "A temporary server error occurred.") };
        if !response.answers.is_empty() {
            let is_wanted = |record: &&Record| kind == message::ANY || record.kind == kind;
            answers.extend(response.answers.iter().filter(is_wanted).filter_map(|record| describe(record, raw)));
            authorities.extend(response.authorities.iter().filter_map(|record| describe(record, raw)));
            additions.extend(response.additions.iter().filter_map(|record| describe(record, raw)));
        }
    }
    authoritative_name_servers.map(|place| vm.assign(place, authorities)).transpose()?;
    additional_records.map(|place| vm.assign(place, additions)).transpose()?;
    Ok(OrFalse::some(answers))
}

#[php_function]
fn dns_get_mx(
    vm: &mut Vm,
    hostname: PathName<'_>,
    hosts: &Ref,
    #[default(null)] weights: Option<&Ref>,
) -> Result<bool> {
    let answers = ask(vm, &hostname, message::MX)?.map(|response| response.answers).unwrap_or_default();
    let exchanges = answers.iter().filter(|record| record.kind == message::MX).filter_map(|it| it.fields.as_ref());
    let column = |index: usize| exchanges.clone().map(|fields| to_value(&fields[index].1)).collect::<Array>();
    vm.assign(hosts, column(1))?;
    weights.map(|weights| vm.assign(weights, column(0))).transpose()?;
    Ok(exchanges.count() > 0)
}
