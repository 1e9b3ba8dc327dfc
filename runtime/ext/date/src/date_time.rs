//! `DateTime` and `DateTimeImmutable`, which differ only in which object a change goes to.

use howdah_calendar::{Date, DateTime, IsoWeek, Zone};
use howdah_vm::*;

use crate::interval::Length;
use crate::native::{Attempt, Native, State, field, from_method};
use crate::now::zone_named;
use crate::parse::{date_get_last_errors, from_format, from_text, modified};
use crate::procedural::{date_diff, date_format, date_offset_get, date_timestamp_get, date_timezone_get};

pub const CLASSES: &[BuiltinClass] = &[INTERFACE, Mutable::CLASS, Immutable::CLASS];

const INTERFACE: BuiltinClass = BuiltinClass::declared(
    "DateTimeInterface",
    r"interface DateTimeInterface {
        const string ATOM = DATE_ATOM, COOKIE = DATE_COOKIE, ISO8601 = DATE_ISO8601,
            ISO8601_EXPANDED = DATE_ISO8601_EXPANDED, RFC822 = DATE_RFC822, RFC850 = DATE_RFC850,
            RFC1036 = DATE_RFC1036, RFC1123 = DATE_RFC1123;
        #[\Deprecated(since: '8.5', message: 'as this format ignores the associated timezone and always uses GMT')]
        const string RFC7231 = 'D, d M Y H:i:s \G\M\T';
        const string RFC2822 = DATE_RFC2822, RFC3339 = DATE_RFC3339, RFC3339_EXTENDED = DATE_RFC3339_EXTENDED,
            RSS = DATE_RSS, W3C = DATE_W3C;
        function format(string $format): string;
        function getTimezone(): DateTimeZone|false;
        function getOffset(): int;
        function getTimestamp(): int;
        function diff(DateTimeInterface $targetObject, bool $absolute = false): DateInterval;
        function __wakeup(): void;
        function __serialize(): array;
        function __unserialize(array $data): void;
    }",
)
.with_flags(ClassFlags::TENTATIVE);

impl Native for DateTime {
    const FIELDS: &[&str] = &["date", "timezone_type", "timezone"];

    fn to_fields(&self, vm: &mut Vm) -> Result<Array> {
        let mut fields = Array::from_entries([("date", self.format(b"x-m-d H:i:s.u"))]);
        self.zone().to_fields(vm)?.iter().for_each(|(name, value)| fields.insert(name, value));
        Ok(fields)
    }

    fn from_fields(_: &mut Vm, fields: &Array) -> Result<Option<Self>> {
        let read = || {
            let (date, name) = (field(fields, "date")?, field(fields, "timezone")?);
            let (date, name) = (date.as_str()?, name.as_str()?);
            let (text, zone) = match field(fields, "timezone_type")?.as_int()? {
                1 | 2 => (Str::concat(&[date, b" ", name]), Zone::utc()),
                3 => (date.clone(), zone_named(name)?),
                _ => return None,
            };
            let parsed = howdah_calendar::parse(&text);
            parsed.errors.is_empty().then(|| parsed.resolve(&crate::now::now_in(zone)))
        };
        Ok(read())
    }
}

const HANDLERS: Handlers = Handlers {
    properties: Some(|vm, object, purpose| {
        (purpose != PropertyPurpose::Variables).then(|| DateTime::listing(vm, object)).transpose()
    }),
    compare: Some(|_, object, other, ()| {
        let Some(other) = other.as_object().filter(|it| it.state_cell::<State<DateTime>>().is_some()) else {
            return Ok(None);
        };
        let order = DateTime::peek(object).zip(DateTime::peek(other)).map(|(left, right)| left.cmp(&right));
        if order.is_none() {
            let message = "Trying to compare an incomplete DateTime or DateTimeImmutable object";
            return Err(exception("DateObjectError", message));
        }
        Ok(Some(order))
    }),
    ..Handlers::NONE
};

pub fn in_place(object: &Object, moment: DateTime) -> Result<Object> {
    moment.store(object).map(|()| object.clone())
}

