//! `DatePeriod`.

use std::cell::RefCell;

use howdah_calendar::{DateTime, Interval, IsoInterval, Period, PeriodEnd, PeriodIter};
use howdah_vm::*;

use crate::interval::Length;
use crate::native::{Native, State, builtin_ancestor, field};

pub const CLASSES: &[BuiltinClass] = &[Schedule::CLASS];

const EXCLUDE_START_DATE: i64 = 1;
const INCLUDE_END_DATE: i64 = 2;
const MOST_RECURRENCES: i64 = i32::MAX as i64 - 8;
const MALFORMED: &str = "DateMalformedPeriodStringException";

#[derive(Clone)]
struct Schedule {
    start: DateTime,
    /// That of the start, and so of the dates that the period gives out.
    class: &'static Class,
    current: Option<DateTime>,
    end: Option<DateTime>,
    interval: Interval,
    /// Without the start and the end, which the property of this name counts.
    recurrences: i64,
    includes_start: bool,
    includes_end: bool,
}

impl Native for Schedule {
    const FIELDS: &[&str] =
        &["start", "current", "end", "interval", "recurrences", "include_start_date", "include_end_date"];

    fn to_fields(&self, vm: &mut Vm) -> Result<Array> {
        let fields = Self::FIELDS.iter().map(|&name| Ok((name, self.read(vm, name.as_bytes())?)));
        fields.collect::<Result<Vec<_>>>().map(Array::from_entries)
    }

    fn from_fields(_: &mut Vm, fields: &Array) -> Result<Option<Self>> {
        let optional_date = |name| match field(fields, name)? {
            value if value.is_null() => Some(None),
            value => DateTime::peek(value.as_object()?).map(Some),
        };
        let flag = |name| field(fields, name)?.as_bool();
        let read = || {
            let (includes_start, includes_end) = (flag("include_start_date")?, flag("include_end_date")?);
            let count = field(fields, "recurrences")?.as_int().filter(|it| (0..=i32::MAX.into()).contains(it))?;
            Some(Self {
                start: optional_date("start")??,
                class: field(fields, "start")?.as_object()?.class(),
                current: optional_date("current")?,
                end: optional_date("end")?,
                interval: Length::peek(field(fields, "interval")?.as_object()?)?.interval,
                recurrences: count - i64::from(includes_start) - i64::from(includes_end),
                includes_start,
                includes_end,
            })
        };
        Ok(read())
    }
}

fn recurrence_complaint() -> String {
    format!("Recurrence count must be greater or equal to 1 and lower than {}", MOST_RECURRENCES + 1)
}

impl Schedule {
    fn new(
        start: DateTime,
        class: &'static Class,
        interval: Interval,
        end: PeriodEnd,
        options: i64,
        method: &str,
    ) -> Result<Self> {
        let (end, recurrences) = match end {
            PeriodEnd::At(end) => (Some(end), 0),
            PeriodEnd::Recurrences(count @ 1..=MOST_RECURRENCES) => (None, count),
            PeriodEnd::Recurrences(_) => {
                return Err(exception(MALFORMED, format!("DatePeriod::{method}(): {}", recurrence_complaint())));
            }
        };
        let (includes_start, includes_end) = (options & EXCLUDE_START_DATE == 0, options & INCLUDE_END_DATE != 0);
        if recurrences + i64::from(includes_start) + i64::from(includes_end) > MOST_RECURRENCES {
            let complaint = format!("DatePeriod::{method}(): {} (including options)", recurrence_complaint());
            return Err(exception("DateMalformedStringException", complaint));
        }
        Ok(Self { start, class, current: None, end, interval, recurrences, includes_start, includes_end })
    }

    fn from_iso(text: &Str, class: &'static Class, options: i64, method: &str) -> Result<Self> {
        let iso =
            IsoInterval::parse(text).ok_or_else(|| exception(MALFORMED, format!("Unknown or bad format ({text})")))?;
        let lacks = |part| {
            exception(MALFORMED, format!("DatePeriod::{method}(): ISO interval must contain {part}, \"{text}\" given"))
        };
        let start = iso.start.ok_or_else(|| lacks("a start date"))?;
        let span = iso.duration.ok_or_else(|| lacks("an interval"))?;
        let end = iso.end.map(PeriodEnd::At).or(iso.recurrences.map(PeriodEnd::Recurrences));
        let end = end.ok_or_else(|| lacks("an end date or a recurrence count"))?;
        Self::new(start, class, howdah_calendar::Relative::from(span).into(), end, options, method)
    }

