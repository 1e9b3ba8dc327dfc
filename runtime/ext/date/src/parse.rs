//! Times from text, and what the parser has to say about it.

use howdah_calendar::{DateTime, Diagnostic, MonthEdge, Parsed, Relative, Special, Zone, parse, parse_with_format};
use howdah_vm::*;

use crate::native::{Attempt, Native};
use crate::now::{default_zone, now_in};

pub const FUNCTIONS: &[Builtin] = functions![date_parse, date_parse_from_format, date_get_last_errors];

#[derive(Default)]
struct LastErrors(Option<Array>);

/// "at position 3 (x): Unexpected character".
pub fn locate(problem: &Diagnostic) -> String {
    let byte = [if problem.byte == 0 { b' ' } else { problem.byte }];
    format!("at position {} ({}): {}", problem.position, show(&byte), problem.message)
}

/// Keeps the diagnostics for `getLastErrors`, and fails on the first error.
fn accept(vm: &mut Vm, text: &[u8], parsed: Parsed) -> Attempt<Parsed> {
    let has_remarks = !(parsed.errors.is_empty() && parsed.warnings.is_empty());
    vm.state::<LastErrors>().0 = has_remarks.then(|| Array::from_entries(diagnostics(&parsed)));
    match parsed.errors.first() {
        Some(problem) => Err(format!("Failed to parse time string ({}) {}", show(text), locate(problem))),
        None => Ok(parsed),
    }
}

fn resolve(vm: &mut Vm, parsed: &Parsed, zone: Option<Zone>) -> DateTime {
    let written = || parsed.zone.clone().filter(|zone| matches!(zone, Zone::Identifier(_)));
    parsed.resolve(&now_in(zone.or_else(written).unwrap_or_else(|| default_zone(vm))))
}

pub fn from_text(vm: &mut Vm, text: &[u8], zone: Option<&Object>) -> Result<Attempt<DateTime>> {
    let zone = zone.map(Zone::of).transpose()?;
    if text.is_empty() || text.eq_ignore_ascii_case(b"now") {
        vm.state::<LastErrors>().0 = None;
        return Ok(Ok(now_in(zone.unwrap_or_else(|| default_zone(vm)))));
    }
    Ok(accept(vm, text, parse(text)).map(|parsed| resolve(vm, &parsed, zone)))
}

fn parse_formatted(format: &[u8], text: &[u8]) -> Result<Parsed> {
    if text.contains(&0) {
        return Err(argument_error(2, "must not contain any null bytes"));
    }
    Ok(parse_with_format(format, text))
}

pub fn from_format(
    vm: &mut Vm,
    class: &'static Class,
    format: &[u8],
    text: &[u8],
    zone: Option<&Object>,
) -> Result<OrFalse<Object>> {
    let zone = zone.map(Zone::of).transpose()?;
    let Ok(parsed) = accept(vm, text, parse_formatted(format, text)?) else { return Ok(OrFalse::FALSE) };
    resolve(vm, &parsed, zone).instance(vm, class).map(OrFalse::some)
}

pub fn modified(vm: &mut Vm, object: &Object, modifier: &[u8]) -> Result<Attempt<DateTime>> {
    let moment = DateTime::of(object)?;
    Ok(accept(vm, modifier, parse(modifier)).map(|parsed| moment.modify(&parsed)))
}

fn diagnostics(parsed: &Parsed) -> [(&'static str, Value); 4] {
    let by_position = |list: &[Diagnostic]| Array::from_entries(list.iter().map(|it| (it.position as i64, it.message)));
    [
        ("warning_count", parsed.warnings.len().into()),
        ("warnings", by_position(&parsed.warnings).into()),
        ("error_count", parsed.errors.len().into()),
        ("errors", by_position(&parsed.errors).into()),
    ]
}

fn describe(parsed: &Parsed) -> Array {
    let fields = [
        ("year", parsed.year),
        ("month", parsed.month),
        ("day", parsed.day),
        ("hour", parsed.hour),
        ("minute", parsed.minute),
        ("second", parsed.second),
    ];
    let fields = fields.into_iter().map(|(name, field)| (name, field.map_or(Value::FALSE, Value::int)));
    let fraction = ("fraction", parsed.microsecond.map_or(Value::FALSE, |it| Value::float(it as f64 / 1e6)));
    let mut report = Array::from_entries(fields.chain([fraction]).chain(diagnostics(parsed)));
    report.insert("is_localtime", parsed.mentions_zone);
    if parsed.mentions_zone {
        report.insert("zone_type", parsed.zone.as_ref().map_or(0, Zone::type_number));
    }
    if let Some(zone) = &parsed.zone {
        describe_zone(&mut report, zone);
    }
    if let Some(relative) = &parsed.relative {
        report.insert("relative", describe_relative(relative));
    }
    report
}

fn describe_zone(report: &mut Array, zone: &Zone) {
    let (name, is_region) = (zone.to_string(), matches!(zone, Zone::Identifier(_)));
    if !is_region {
        let offset = zone.offset_at(0);
        report.insert("zone", offset.seconds - 3600 * i32::from(offset.is_dst));
        report.insert("is_dst", offset.is_dst);
    }
    if matches!(zone, Zone::Abbreviation(_)) || name == "UTC" {
        report.insert("tz_abbr", name.as_str());
    }
    if is_region {
        report.insert("tz_id", name);
    }
}

fn describe_relative(Relative { span, weekday, month_edge, special }: &Relative) -> Array {
    let mut report = Array::from_entries([
        ("year", span.years),
        ("month", span.months),
        ("day", span.days),
        ("hour", span.hours),
        ("minute", span.minutes),
        ("second", span.seconds),
    ]);
    if let Some(rule) = weekday {
        report.insert("weekday", rule.weekday);
    }
    if let Some(Special::BusinessDays(count)) = special {
        report.insert("weekdays", *count);
    }
    match month_edge {
        Some(MonthEdge::FirstDay) => report.insert("first_day_of_month", true),
        Some(MonthEdge::LastDay) => report.insert("last_day_of_month", true),
        None => {}
    }
    report
}

#[php_function]
fn date_parse(datetime: &[u8]) -> Array {
    describe(&parse(datetime))
}

#[php_function]
fn date_parse_from_format(format: &[u8], datetime: &[u8]) -> Result<Array> {
    parse_formatted(format, datetime).map(|parsed| describe(&parsed))
}

#[php_function]
pub fn date_get_last_errors(vm: &mut Vm) -> OrFalse<Array> {
    vm.state::<LastErrors>().0.clone().into()
}
