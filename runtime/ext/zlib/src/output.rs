//! Compressing the response.

use howdah_deflate::{Deflater, Tuning};
use howdah_ext_standard_http::{Response, header};
use howdah_vm::*;

use crate::constants::*;

pub const FUNCTIONS: &[Builtin] = functions![ob_gzhandler, zlib_get_coding_type];
pub const SETTINGS: &[IniSetting] = &[
    IniSetting::new("zlib.output_compression", "0").on_change(set_output_compression),
    IniSetting::new("zlib.output_compression_level", "-1"),
    IniSetting::new("zlib.output_handler", ""),
];

const BUFFER_NAME: &str = "zlib output compression";
const DEFAULT_CHUNK_SIZE: usize = 16 << 10;

#[derive(Clone, Copy)]
struct Coding {
    name: &'static str,
    encoding: i64,
}

/// `None` until the first bytes are passed on.
#[derive(Default)]
struct Compression(Option<Deflater>);

fn accepted_coding(vm: &Vm) -> Option<Coding> {
    let server = vm.request.globals.get(&"_SERVER".into())?.into_plain().into_array()?;
    let accepted = server.get("HTTP_ACCEPT_ENCODING")?.to_plain();
    let accepted = accepted.as_str()?;
    [Coding { name: "gzip", encoding: ZLIB_ENCODING_GZIP }, Coding { name: "deflate", encoding: ZLIB_ENCODING_DEFLATE }]
        .into_iter()
        .find(|coding| accepted.windows(coding.name.len()).any(|word| word == coding.name.as_bytes()))
}

/// The setting is a switch, or the size of the pieces to compress.
fn set_output_compression(vm: &mut Vm, text: &Str) -> Result<bool> {
    if vm.request.output.started_at.is_some() {
        return vm.function_warning("Cannot change zlib.output_compression - headers already sent").map(|()| false);
    }
    let buffers = &mut vm.request.output.buffers;
    if let Some(buffer) = buffers.iter_mut().find(|buffer| buffer.name() == BUFFER_NAME) {
        if !buffer.flags.contains(BufferFlags::STARTED) {
            buffer.flags.set(BufferFlags::DISABLED, !parse_ini_bool(text));
        }
    } else if parse_ini_bool(text)
        && let Some(handler) = vm.find_function(b"ob_gzhandler")
    {
        let size = usize::try_from(parse_ini_quantity(text)).ok().filter(|&size| size > 1);
        let handler = Some((BUFFER_NAME.into(), Callable::new(handler, Value::NULL)));
        vm.start_output_buffer(OutputBuffer::new(handler, size.unwrap_or(DEFAULT_CHUNK_SIZE), BufferFlags::STANDARD))?;
    }
    Ok(true)
}

/// `None` if the client takes no compression, it is too late to announce it, or the body is encoded already.
fn start(vm: &mut Vm) -> Result<Option<Deflater>> {
    let is_encoded =
        vm.state::<Response>().headers.iter().any(|it| it.to_lowercase().starts_with(b"content-encoding:"));
    let coding = accepted_coding(vm).filter(|_| vm.request.output.started_at.is_none() && !is_encoded);
    let Some(Coding { name, encoding }) = coding else { return Ok(None) };
    let level = Some(vm.ini_int("zlib.output_compression_level")).filter(|level| (0..=9).contains(level));
    header::add(vm, format!("Content-Encoding: {name}").as_bytes(), true, None)?;
    header::add(vm, b"Vary: Accept-Encoding", false, None)?;
    vm.state::<Response>().remove(b"Content-Length");
    Ok(Deflater::new(Tuning::new(encoding, level.unwrap_or(-1))))
}

#[php_function]
fn ob_gzhandler(vm: &mut Vm, data: &[u8], flags: i64) -> Result<OrFalse<Vec<u8>>> {
    let phase = OutputPhase::from_bits_truncate(flags);
    if phase.contains(OutputPhase::CLEAN) {
        return Ok(accepted_coding(vm).map(|_| Vec::new()).into());
    }
    let running = vm.state::<Compression>().0.take().filter(|_| !phase.contains(OutputPhase::START));
    let Some(mut deflater) = running.map_or_else(|| start(vm), |it| Ok(Some(it)))? else { return Ok(OrFalse::FALSE) };
    if phase.contains(OutputPhase::FINAL) {
        return deflater.add(data, ZLIB_FINISH).map(OrFalse::some);
    }
    let flush = if phase.contains(OutputPhase::FLUSH) { ZLIB_FULL_FLUSH } else { ZLIB_SYNC_FLUSH };
    vm.state::<Compression>().0.insert(deflater).add(data, flush).map(OrFalse::some)
}

#[php_function]
fn zlib_get_coding_type(vm: &mut Vm) -> OrFalse<&'static str> {
    let is_compressing = |buffer: &OutputBuffer| buffer.name() == BUFFER_NAME || buffer.name() == "ob_gzhandler";
    accepted_coding(vm).filter(|_| vm.request.output.buffers.iter().any(is_compressing)).map(|it| it.name).into()
}