    fn read(&self, vm: &mut Vm, name: &[u8]) -> Result<Option<Value>> {
        let mut date = |date: Option<&DateTime>| date.map(|it| it.clone().instance(vm, self.class)).transpose();
        Ok(Some(match name {
            b"start" => date(Some(&self.start))?.into(),
            b"current" => date(self.current.as_ref())?.into(),
            b"end" => date(self.end.as_ref())?.into(),
            b"interval" => Length::from(self.interval).instance_named(vm, "DateInterval")?.into(),
            b"recurrences" => (self.recurrences + i64::from(self.includes_start) + i64::from(self.includes_end)).into(),
            b"include_start_date" => self.includes_start.into(),
            b"include_end_date" => self.includes_end.into(),
            _ => return Ok(None),
        }))
    }

    fn dates(self) -> PeriodIter {
        let Self { start, interval, includes_start, includes_end, .. } = self;
        let end = self.end.map_or(PeriodEnd::Recurrences(self.recurrences), PeriodEnd::At);
        Period { start, interval, end, includes_start, includes_end }.into_iter()
    }
}

fn protect(name: &Str, action: &str, class: &Class) -> Result<bool> {
    let is_own = Schedule::FIELDS.iter().any(|field| name == field);
    if is_own { Err(error(format!("Cannot {action} {}::${name}", class.name))) } else { Ok(false) }
}

fn protect_from_change(object: &Object, name: &Str) -> Result<bool> {
    protect(name, "modify readonly property", builtin_ancestor(object.class()))
}

type ScheduleState = State<Schedule>;

const HANDLERS: Handlers = Handlers {
    read_property: Some(|vm, object, name, _| Schedule::peek(object).map_or(Ok(None), |it| it.read(vm, name))),
    write_property: Some(|_, object, name, _| protect_from_change(object, name)),
    property_for_write: Some(|_, object, name, ()| protect_from_change(object, name).map(|_| None)),
    unset_property: Some(|_, object, name, ()| protect(name, "unset", object.class())),
    properties: Some(|vm, object, _| Schedule::listing(vm, object).map(Some)),
    iterator: Some(|_, object, by_reference| match object.class().magic().get_iterator {
        Some(method) if !method.is_builtin() => Ok(None),
        _ if by_reference => Err(error("An iterator cannot be used with foreach by reference")),
        _ => Dates::boxed(object).map(Some),
    }),
    ..Handlers::NONE
};

