//! `DateTimeZone`.

use std::cmp::Ordering;

use howdah_calendar::zone::{self, ZoneError};
use howdah_calendar::{DateTime, Zone};
use howdah_vm::*;

use crate::native::{Attempt, Native, State, field, from_method, or_warn};

pub const CLASSES: &[BuiltinClass] = &[TimeZone::CLASS];

pub const FUNCTIONS: &[Builtin] = functions![
    timezone_open,
    timezone_name_get,
    timezone_name_from_abbr,
    timezone_offset_get,
    timezone_transitions_get,
    timezone_location_get,
    timezone_identifiers_list,
    timezone_abbreviations_list,
    timezone_version_get,
];

/// In the order of their bits.
const GROUPS: [&str; 11] = [
    "Africa/",
    "America/",
    "Antarctica/",
    "Arctic/",
    "Asia/",
    "Atlantic/",
    "Australia/",
    "Europe/",
    "Indian/",
    "Pacific/",
    "UTC",
];
const ALL: i64 = 2047;
const ALL_WITH_BC: i64 = 4095;
const PER_COUNTRY: i64 = 4096;

impl Native for Zone {
    const FIELDS: &[&str] = &["timezone_type", "timezone"];

    fn to_fields(&self, _: &mut Vm) -> Result<Array> {
        Ok(Array::from_entries([
            ("timezone_type", Value::int(self.type_number())),
            ("timezone", self.to_string().into()),
        ]))
    }

    fn from_fields(_: &mut Vm, fields: &Array) -> Result<Option<Self>> {
        let has_type = matches!(field(fields, "timezone_type").and_then(|it| it.as_int()), Some(1..=3));
        let name = field(fields, "timezone").filter(|_| has_type);
        Ok(name.and_then(|name| parse(name.as_str()?).ok()?.ok()))
    }
}

fn parse(name: &Str) -> Result<Attempt<Zone>> {
    if name.contains(&0) {
        return Err(argument_error(1, "must not contain any null bytes"));
    }
    Ok(Zone::parse(name).map_err(|problem| match problem {
        ZoneError::Unknown => format!("Unknown or bad timezone ({name})"),
        ZoneError::OffsetOutOfRange => format!("Timezone offset is out of range ({name})"),
    }))
}

type ZoneState = State<Zone>;

const HANDLERS: Handlers = Handlers {
    properties: Some(|vm, object, purpose| {
        (purpose != PropertyPurpose::Variables).then(|| Zone::listing(vm, object)).transpose()
    }),
    compare: Some(|_, object, other, ()| {
        let Some(other) = other.as_object().filter(|it| it.state_cell::<ZoneState>().is_some()) else {
            return Ok(None);
        };
        let (left, right) = Zone::peek(object)
            .zip(Zone::peek(other))
            .ok_or_else(|| exception("DateObjectError", "Trying to compare uninitialized DateTimeZone objects"))?;
        if left.type_number() != right.type_number() {
            return Err(exception("DateException", "Cannot compare two different kinds of DateTimeZone objects"));
        }
        Ok(Some((left == right).then_some(Ordering::Equal)))
    }),
    ..Handlers::NONE
};

struct TimeZone;

#[php_class(
    "class DateTimeZone {
        const int AFRICA = 1, AMERICA = 2, ANTARCTICA = 4, ARCTIC = 8, ASIA = 16, ATLANTIC = 32, AUSTRALIA = 64,
            EUROPE = 128, INDIAN = 256, PACIFIC = 512, UTC = 1024, ALL = 2047, ALL_WITH_BC = 4095, PER_COUNTRY = 4096;
    }",
    state = ZoneState, handlers = HANDLERS, tentative
)]
impl TimeZone {
    fn __construct(this: &Object, timezone: &Str) -> Result<()> {
        parse(timezone)?
            .map_err(|it| from_method("DateInvalidTimeZoneException", this, "__construct", &it))?
            .store(this)
    }

    fn get_name(this: &Object) -> Result<String> {
        timezone_name_get(this)
    }

    fn get_offset(this: &Object, #[ty("DateTimeInterface")] datetime: &Object) -> Result<i64> {
        timezone_offset_get(this, datetime)
    }

    fn get_transitions(
        this: &Object,
        #[default(i64::MIN, php = "PHP_INT_MIN")] timestamp_begin: i64,
        #[default(2147483647)] timestamp_end: i64,
    ) -> Result<OrFalse<Array>> {
        timezone_transitions_get(this, timestamp_begin, timestamp_end)
    }

    fn get_location(this: &Object) -> Result<OrFalse<Array>> {
        timezone_location_get(this)
    }

    fn list_abbreviations() -> Array {
        timezone_abbreviations_list()
    }

    fn list_identifiers(
        #[default(ALL, php = "DateTimeZone::ALL")] timezone_group: i64,
        #[default(null)] country_code: Option<&[u8]>,
    ) -> Result<Array> {
        timezone_identifiers_list(timezone_group, country_code)
    }

    #[php(firm)]
    fn __serialize(vm: &mut Vm, this: &Object) -> Result<Array> {
        Zone::serialize(vm, this)
    }

    #[php(firm)]
    fn __unserialize(vm: &mut Vm, this: &Object, data: &Array) -> Result<()> {
        Zone::unserialize(vm, this, data)
    }

