//! The functions on Unix timestamps.

use howdah_calendar::{Civil, Date, DateTime, MONTH_NAMES, WEEKDAY_NAMES, parse};
use howdah_vm::*;

use crate::now::{local, universal};

pub const FUNCTIONS: &[Builtin] =
    functions![strtotime, date, idate, gmdate, mktime, gmmktime, checkdate, localtime, getdate];

#[php_function]
fn strtotime(
    vm: &mut Vm,
    datetime: &[u8],
    #[name("baseTimestamp")]
    #[default(null)]
    base: Option<i64>,
) -> OrFalse<i64> {
    let parsed = parse(datetime);
    (!datetime.is_empty() && parsed.errors.is_empty()).then(|| parsed.resolve(&local(vm, base)).timestamp()).into()
}

#[php_function]
fn date(vm: &mut Vm, format: &[u8], #[default(null)] timestamp: Option<i64>) -> Vec<u8> {
    local(vm, timestamp).format(format)
}

pub const LOG_CLOCK: LogClock = LogClock(|vm| show(&date(vm, b"d-M-Y H:i:s e", None)).to_string());

#[php_function]
fn gmdate(format: &[u8], #[default(null)] timestamp: Option<i64>) -> Vec<u8> {
    universal(timestamp).format_gmt(format)
}

#[php_function]
fn idate(vm: &mut Vm, format: &[u8], #[default(null)] timestamp: Option<i64>) -> Result<OrFalse<i64>> {
    let field = match format {
        &[character] => local(vm, timestamp).numeric_field(character).ok_or("Unrecognized date format token"),
        _ => Err("idate format is one char"),
    };
    crate::native::or_warn(vm, field.map_err(String::from)).map(OrFalse)
}

/// Takes what is left out from `now`.
fn make_time(now: &DateTime, hour: i64, [minute, second, month, day, year]: [Option<i64>; 5]) -> i64 {
    let today = now.civil();
    let year = year.map_or(today.date.year, |year| match year {
        0..70 => year + 2000,
        70..=100 => year + 1900,
        _ => year,
    });
    let date = Date::new(year, month.unwrap_or(today.date.month), day.unwrap_or(today.date.day));
    let (minute, second) = (minute.unwrap_or(today.minute), second.unwrap_or(today.second));
    DateTime::from_civil(Civil { date, hour, minute, second, microsecond: 0 }, now.zone().clone()).timestamp()
}

#[php_function(returns = "int|false")]
fn mktime(
    vm: &mut Vm,
    hour: i64,
    #[default(null)] minute: Option<i64>,
    #[default(null)] second: Option<i64>,
    #[default(null)] month: Option<i64>,
    #[default(null)] day: Option<i64>,
    #[default(null)] year: Option<i64>,
) -> i64 {
    make_time(&local(vm, None), hour, [minute, second, month, day, year])
}

#[php_function(returns = "int|false")]
fn gmmktime(
    hour: i64,
    #[default(null)] minute: Option<i64>,
    #[default(null)] second: Option<i64>,
    #[default(null)] month: Option<i64>,
    #[default(null)] day: Option<i64>,
    #[default(null)] year: Option<i64>,
) -> i64 {
    make_time(&universal(None), hour, [minute, second, month, day, year])
}

#[php_function]
fn checkdate(month: i64, day: i64, year: i64) -> bool {
    (1..=32767).contains(&year) && Date::new(year, month, day).is_valid()
}

#[php_function]
fn localtime(vm: &mut Vm, #[default(null)] timestamp: Option<i64>, #[default(false)] associative: bool) -> Array {
    let moment = local(vm, timestamp);
    let Civil { date, hour, minute, second, .. } = moment.civil();
    let fields = [
        ("tm_sec", second),
        ("tm_min", minute),
        ("tm_hour", hour),
        ("tm_mday", date.day),
        ("tm_mon", date.month - 1),
        ("tm_year", date.year - 1900),
        ("tm_wday", date.weekday()),
        ("tm_yday", date.day_of_year()),
        ("tm_isdst", moment.offset().is_dst.into()),
    ];
    if associative { Array::from_entries(fields) } else { fields.into_iter().map(|(_, it)| Value::int(it)).collect() }
}

#[php_function]
fn getdate(vm: &mut Vm, #[default(null)] timestamp: Option<i64>) -> Array {
    let moment = local(vm, timestamp);
    let Civil { date, hour, minute, second, .. } = moment.civil();
    let mut fields = Array::from_entries([
        ("seconds", second),
        ("minutes", minute),
        ("hours", hour),
        ("mday", date.day),
        ("wday", date.weekday()),
        ("mon", date.month),
        ("year", date.year),
        ("yday", date.day_of_year()),
    ]);
    fields.insert("weekday", WEEKDAY_NAMES[date.weekday() as usize]);
    fields.insert("month", MONTH_NAMES[date.month as usize - 1]);
    fields.push(moment.timestamp());
    fields
}
