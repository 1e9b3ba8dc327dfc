//! The stream filters `zlib.deflate` and `zlib.inflate`.

use std::cell::{Cell, RefCell};
use std::ops::RangeInclusive;
use std::rc::Rc;

use howdah_deflate::{Deflater, Inflater, Tuning, describe};
use howdah_ext_standard_io::Stream;
use howdah_ext_standard_io::filter::{Filter, Flush, NativeFilter};
use howdah_vm::*;

use crate::constants::*;

pub const FAMILY: NativeFilter = NativeFilter { pattern: "zlib.*", create };

fn create(vm: &mut Vm, name: &[u8], parameters: Option<&Value>) -> Result<Option<Rc<dyn Filter>>> {
    Ok(if name.eq_ignore_ascii_case(b"zlib.deflate") {
        let deflater = Deflater::new(tuning(vm, parameters)?);
        deflater.map(|it| Rc::new(Deflate { deflater: it.into(), has_pending: false.into() }) as _)
    } else if name.eq_ignore_ascii_case(b"zlib.inflate") {
        let table = table(vm, parameters)?.unwrap_or_default();
        let window = parameter(vm, &table, "window", -15..=47, "window size")?.unwrap_or(ZLIB_ENCODING_RAW);
        Inflater::new(window).map(|it| Rc::new(Inflate(Some(it).into())) as _)
    } else {
        None
    })
}

fn table(vm: &mut Vm, parameters: Option<&Value>) -> Result<Option<Array>> {
    parameters.filter(|it| matches!(it.tag(), Tag::Array | Tag::Object)).map(|it| it.to_array(vm)).transpose()
}

fn parameter(vm: &mut Vm, table: &Array, key: &str, range: RangeInclusive<i64>, what: &str) -> Result<Option<i64>> {
    match table.get(key).map(|value| value.plain().to_int(vm)).transpose()? {
        Some(number) if !range.contains(&number) => {
            vm.function_warning(format!("Invalid parameter given for {what} ({number})")).map(|()| None)
        }
        number => Ok(number),
    }
}

/// The parameters are a table, or only a level.
fn tuning(vm: &mut Vm, parameters: Option<&Value>) -> Result<Tuning> {
    let mut tuning = Tuning::new(ZLIB_ENCODING_RAW, -1);
    let level = match (table(vm, parameters)?, parameters) {
        (Some(table), _) => {
            tuning.memory = parameter(vm, &table, "memory", 1..=9, "memory level")?.unwrap_or(tuning.memory);
            tuning.window = parameter(vm, &table, "window", -15..=31, "window size")?.unwrap_or(tuning.window);
            table.get("level").map(Value::to_plain)
        }
        (None, Some(level)) if matches!(level.tag(), Tag::Int | Tag::Float | Tag::String) => Some(level.clone()),
        (None, Some(_)) => vm.function_warning("Invalid filter parameter, ignored").map(|()| None)?,
        (None, None) => None,
    };
    match level.map_or(Ok(-1), |level| level.to_int(vm))? {
        level @ -1..=9 => tuning.level = level,
        level => vm.function_warning(format!("Invalid compression level specified. ({level})"))?,
    }
    Ok(tuning)
}

struct Deflate {
    deflater: RefCell<Deflater>,
    /// There has been input since the last flush.
    has_pending: Cell<bool>,
}

impl Filter for Deflate {
    fn apply(&self, _: &mut Vm, _: &Stream, input: Vec<u8>, flush: Flush) -> Result<Option<Vec<u8>>> {
        let has_pending = self.has_pending.get() || !input.is_empty();
        self.has_pending.set(has_pending && flush == Flush::No);
        let mode = match flush {
            Flush::Close => ZLIB_FINISH,
            Flush::Partial if has_pending => ZLIB_SYNC_FLUSH,
            _ => ZLIB_NO_FLUSH,
        };
        self.deflater.borrow_mut().add(&input, mode).map(Some)
    }
}

/// `None` after the end of the compressed data. What follows that is dropped.
struct Inflate(RefCell<Option<Inflater>>);

impl Filter for Inflate {
    fn apply(&self, vm: &mut Vm, _: &Stream, input: Vec<u8>, _: Flush) -> Result<Option<Vec<u8>>> {
        let mut output = Vec::new();
        let Some(mut inflater) = self.0.take() else { return Ok(Some(output)) };
        let status = inflater.add(&mut &input[..], &mut output, ZLIB_SYNC_FLUSH, usize::MAX)?;
        self.0.replace((status != ZLIB_STREAM_END).then_some(inflater));
        match status {
            ZLIB_OK | ZLIB_BUF_ERROR | ZLIB_STREAM_END => Ok(Some(output)),
            _ => vm.function_notice(format!("zlib: {}", describe(status))).map(|()| None),
        }
    }
}