#[php_class(
    "class DatePeriod implements IteratorAggregate {
        const int EXCLUDE_START_DATE = 1, INCLUDE_END_DATE = 2;
        public ?DateTimeInterface $start, $current, $end;
        public ?DateInterval $interval;
        public int $recurrences;
        public bool $include_start_date, $include_end_date;
    }",
    state = ScheduleState, handlers = HANDLERS, tentative
)]
impl Schedule {
    #[php(name = "createFromISO8601String", firm, returns = "static")]
    fn create_from_iso(
        vm: &mut Vm,
        called_class: &'static Class,
        specification: &Str,
        #[default(0)] options: i64,
    ) -> Result<Object> {
        let class = vm.class("DateTimeImmutable")?;
        Self::from_iso(specification, class, options, "createFromISO8601String")?.instance(vm, called_class)
    }

    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("")]
        #[optional]
        start: Option<&Value>,
        #[ty("")]
        #[optional]
        interval: Option<&Value>,
        #[ty("")]
        #[optional]
        end: Option<&Value>,
        #[ty("")]
        #[optional]
        options: Option<&Value>,
    ) -> Result<()> {
        let misuse = || {
            type_error(
                "DatePeriod::__construct() accepts (DateTimeInterface, DateInterval, int [, int]), \
                 or (DateTimeInterface, DateInterval, DateTime [, int]), or (string [, int]) as arguments",
            )
        };
        let integer = |vm: &mut Vm, value: Option<&Value>| match value {
            Some(value) if matches!(value.tag(), Tag::Array | Tag::Object) => Err(misuse()),
            _ => value.map_or(Ok(0), |value| value.to_int(vm)),
        };
        if let Some(text) = start.and_then(Value::as_str).filter(|_| end.is_none()) {
            let options = integer(vm, interval)?;
            vm.deprecated(
                "Calling DatePeriod::__construct(string $isostr, int $options = 0) is deprecated, \
                 use DatePeriod::createFromISO8601String() instead",
            )?;
            return Self::from_iso(text, vm.class("DateTime")?, options, "__construct")?.store(this);
        }
        let (start, interval) = holding::<DateTime>(start).zip(holding::<Length>(interval)).ok_or_else(misuse)?;
        let end = match holding::<DateTime>(end) {
            Some(end) => PeriodEnd::At(DateTime::of(end)?),
            None => PeriodEnd::Recurrences(integer(vm, Some(end.ok_or_else(misuse)?))?),
        };
        let (interval, options) = (Length::of(interval)?.interval, integer(vm, options)?);
        Self::new(DateTime::of(start)?, start.class(), interval, end, options, "__construct")?.store(this)
    }

    #[php(returns = "DateTimeInterface")]
    fn get_start_date(vm: &mut Vm, this: &Object) -> Result<Option<Value>> {
        Self::of(this)?.read(vm, b"start")
    }

    #[php(returns = "?DateTimeInterface")]
    fn get_end_date(vm: &mut Vm, this: &Object) -> Result<Option<Value>> {
        Self::peek(this).map_or(Ok(None), |schedule| schedule.read(vm, b"end"))
    }

    #[php(returns = "DateInterval")]
    fn get_date_interval(vm: &mut Vm, this: &Object) -> Result<Option<Value>> {
        Self::of(this)?.read(vm, b"interval")
    }

    fn get_recurrences(this: &Object) -> Option<i64> {
        Self::peek(this).map(|schedule| schedule.recurrences).filter(|&count| count != 0)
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

    #[php(name = "__set_state", returns = "DatePeriod")]
    fn set_state(vm: &mut Vm, called_class: &'static Class, array: &Array) -> Result<Object> {
        Self::from_export(vm, called_class, array)
    }

    #[php(firm, returns = "Iterator")]
    fn get_iterator(vm: &mut Vm, this: &Object) -> Result<Object> {
        vm.new_internal_iterator(Dates::boxed(this)?)
    }
}

fn holding<T: Native>(value: Option<&Value>) -> Option<&Object> {
    value?.as_object().filter(|object| object.state_cell::<State<T>>().is_some())
}

struct Dates {
    period: Object,
    /// The key, and the dates from the current one on.
    place: RefCell<(i64, PeriodIter)>,
}

impl Dates {
    fn boxed(period: &Object) -> Result<Box<dyn NativeIterator>> {
        Ok(Box::new(Self { period: period.clone(), place: Self::beginning(period)?.into() }))
    }

    fn beginning(period: &Object) -> Result<(i64, PeriodIter)> {
        Schedule::of(period).map(|schedule| (0, schedule.dates()))
    }

    /// Keeps the property `current` in step.
    fn publish(&self) -> Result<()> {
        let current = Some(self.place.borrow().1.current().clone());
        Schedule { current, ..Schedule::of(&self.period)? }.store(&self.period)
    }
}

impl NativeIterator for Dates {
    fn rewind(&self, _: &mut Vm) -> Result<()> {
        self.place.replace(Self::beginning(&self.period)?);
        self.publish()
    }

    fn valid(&self, _: &mut Vm) -> Result<bool> {
        Ok(self.place.borrow().1.clone().next().is_some())
    }

    fn current(&self, vm: &mut Vm) -> Result<Value> {
        let date = self.place.borrow().1.current().clone();
        date.instance(vm, builtin_ancestor(Schedule::of(&self.period)?.class)).map(Value::from)
    }

    fn key(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.place.borrow().0.into())
    }

    fn next(&self, _: &mut Vm) -> Result<()> {
        self.place.borrow_mut().0 += 1;
        self.place.borrow_mut().1.next();
        self.publish()
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.object(&self.period);
    }
}
