//! Compressing and expanding in steps.

use std::ops::RangeInclusive;

use howdah_deflate::{Deflater, Inflater, Tuning, describe};
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;

use crate::constants::*;

pub const FUNCTIONS: &[Builtin] =
    functions![deflate_init, deflate_add, inflate_init, inflate_add, inflate_get_status, inflate_get_read_len];
pub const CLASSES: &[BuiltinClass] = &[InflateContext::CLASS, DeflateContext::CLASS];

#[derive(Default)]
struct DeflateContext(Option<Deflater>);

impl NativeState for DeflateContext {}

const DEFLATE_HANDLERS: Handlers = Handlers {
    forbid_new: Some("Cannot directly construct DeflateContext, use deflate_init() instead"),
    ..Handlers::NONE
};

#[php_class(
    "final class DeflateContext",
    state = DeflateContext,
    handlers = DEFLATE_HANDLERS,
    uncloneable,
    not_serializable,
    strict_properties
)]
impl DeflateContext {}

#[derive(Default)]
struct InflateContext {
    inflater: Option<Inflater>,
    dictionary: Vec<u8>,
    status: i64,
}

impl NativeState for InflateContext {}

const INFLATE_HANDLERS: Handlers = Handlers {
    forbid_new: Some("Cannot directly construct InflateContext, use inflate_init() instead"),
    ..Handlers::NONE
};

#[php_class(
    "final class InflateContext",
    state = InflateContext,
    handlers = INFLATE_HANDLERS,
    uncloneable,
    not_serializable,
    strict_properties
)]
impl InflateContext {}

fn number(vm: &mut Vm, options: &Array, name: &str, default: i64) -> Result<i64> {
    options.get(name).map_or(Ok(default), |value| value.plain().to_int(vm))
}

fn bounded(vm: &mut Vm, options: &Array, name: &str, default: i64, range: RangeInclusive<i64>) -> Result<i64> {
    Some(number(vm, options, name, default)?).filter(|value| range.contains(value)).ok_or_else(|| {
        value_error(format!("deflate_init(): \"{name}\" option must be between {} and {}", range.start(), range.end()))
    })
}

/// A list of words becomes one string, with a NUL after each.
fn dictionary(vm: &mut Vm, options: &Array) -> Result<Vec<u8>> {
    let Some(given) = options.get("dictionary").map(Value::to_plain) else { return Ok(Vec::new()) };
    let Some(words) = given.as_array() else {
        let complaint = || format!("must be of type zero-terminated string or array, {} given", given.value_name());
        return given.as_str().map(|text| text.to_vec()).ok_or_else(|| argument_type_error(2, complaint()));
    };
    let mut joined = Vec::new();
    for word in words.values() {
        match &word.plain().to_str(vm)?[..] {
            [] => return Err(argument_error(2, "must not contain empty strings")),
            word if word.contains(&0) => return Err(argument_error(2, "must not contain strings with null bytes")),
            word => joined.extend(word.iter().chain(&[0])),
        }
    }
    Ok(joined)
}

/// An encoding with a window of `2 ^ window` bytes.
fn narrowed(encoding: i64, window: i64) -> i64 {
    encoding - encoding.signum() * (15 - window)
}

fn check_flush_mode(mode: i64) -> Result<()> {
    let complaint = "must be one of ZLIB_NO_FLUSH, ZLIB_PARTIAL_FLUSH, ZLIB_SYNC_FLUSH, ZLIB_FULL_FLUSH, ZLIB_BLOCK, or ZLIB_FINISH";
    if (ZLIB_NO_FLUSH..=ZLIB_BLOCK).contains(&mode) { Ok(()) } else { Err(argument_error(3, complaint)) }
}

fn new_context<T: NativeState>(vm: &mut Vm, class: &str, state: T) -> Result<OrFalse<Object>> {
    let object = vm.class(class).and_then(|class| vm.instantiate(class))?;
    *object.state_mut()? = state;
    Ok(OrFalse::some(object))
}

#[php_function(returns = "DeflateContext|false")]
fn deflate_init(
    vm: &mut Vm,
    encoding: i64,
    #[ty("array|object")]
    #[default([])]
    options: &Value,
) -> Result<OrFalse<Object>> {
    let options = options.to_array(vm)?;
    let level = bounded(vm, &options, "level", -1, -1..=9)?;
    let memory = bounded(vm, &options, "memory", 8, 1..=9)?;
    let window = bounded(vm, &options, "window", 15, 8..=15)?;
    let strategy = number(vm, &options, "strategy", ZLIB_DEFAULT_STRATEGY)?;
    if !(ZLIB_DEFAULT_STRATEGY..=ZLIB_FIXED).contains(&strategy) {
        return Err(value_error(
            "deflate_init(): \"strategy\" option must be one of ZLIB_FILTERED, ZLIB_HUFFMAN_ONLY, ZLIB_RLE, \
             ZLIB_FIXED, or ZLIB_DEFAULT_STRATEGY",
        ));
    }
    let dictionary = dictionary(vm, &options)?;
    let window = narrowed(check_encoding(1, encoding)?, window);
    let Some(mut deflater) = Deflater::new(Tuning { window, level, memory, strategy }) else {
        return fail(vm, "Failed allocating zlib.deflate context");
    };
    if !dictionary.is_empty() {
        deflater.set_dictionary(&dictionary);
    }
    new_context(vm, "DeflateContext", DeflateContext(Some(deflater)))
}

