//! The clock and the default time zone.

use std::time::SystemTime;

use howdah_calendar::{DateTime, Zone};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![time, date_default_timezone_set, date_default_timezone_get];
pub const STANDARD_FUNCTIONS: &[Builtin] = functions![gettimeofday];

/// Set by the script, or else looked up from the setting on first use.
#[derive(Default)]
struct DefaultZone(Option<Zone>);

pub fn zone_named(name: &[u8]) -> Option<Zone> {
    Zone::named(str::from_utf8(name).ok()?)
}

pub fn default_zone(vm: &mut Vm) -> Zone {
    if let Some(zone) = &vm.state::<DefaultZone>().0 {
        return zone.clone();
    }
    let zone = vm.ini("date.timezone").and_then(|name| zone_named(&name)).unwrap_or_else(Zone::utc);
    vm.state::<DefaultZone>().0.insert(zone).clone()
}

pub fn change_setting(vm: &mut Vm, name: &Str) -> Result<bool> {
    let Some(zone) = zone_named(name) else {
        let current = vm.ini("date.timezone").filter(|name| zone_named(name).is_some()).unwrap_or_else(|| "UTC".into());
        vm.function_warning(format!("Invalid date.timezone value '{name}', using '{current}' instead"))?;
        return Ok(false);
    };
    vm.state::<DefaultZone>().0 = Some(zone);
    Ok(true)
}

pub fn now_in(zone: Zone) -> DateTime {
    let elapsed = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    DateTime::new(elapsed.as_secs() as i64, elapsed.subsec_micros().into(), zone)
}

/// A whole second, by default the present one, in the default zone.
pub fn local(vm: &mut Vm, timestamp: Option<i64>) -> DateTime {
    DateTime::new(timestamp.unwrap_or_else(time), 0, default_zone(vm))
}

pub fn universal(timestamp: Option<i64>) -> DateTime {
    DateTime::new(timestamp.unwrap_or_else(time), 0, Zone::Offset(0))
}

#[php_function]
fn time() -> i64 {
    now_in(Zone::Offset(0)).timestamp()
}

#[php_function(returns = "array|float")]
fn gettimeofday(vm: &mut Vm, #[default(false)] as_float: bool) -> Value {
    let now = now_in(default_zone(vm));
    if as_float {
        return Value::float(now.timestamp() as f64 + now.microsecond() as f64 / 1e6);
    }
    let offset = now.offset();
    Array::from_entries([
        ("sec", now.timestamp()),
        ("usec", now.microsecond()),
        ("minuteswest", (-offset.seconds / 60).into()),
        ("dsttime", offset.is_dst.into()),
    ])
    .into()
}

#[php_function]
fn date_default_timezone_set(vm: &mut Vm, #[name("timezoneId")] identifier: &Str) -> Result<bool> {
    let Some(zone) = zone_named(identifier) else {
        return vm.function_notice(format!("Timezone ID '{identifier}' is invalid")).map(|()| false);
    };
    vm.state::<DefaultZone>().0 = Some(zone);
    Ok(true)
}

#[php_function]
fn date_default_timezone_get(vm: &mut Vm) -> String {
    default_zone(vm).to_string()
}