fn in_copy(object: &Object, moment: DateTime) -> Result<Object> {
    in_place(&object.shallow_copy(), moment)
}

pub fn subtracted(object: &Object, interval: &Object) -> Result<Attempt<DateTime>> {
    let difference = DateTime::of(object)?.minus(&Length::of(interval)?.interval);
    Ok(difference.ok_or_else(|| "Only non-special relative time specifications are supported for subtraction".into()))
}

fn at_timestamp(timestamp: Number) -> Result<DateTime> {
    let (seconds, microseconds) = match timestamp {
        Number::Int(seconds) => (seconds, 0),
        Number::Float(seconds) if (i64::MIN as f64..i64::MAX as f64).contains(&seconds) => {
            (seconds as i64, (seconds.fract() * 1e6).round() as i64)
        }
        Number::Float(seconds) => {
            let given = match seconds.is_finite() {
                true => format!("{seconds:.5e}").replace('e', "e+"),
                false => seconds.to_string().to_uppercase(),
            };
            let complaint =
                format!("must be a finite number between {} and {}.999999, {given} given", i64::MIN, i64::MAX);
            return Err(argument_exception("DateRangeError", 1, complaint));
        }
    };
    Ok(DateTime::new(seconds, microseconds, Zone::Offset(0)))
}