    #[php(attributes = "#[\\Deprecated(since: '8.5', message: 'this method is obsolete, \
                        as serialization hooks are provided by __unserialize() and __serialize()')]")]
    fn __wakeup(vm: &mut Vm, this: &Object) -> Result<()> {
        Zone::wake_up(vm, this)
    }

    #[php(name = "__set_state", returns = "DateTimeZone")]
    fn set_state(vm: &mut Vm, called_class: &'static Class, array: &Array) -> Result<Object> {
        Zone::from_export(vm, called_class, array)
    }
}

#[php_function(returns = "DateTimeZone|false")]
fn timezone_open(vm: &mut Vm, timezone: &Str) -> Result<OrFalse<Object>> {
    or_warn(vm, parse(timezone)?)?.map(|zone| zone.instance_named(vm, "DateTimeZone")).transpose().map(OrFalse)
}

#[php_function]
fn timezone_name_get(#[ty("DateTimeZone")] object: &Object) -> Result<String> {
    Ok(Zone::of(object)?.to_string())
}

#[php_function]
fn timezone_name_from_abbr(
    abbr: &[u8],
    #[name("utcOffset")]
    #[default(-1)]
    offset: i64,
    #[name("isDST")]
    #[default(-1)]
    is_dst: i64,
) -> OrFalse<&'static str> {
    zone::identifier_for_abbreviation(
        abbr,
        (offset != -1).then_some(offset),
        matches!(is_dst, 0 | 1).then_some(is_dst == 1),
    )
    .into()
}

#[php_function]
fn timezone_offset_get(
    #[ty("DateTimeZone")] object: &Object,
    #[ty("DateTimeInterface")] datetime: &Object,
) -> Result<i64> {
    Ok(Zone::of(object)?.offset_at(DateTime::of(datetime)?.timestamp()).seconds.into())
}

#[php_function]
fn timezone_transitions_get(
    #[ty("DateTimeZone")] object: &Object,
    #[name("timestampBegin")]
    #[default(i64::MIN, php = "PHP_INT_MIN")]
    begin: i64,
    #[name("timestampEnd")]
    #[default(2147483647)]
    end: i64,
) -> Result<OrFalse<Array>> {
    let Zone::Identifier(region) = Zone::of(object)? else { return Ok(OrFalse::FALSE) };
    let describe = |transition: zone::Transition| {
        Value::from(Array::from_entries([
            ("ts", Value::int(transition.timestamp)),
            ("time", crate::now::universal(Some(transition.timestamp)).format(br"x-m-d\TH:i:sP").into()),
            ("offset", transition.offset.seconds.into()),
            ("isdst", transition.offset.is_dst.into()),
            ("abbr", transition.abbreviation.into()),
        ]))
    };
    Ok(OrFalse::some(region.transitions(begin, end).map(describe).collect()))
}

#[php_function]
fn timezone_location_get(#[ty("DateTimeZone")] object: &Object) -> Result<OrFalse<Array>> {
    let Zone::Identifier(region) = Zone::of(object)? else { return Ok(OrFalse::FALSE) };
    let nowhere = || zone::Location { country_code: "??".into(), latitude: -90.0, longitude: -180.0 };
    let location = region.location().unwrap_or_else(nowhere);
    Ok(OrFalse::some(Array::from_entries([
        ("country_code", Value::from(location.country_code)),
        ("latitude", location.latitude.into()),
        ("longitude", location.longitude.into()),
        ("comments", "".into()),
    ])))
}

#[php_function]
fn timezone_identifiers_list(
    #[name("timezoneGroup")]
    #[default(ALL, php = "DateTimeZone::ALL")]
    groups: i64,
    #[name("countryCode")]
    #[default(null)]
    country: Option<&[u8]>,
) -> Result<Array> {
    let country = country.unwrap_or_default();
    if groups == PER_COUNTRY && country.len() != 2 {
        let complaint = "must be a two-letter ISO 3166-1 compatible country code \
                         when argument #1 ($timezoneGroup) is DateTimeZone::PER_COUNTRY";
        return Err(argument_error(2, complaint));
    }
    let is_wanted = |name: &&str| match groups {
        ALL_WITH_BC => true,
        PER_COUNTRY => matches!(Zone::named(name), Some(Zone::Identifier(region))
            if region.location().is_some_and(|it| it.country_code.as_bytes().eq_ignore_ascii_case(country))),
        _ => GROUPS.iter().enumerate().any(|(bit, prefix)| groups >> bit & 1 != 0 && name.starts_with(prefix)),
    };
    let names = if groups == ALL_WITH_BC { zone::identifiers_with_aliases() } else { zone::identifiers() };
    Ok(names.into_iter().filter(is_wanted).map(Value::from).collect())
}

#[php_function]
fn timezone_abbreviations_list() -> Array {
    let describe = |meaning: &zone::Abbreviation| {
        Value::from(Array::from_entries([
            ("dst", Value::bool(meaning.offset.is_dst)),
            ("offset", meaning.offset.seconds.into()),
            ("timezone_id", meaning.identifier.into()),
        ]))
    };
    Array::from_entries(zone::abbreviations().iter().filter_map(|meanings| {
        Some((Str::from(meanings.first()?.name.to_lowercase()), meanings.iter().map(describe).collect::<Array>()))
    }))
}

/// PHP numbers a year's releases where IANA gives them letters.
#[php_function]
fn timezone_version_get() -> String {
    let (year, letter) = zone::database_version().split_at_checked(4).unwrap_or_default();
    format!("{year}.{}", letter.bytes().next().map_or(0, |letter| letter % 32))
}
