//! `DateInterval`.

use howdah_calendar::{Interval, Span, parse};
use howdah_vm::*;

use crate::native::{Attempt, Native, State, field, or_warn};
use crate::parse::locate;

pub const CLASSES: &[BuiltinClass] = &[Length::CLASS];
pub const FUNCTIONS: &[Builtin] = functions![date_interval_create_from_date_string, date_interval_format];

#[derive(Clone)]
pub struct Length {
    pub interval: Interval,
    /// The text given to `createFromDateString`, which may say more than the properties can.
    source: Option<Str>,
}

impl From<Interval> for Length {
    fn from(interval: Interval) -> Self {
        Self { interval, source: None }
    }
}

const PROPERTIES: [&str; 9] = ["y", "m", "d", "h", "i", "s", "f", "invert", "days"];

fn unit<'a>(span: &'a mut Span, name: &[u8]) -> Option<&'a mut i64> {
    Some(match name {
        b"y" => &mut span.years,
        b"m" => &mut span.months,
        b"d" => &mut span.days,
        b"h" => &mut span.hours,
        b"i" => &mut span.minutes,
        b"s" => &mut span.seconds,
        _ => return None,
    })
}

fn read(mut interval: Interval, name: &[u8]) -> Option<Value> {
    Some(match name {
        b"f" => Value::float(interval.relative.span.microseconds as f64 / 1e6),
        b"invert" => Value::int(interval.is_inverted.into()),
        b"days" => interval.total_days.map_or(Value::FALSE, Value::int),
        _ => Value::int(*unit(&mut interval.relative.span, name)?),
    })
}

/// False if the property is none of the interval's.
fn write(vm: &mut Vm, interval: &mut Interval, name: &[u8], value: &Value) -> Result<bool> {
    let span = &mut interval.relative.span;
    match (name, unit(span, name)) {
        (_, Some(unit)) => *unit = value.to_int(vm)?,
        (b"f", _) => span.microseconds = (value.to_float(vm)? * 1e6).round() as i64,
        (b"invert", _) => interval.is_inverted = value.to_int(vm)? != 0,
        _ => return Ok(false),
    }
    Ok(true)
}

fn from_words(text: &Str) -> Attempt<Length> {
    let parsed = parse(text);
    if let Some(problem) = parsed.errors.first() {
        return Err(format!("Unknown or bad format ({text}) {}", locate(problem)));
    }
    Ok(Length { interval: parsed.relative.unwrap_or_default().into(), source: Some(text.clone()) })
}

impl Native for Length {
    const FIELDS: &[&str] = &["y", "m", "d", "h", "i", "s", "f", "invert", "days", "from_string", "date_string"];

    fn to_fields(&self, _: &mut Vm) -> Result<Array> {
        if let Some(source) = &self.source {
            return Ok(Array::from_entries([("from_string", Value::TRUE), ("date_string", source.clone().into())]));
        }
        let mut fields = Array::from_entries(PROPERTIES.map(|name| (name, read(self.interval, name.as_bytes()))));
        fields.insert("from_string", false);
        Ok(fields)
    }

    fn from_fields(vm: &mut Vm, fields: &Array) -> Result<Option<Self>> {
        if let Some(text) = field(fields, "date_string").as_ref().and_then(Value::as_str) {
            return from_words(text).map(Some).map_err(|it| error(it.replacen("): ", ") while unserializing: ", 1)));
        }
        let scalar = |name| field(fields, name).filter(|it| !matches!(it.tag(), Tag::Array | Tag::Object));
        let mut interval = Interval::default();
        for name in PROPERTIES {
            let missing = Value::int(if matches!(name, "f" | "invert") { 0 } else { -1 });
            write(vm, &mut interval, name.as_bytes(), &scalar(name).unwrap_or(missing))?;
        }
        interval.total_days = match scalar("days") {
            Some(days) if days.as_bool() == Some(false) => None,
            Some(days) => Some(days.to_int(vm)?),
            None => Some(-1),
        };
        Ok(Some(interval.into()))
    }
}

type LengthState = State<Length>;

const HANDLERS: Handlers = Handlers {
    read_property: Some(|_, object, name, _| Ok(Length::peek(object).and_then(|it| read(it.interval, name)))),
    write_property: Some(|vm, object, name, value| {
        let Some(mut length) = Length::peek(object) else { return Ok(false) };
        let is_written = write(vm, &mut length.interval, name, value)?;
        length.store(object).map(|()| is_written)
    }),
    properties: Some(|vm, object, _| Length::listing(vm, object).map(Some)),
    compare: Some(|vm, _, other, ()| match other.as_object().and_then(Object::state_cell::<LengthState>) {
        Some(_) => vm.warning("Cannot compare DateInterval objects").map(|()| Some(None)),
        None => Ok(None),
    }),
    ..Handlers::NONE
};

#[php_class("class DateInterval {}", state = LengthState, handlers = HANDLERS, tentative)]
impl Length {
    fn __construct(this: &Object, duration: &Str) -> Result<()> {
        let refuse =
            || exception("DateMalformedIntervalStringException", format!("Unknown or bad format ({duration})"));
        Self::from(Interval::parse(duration).ok_or_else(refuse)?).store(this)
    }

    #[php(returns = "DateInterval")]
    fn create_from_date_string(vm: &mut Vm, datetime: &Str) -> Result<Object> {
        let length = relative_only(datetime).map_err(|it| exception("DateMalformedIntervalStringException", it))?;
        length.instance_named(vm, "DateInterval")
    }

    fn format(this: &Object, format: &[u8]) -> Result<Vec<u8>> {
        date_interval_format(this, format)
    }

    #[php(firm)]
    fn __serialize(vm: &mut Vm, this: &Object) -> Result<Array> {
        Self::serialize(vm, this)
    }

    #[php(firm)]
    fn __unserialize(vm: &mut Vm, this: &Object, data: &Array) -> Result<()> {
        Self::unserialize(vm, this, data)
    }

    #[php(attributes = "#[\\Deprecated(since: '8.5', message: 'this method is obsolete, \
                        as serialization hooks are provided by __unserialize() and __serialize()')]")]
    fn __wakeup(vm: &mut Vm, this: &Object) -> Result<()> {
        Self::wake_up(vm, this)
    }

    #[php(name = "__set_state", returns = "DateInterval")]
    fn set_state(vm: &mut Vm, called_class: &'static Class, array: &Array) -> Result<Object> {
        Self::from_export(vm, called_class, array)
    }
}

fn relative_only(text: &Str) -> Attempt<Length> {
    let (length, parsed) = (from_words(text)?, parse(text));
    if parsed.names_date_or_time || parsed.mentions_zone {
        return Err(format!("String '{text}' contains non-relative elements"));
    }
    Ok(length)
}

#[php_function(returns = "DateInterval|false")]
fn date_interval_create_from_date_string(vm: &mut Vm, datetime: &Str) -> Result<OrFalse<Object>> {
    or_warn(vm, relative_only(datetime))?.map(|it| it.instance_named(vm, "DateInterval")).transpose().map(OrFalse)
}

#[php_function]
fn date_interval_format(#[ty("DateInterval")] object: &Object, format: &[u8]) -> Result<Vec<u8>> {
    Ok(Length::of(object)?.interval.format(format))
}