macro_rules! date_time_class {
    ($rust:ident, $header:tt, $own:tt, $own_or_false:tt, $change:ident, $from_twin:ident($twin:tt)) => {
        struct $rust;

        #[php_class($header, state = Moment, handlers = HANDLERS, tentative)]
        impl $rust {
            fn __construct(
                vm: &mut Vm,
                this: &Object,
                #[default("now")] datetime: &[u8],
                #[ty("?DateTimeZone")]
                #[default(null)]
                timezone: Option<&Object>,
            ) -> Result<()> {
                from_text(vm, datetime, timezone)?
                    .map_err(|it| exception("DateMalformedStringException", it))?
                    .store(this)
            }

            #[php(firm)]
            fn __serialize(vm: &mut Vm, this: &Object) -> Result<Array> {
                DateTime::serialize(vm, this)
            }

            #[php(firm)]
            fn __unserialize(vm: &mut Vm, this: &Object, data: &Array) -> Result<()> {
                DateTime::unserialize(vm, this, data)
            }

            #[php(attributes = "#[\\Deprecated(since: '8.5', message: 'this method is obsolete, \
                        as serialization hooks are provided by __unserialize() and __serialize()')]")]
            fn __wakeup(vm: &mut Vm, this: &Object) -> Result<()> {
                DateTime::wake_up(vm, this)
            }

            #[php(name = "__set_state", returns = $own)]
            fn set_state(vm: &mut Vm, called_class: &'static Class, array: &Array) -> Result<Object> {
                DateTime::from_export(vm, called_class, array)
            }

            #[php(returns = "static")]
            fn $from_twin(vm: &mut Vm, called_class: &'static Class, #[ty($twin)] object: &Object) -> Result<Object> {
                DateTime::of(object)?.instance(vm, called_class)
            }

            #[php(firm, returns = $own)]
            fn create_from_interface(
                vm: &mut Vm,
                called_class: &'static Class,
                #[ty("DateTimeInterface")] object: &Object,
            ) -> Result<Object> {
                DateTime::of(object)?.instance(vm, called_class)
            }

            #[php(returns = $own_or_false)]
            fn create_from_format(
                vm: &mut Vm,
                called_class: &'static Class,
                format: &[u8],
                datetime: &[u8],
                #[ty("?DateTimeZone")]
                #[default(null)]
                timezone: Option<&Object>,
            ) -> Result<OrFalse<Object>> {
                from_format(vm, called_class, format, datetime, timezone)
            }

            #[php(returns = "static")]
            fn create_from_timestamp(vm: &mut Vm, called_class: &'static Class, timestamp: Number) -> Result<Object> {
                at_timestamp(timestamp)?.instance(vm, called_class)
            }

            fn get_last_errors(vm: &mut Vm) -> OrFalse<Array> {
                date_get_last_errors(vm)
            }

            fn format(this: &Object, format: &[u8]) -> Result<Vec<u8>> {
                date_format(this, format)
            }

            #[php(returns = $own)]
            fn modify(vm: &mut Vm, this: &Object, modifier: &[u8]) -> Result<Object> {
                let refuse = |it: String| from_method("DateMalformedStringException", this, "modify", &it);
                $change(this, modified(vm, this, modifier)?.map_err(refuse)?)
            }

            #[php(returns = $own)]
            fn add(this: &Object, #[ty("DateInterval")] interval: &Object) -> Result<Object> {
                $change(this, DateTime::of(this)?.plus(&Length::of(interval)?.interval))
            }

            #[php(returns = $own)]
            fn sub(this: &Object, #[ty("DateInterval")] interval: &Object) -> Result<Object> {
                let refuse = |it: String| from_method("DateInvalidOperationException", this, "sub", &it);
                $change(this, subtracted(this, interval)?.map_err(refuse)?)
            }

            #[php(returns = "DateTimeZone|false")]
            fn get_timezone(vm: &mut Vm, this: &Object) -> Result<Object> {
                date_timezone_get(vm, this)
            }

            #[php(returns = $own)]
            fn set_timezone(this: &Object, #[ty("DateTimeZone")] timezone: &Object) -> Result<Object> {
                $change(this, DateTime::of(this)?.with_zone(Zone::of(timezone)?))
            }

            fn get_offset(this: &Object) -> Result<i64> {
                date_offset_get(this)
            }

            #[php(firm)]
            fn get_microsecond(this: &Object) -> Result<i64> {
                Ok(DateTime::of(this)?.microsecond())
            }

            #[php(returns = $own)]
            fn set_time(
                this: &Object,
                hour: i64,
                minute: i64,
                #[default(0)] second: i64,
                #[default(0)] microsecond: i64,
            ) -> Result<Object> {
                $change(this, DateTime::of(this)?.with_time(hour, minute, second, microsecond))
            }

            #[php(returns = $own)]
            fn set_date(this: &Object, year: i64, month: i64, day: i64) -> Result<Object> {
                $change(this, DateTime::of(this)?.with_date(Date::new(year, month, day)))
            }

            #[php(name = "setISODate", returns = $own)]
            fn set_iso_date(this: &Object, year: i64, week: i64, #[default(1)] day_of_week: i64) -> Result<Object> {
                let date = Date::from_iso_week(IsoWeek { year, week, weekday: day_of_week });
                $change(this, DateTime::of(this)?.with_date(date))
            }

            #[php(returns = $own)]
            fn set_timestamp(this: &Object, timestamp: i64) -> Result<Object> {
                $change(this, DateTime::new(timestamp, 0, DateTime::of(this)?.zone().clone()))
            }

            #[php(firm, returns = "static")]
            fn set_microsecond(this: &Object, microsecond: i64) -> Result<Object> {
                if !(0..=999_999).contains(&microsecond) {
                    let complaint = format!("must be between 0 and 999999, {microsecond} given");
                    return Err(argument_exception("DateRangeError", 1, complaint));
                }
                let moment = DateTime::of(this)?;
                $change(this, DateTime::new(moment.timestamp(), microsecond, moment.zone().clone()))
            }

            fn get_timestamp(this: &Object) -> Result<i64> {
                date_timestamp_get(this)
            }

            #[php(returns = "DateInterval")]
            fn diff(
                vm: &mut Vm,
                this: &Object,
                #[ty("DateTimeInterface")] target_object: &Object,
                #[default(false)] absolute: bool,
            ) -> Result<Object> {
                date_diff(vm, this, target_object, absolute)
            }
        }
    };
}

type Moment = State<DateTime>;

date_time_class!(
    Mutable,
    "class DateTime implements DateTimeInterface {}",
    "DateTime",
    "DateTime|false",
    in_place,
    create_from_immutable("DateTimeImmutable")
);

date_time_class!(
    Immutable,
    "class DateTimeImmutable implements DateTimeInterface {}",
    "DateTimeImmutable",
    "DateTimeImmutable|false",
    in_copy,
    create_from_mutable("DateTime")
);