#[php_function]
fn deflate_add(
    vm: &mut Vm,
    #[ty("DeflateContext")] context: &Object,
    data: &[u8],
    #[default(ZLIB_SYNC_FLUSH)] flush_mode: i64,
) -> Result<OrFalse<Vec<u8>>> {
    check_flush_mode(flush_mode)?;
    if data.is_empty() && flush_mode != ZLIB_FINISH {
        return Ok(OrFalse::some(Vec::new()));
    }
    let output = context.state_mut::<DeflateContext>()?.0.as_mut().map(|deflater| deflater.add(data, flush_mode));
    output.map_or_else(|| fail(vm, "zlib error (stream error)"), |output| output.map(OrFalse::some))
}

#[php_function(returns = "InflateContext|false")]
fn inflate_init(
    vm: &mut Vm,
    encoding: i64,
    #[ty("array|object")]
    #[default([])]
    options: &Value,
) -> Result<OrFalse<Object>> {
    let options = options.to_array(vm)?;
    let window = number(vm, &options, "window", 15)?;
    if !(8..=15).contains(&window) {
        return Err(value_error(format!("zlib window size (logarithm) ({window}) must be within 8..15")));
    }
    let dictionary = dictionary(vm, &options)?;
    check_encoding(1, encoding).map_err(|_| {
        value_error("Encoding mode must be ZLIB_ENCODING_RAW, ZLIB_ENCODING_GZIP or ZLIB_ENCODING_DEFLATE")
    })?;
    let Some(mut inflater) = Inflater::new(narrowed(encoding, window)) else {
        return fail(vm, "Failed allocating zlib.inflate context");
    };
    // Without a header, the stream cannot ask for its dictionary.
    if encoding == ZLIB_ENCODING_RAW && !dictionary.is_empty() {
        inflater.set_dictionary(&dictionary);
    }
    new_context(vm, "InflateContext", InflateContext { inflater: Some(inflater), dictionary, status: ZLIB_OK })
}

fn inflate(context: &mut InflateContext, mut data: &[u8], flush: i64) -> Result<Result<Vec<u8>, &'static str>> {
    let InflateContext { inflater: Some(inflater), dictionary, status } = context else {
        return Ok(Err(describe(ZLIB_STREAM_ERROR)));
    };
    if *status == ZLIB_STREAM_END {
        inflater.reset();
        *status = ZLIB_OK;
    }
    let mut output = Vec::new();
    if data.is_empty() && flush != ZLIB_FINISH {
        return Ok(Ok(output));
    }
    loop {
        *status = inflater.add(&mut data, &mut output, flush, usize::MAX)?;
        return Ok(match *status {
            ZLIB_OK | ZLIB_STREAM_END | ZLIB_BUF_ERROR => Ok(output),
            ZLIB_NEED_DICT if dictionary.is_empty() => {
                Err("Inflating this data requires a preset dictionary, please specify it in the options array of \
                 inflate_init()")
            }
            ZLIB_NEED_DICT if inflater.set_dictionary(dictionary) => continue,
            ZLIB_NEED_DICT => Err("Dictionary does not match expected dictionary (incorrect adler32 hash)"),
            failure => Err(describe(failure)),
        });
    }
}

#[php_function]
fn inflate_add(
    vm: &mut Vm,
    #[ty("InflateContext")] context: &Object,
    data: &[u8],
    #[default(ZLIB_SYNC_FLUSH)] flush_mode: i64,
) -> Result<OrFalse<Vec<u8>>> {
    check_flush_mode(flush_mode)?;
    let outcome = inflate(&mut *context.state_mut()?, data, flush_mode)?;
    outcome.map_or_else(|complaint| fail(vm, complaint), |output| Ok(OrFalse::some(output)))
}

#[php_function]
fn inflate_get_status(#[ty("InflateContext")] context: &Object) -> Result<i64> {
    Ok(context.state::<InflateContext>()?.status)
}

#[php_function]
fn inflate_get_read_len(#[ty("InflateContext")] context: &Object) -> Result<usize> {
    Ok(context.state::<InflateContext>()?.inflater.as_ref().map_or(0, Inflater::bytes_read))
}
