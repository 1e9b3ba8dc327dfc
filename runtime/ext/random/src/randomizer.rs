//! `Random\Randomizer`.

use howdah_vm::*;

use crate::engine::{Engine, State, invalid_data};
use crate::float::Interval;
use crate::sampling::{Source, blank_bytes, persist};

pub const CLASSES: &[BuiltinClass] = &[
    Randomizer::CLASS,
    BuiltinClass::declared(
        "Random\\IntervalBoundary",
        "namespace Random; enum IntervalBoundary { case ClosedOpen; case ClosedClosed; case OpenClosed; case OpenOpen; }",
    ),
];

struct Randomizer;

fn engine_of<'a>(vm: &'a mut Vm, randomizer: &Object) -> Result<Engine<'a>> {
    let object = vm.read_property(randomizer, name!("engine"), None, false)?.to_object(vm)?;
    Ok(Engine { vm, object })
}

fn max_below_min() -> Thrown {
    argument_error(2, "must be greater than or equal to argument #1 ($min)")
}

/// The bytes of each answer of the engine in turn.
fn byte_stream(mut engine: Engine<'_>) -> impl FnMut() -> Result<u8> {
    let (mut bits, mut left) = (0, 0);
    move || {
        if left == 0 {
            (bits, left) = engine.generate()?;
        }
        let byte = bits as u8;
        (bits, left) = (bits >> 8, left - 1);
        Ok(byte)
    }
}

#[php_class(
    "namespace Random; final class Randomizer { public readonly Engine $engine; }",
    strict_properties,
    uncloneable
)]
impl Randomizer {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("?Random\\Engine")]
        #[default(null)]
        engine: Option<&Object>,
    ) -> Result<()> {
        let engine = match engine {
            Some(engine) => engine.clone(),
            None => vm.class("Random\\Engine\\Secure").and_then(|class| vm.instantiate(class))?,
        };
        vm.write_property(this, name!("engine"), engine.into(), Some(this.class())).map(drop)
    }

    fn next_int(vm: &mut Vm, this: &Object) -> Result<i64> {
        Ok((engine_of(vm, this)?.generate()?.0 >> 1) as i64)
    }

    fn next_float(vm: &mut Vm, this: &Object) -> Result<f64> {
        engine_of(vm, this)?.fraction()
    }

    fn get_float(
        vm: &mut Vm,
        this: &Object,
        min: f64,
        max: f64,
        #[ty("Random\\IntervalBoundary")]
        #[default(null, php = "Random\\IntervalBoundary::ClosedOpen")]
        boundary: Option<&Object>,
    ) -> Result<f64> {
        if !min.is_finite() || !max.is_finite() {
            return Err(argument_error(if min.is_finite() { 2 } else { 1 }, "must be finite"));
        }
        let case = boundary.and_then(Object::case_name).unwrap_or_else(|| "ClosedOpen".into());
        let interval =
            Interval { min, max, includes_min: case.starts_with(b"Closed"), includes_max: case.ends_with(b"Closed") };
        match interval.includes_min && interval.includes_max {
            true if max < min => return Err(max_below_min()),
            false if max <= min => return Err(argument_error(2, "must be greater than argument #1 ($min)")),
            _ => {}
        }
        interval.sample(&mut engine_of(vm, this)?)?.ok_or_else(|| {
            value_error(
                "The given interval is empty, there are no floats between argument #1 ($min) and argument #2 ($max)",
            )
        })
    }

    fn get_int(vm: &mut Vm, this: &Object, min: i64, max: i64) -> Result<i64> {
        if max < min {
            return Err(max_below_min());
        }
        let mut engine = engine_of(vm, this)?;
        let is_legacy =
            matches!(engine.object.state::<State>().as_deref(), Ok(State::Twister(twister)) if twister.is_legacy);
        if is_legacy { engine.scaled_between(min, max) } else { engine.between(min, max) }
    }

    fn get_bytes(vm: &mut Vm, this: &Object, length: i64) -> Result<Str> {
        let (mut bytes, mut next_byte) = (blank_bytes(length, 1)?, byte_stream(engine_of(vm, this)?));
        for byte in bytes.make_mut() {
            *byte = next_byte()?;
        }
        Ok(bytes)
    }

    fn get_bytes_from_string(vm: &mut Vm, this: &Object, string: &[u8], length: i64) -> Result<Str> {
        if string.is_empty() {
            return Err(argument_error(1, "must not be empty"));
        }
        let (mut bytes, mut engine) = (blank_bytes(length, 2)?, engine_of(vm, this)?);
        if string.len() > 256 {
            for byte in bytes.make_mut() {
                *byte = string[engine.index_below(string.len())?];
            }
            return Ok(bytes);
        }
        let (mask, mut next_byte) = (string.len().next_power_of_two() - 1, byte_stream(engine));
        for byte in bytes.make_mut() {
            *byte = *persist(|| Ok(string.get(usize::from(next_byte()?) & mask)))?;
        }
        Ok(bytes)
    }

    fn shuffle_array(vm: &mut Vm, this: &Object, array: &Array) -> Result<Array> {
        engine_of(vm, this)?.shuffled_array(array)
    }

    fn shuffle_bytes(vm: &mut Vm, this: &Object, bytes: Str) -> Result<Str> {
        engine_of(vm, this)?.shuffled_bytes(bytes)
    }

    fn pick_array_keys(vm: &mut Vm, this: &Object, array: &Array, num: i64) -> Result<Array> {
        engine_of(vm, this)?.pick_keys(array, num)
    }

    fn __serialize(this: &Object) -> Array {
        Array::from_iter([this.stored_properties()])
    }

    fn __unserialize(vm: &mut Vm, this: &Object, data: &Array) -> Result<()> {
        let members = data.get(0).and_then(Value::as_array).filter(|members| data.len() == 1 && members.len() == 1);
        let engine = members.and_then(|members| members.get("engine")?.to_plain().into_object());
        let engine =
            engine.filter(|engine| engine.class().is_named("Random\\Engine")).ok_or_else(|| invalid_data(this))?;
        Self::__construct(vm, this, Some(&engine))
    }
}
