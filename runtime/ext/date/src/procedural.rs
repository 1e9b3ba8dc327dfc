//! The functions that mirror `DateTime`'s methods. They warn where the methods throw.

use howdah_calendar::{Date, DateTime, IsoWeek, Zone};
use howdah_vm::*;

use crate::date_time::{in_place, subtracted};
use crate::interval::Length;
use crate::native::{Native, or_warn};
use crate::parse::{from_format, from_text, modified};

pub const FUNCTIONS: &[Builtin] = functions![
    date_create,
    date_create_immutable,
    date_create_from_format,
    date_create_immutable_from_format,
    date_format,
    date_modify,
    date_add,
    date_sub,
    date_timezone_get,
    date_timezone_set,
    date_offset_get,
    date_diff,
    date_time_set,
    date_date_set,
    date_isodate_set,
    date_timestamp_set,
    date_timestamp_get,
];

fn create(vm: &mut Vm, class: &str, text: &[u8], zone: Option<&Object>) -> Result<OrFalse<Object>> {
    from_text(vm, text, zone)?.ok().map(|moment| moment.instance_named(vm, class)).transpose().map(OrFalse)
}

#[php_function(returns = "DateTime|false")]
fn date_create(
    vm: &mut Vm,
    #[default("now")] datetime: &[u8],
    #[ty("?DateTimeZone")]
    #[default(null)]
    timezone: Option<&Object>,
) -> Result<OrFalse<Object>> {
    create(vm, "DateTime", datetime, timezone)
}

#[php_function(returns = "DateTimeImmutable|false")]
fn date_create_immutable(
    vm: &mut Vm,
    #[default("now")] datetime: &[u8],
    #[ty("?DateTimeZone")]
    #[default(null)]
    timezone: Option<&Object>,
) -> Result<OrFalse<Object>> {
    create(vm, "DateTimeImmutable", datetime, timezone)
}

#[php_function(returns = "DateTime|false")]
fn date_create_from_format(
    vm: &mut Vm,
    format: &[u8],
    datetime: &[u8],
    #[ty("?DateTimeZone")]
    #[default(null)]
    timezone: Option<&Object>,
) -> Result<OrFalse<Object>> {
    let class = vm.class("DateTime")?;
    from_format(vm, class, format, datetime, timezone)
}

#[php_function(returns = "DateTimeImmutable|false")]
fn date_create_immutable_from_format(
    vm: &mut Vm,
    format: &[u8],
    datetime: &[u8],
    #[ty("?DateTimeZone")]
    #[default(null)]
    timezone: Option<&Object>,
) -> Result<OrFalse<Object>> {
    let class = vm.class("DateTimeImmutable")?;
    from_format(vm, class, format, datetime, timezone)
}

#[php_function]
pub fn date_format(#[ty("DateTimeInterface")] object: &Object, format: &[u8]) -> Result<Vec<u8>> {
    Ok(DateTime::of(object)?.format(format))
}

#[php_function(returns = "DateTime|false")]
fn date_modify(vm: &mut Vm, #[ty("DateTime")] object: &Object, modifier: &[u8]) -> Result<OrFalse<Object>> {
    let attempt = modified(vm, object, modifier)?;
    or_warn(vm, attempt)?.map(|moment| in_place(object, moment)).transpose().map(OrFalse)
}

#[php_function(returns = "DateTime")]
fn date_add(#[ty("DateTime")] object: &Object, #[ty("DateInterval")] interval: &Object) -> Result<Object> {
    in_place(object, DateTime::of(object)?.plus(&Length::of(interval)?.interval))
}

#[php_function(returns = "DateTime")]
fn date_sub(vm: &mut Vm, #[ty("DateTime")] object: &Object, #[ty("DateInterval")] interval: &Object) -> Result<Object> {
    or_warn(vm, subtracted(object, interval)?)?.map_or_else(|| Ok(object.clone()), |moment| in_place(object, moment))
}

#[php_function(returns = "DateTimeZone|false")]
pub fn date_timezone_get(vm: &mut Vm, #[ty("DateTimeInterface")] object: &Object) -> Result<Object> {
    DateTime::of(object)?.zone().clone().instance_named(vm, "DateTimeZone")
}

#[php_function(returns = "DateTime")]
fn date_timezone_set(#[ty("DateTime")] object: &Object, #[ty("DateTimeZone")] timezone: &Object) -> Result<Object> {
    in_place(object, DateTime::of(object)?.with_zone(Zone::of(timezone)?))
}

#[php_function]
pub fn date_offset_get(#[ty("DateTimeInterface")] object: &Object) -> Result<i64> {
    Ok(DateTime::of(object)?.offset().seconds.into())
}

#[php_function(returns = "DateInterval")]
pub fn date_diff(
    vm: &mut Vm,
    #[name("baseObject")]
    #[ty("DateTimeInterface")]
    base: &Object,
    #[name("targetObject")]
    #[ty("DateTimeInterface")]
    target: &Object,
    #[default(false)] absolute: bool,
) -> Result<Object> {
    let mut interval = DateTime::of(base)?.diff(&DateTime::of(target)?);
    interval.is_inverted &= !absolute;
    Length::from(interval).instance_named(vm, "DateInterval")
}

#[php_function(returns = "DateTime")]
fn date_time_set(
    #[ty("DateTime")] object: &Object,
    hour: i64,
    minute: i64,
    #[default(0)] second: i64,
    #[default(0)] microsecond: i64,
) -> Result<Object> {
    in_place(object, DateTime::of(object)?.with_time(hour, minute, second, microsecond))
}

#[php_function(returns = "DateTime")]
fn date_date_set(#[ty("DateTime")] object: &Object, year: i64, month: i64, day: i64) -> Result<Object> {
    in_place(object, DateTime::of(object)?.with_date(Date::new(year, month, day)))
}

#[php_function(returns = "DateTime")]
fn date_isodate_set(
    #[ty("DateTime")] object: &Object,
    year: i64,
    week: i64,
    #[name("dayOfWeek")]
    #[default(1)]
    weekday: i64,
) -> Result<Object> {
    in_place(object, DateTime::of(object)?.with_date(Date::from_iso_week(IsoWeek { year, week, weekday })))
}

#[php_function(returns = "DateTime")]
fn date_timestamp_set(#[ty("DateTime")] object: &Object, timestamp: i64) -> Result<Object> {
    in_place(object, DateTime::new(timestamp, 0, DateTime::of(object)?.zone().clone()))
}

#[php_function]
pub fn date_timestamp_get(#[ty("DateTimeInterface")] object: &Object) -> Result<i64> {
    Ok(DateTime::of(object)?.timestamp())
}
