//! gzip files: `gzopen` and its family, and `compress.zlib://`.

mod reader;
mod writer;

use howdah_deflate::Tuning;
use howdah_ext_standard_io::constants::STREAM_USE_PATH;
use howdah_ext_standard_io::device::Device;
use howdah_ext_standard_io::handle::{self, fpassthru};
use howdah_ext_standard_io::problem::fail;
use howdah_ext_standard_io::wrapper::{self, NativeWrapper, Opened, Opening};
use howdah_ext_standard_io::{Handle, PathName, Stream, context};
use howdah_vm::*;
use reader::Reader;
use writer::Writer;

use crate::constants::*;

pub const FUNCTIONS: &[Builtin] = &[
    gzfile::BUILTIN,
    gzopen::BUILTIN,
    readgzfile::BUILTIN,
    handle::fwrite::BUILTIN.alias("gzwrite"),
    handle::fwrite::BUILTIN.alias("gzputs"),
    handle::rewind::BUILTIN.alias("gzrewind"),
    handle::fclose::BUILTIN.alias("gzclose"),
    handle::feof::BUILTIN.alias("gzeof"),
    handle::fgetc::BUILTIN.alias("gzgetc"),
    handle::fpassthru::BUILTIN.alias("gzpassthru"),
    handle::fseek::BUILTIN.alias("gzseek"),
    handle::ftell::BUILTIN.alias("gztell"),
    handle::fread::BUILTIN.alias("gzread"),
    handle::fgets::BUILTIN.alias("gzgets"),
];

pub const WRAPPER: NativeWrapper = NativeWrapper::new("compress.zlib", "ZLIB", open_url);

const KIND: &str = "ZLIB";

fn without_scheme(url: &[u8]) -> &[u8] {
    let parts = url.split_at_checked("compress.zlib://".len());
    parts.filter(|(scheme, _)| scheme.eq_ignore_ascii_case(b"compress.zlib://")).map_or(url, |(_, path)| path)
}

/// After the direction, a mode may have a digit for the level and a letter for the strategy.
fn tuning_in(mode: &[u8]) -> Tuning {
    let mut tuning = Tuning { memory: 8, ..Tuning::new(ZLIB_ENCODING_GZIP, -1) };
    for letter in mode {
        match letter {
            b'0'..=b'9' => tuning.level = (letter - b'0').into(),
            b'f' => tuning.strategy = ZLIB_FILTERED,
            b'h' => tuning.strategy = ZLIB_HUFFMAN_ONLY,
            b'R' => tuning.strategy = ZLIB_RLE,
            b'F' => tuning.strategy = ZLIB_FIXED,
            _ => {}
        }
    }
    tuning
}

fn layer(file: Handle, mode: &[u8], tuning: Tuning) -> Option<Stream> {
    let device: Box<dyn Device> = match mode.first()? {
        b'r' => Box::new(Reader::new(file)?),
        b'w' | b'a' => Box::new(Writer::new(file, tuning)?),
        _ => return None,
    };
    Some(Stream::new(device, mode))
}

fn open_url(vm: &mut Vm, Opening { url, mode, context }: Opening<'_>) -> Opened<Stream> {
    let mut tuning = tuning_in(mode);
    if let Some(level) = context::options_for(context, "zlib").get("level") {
        tuning.level = Some(level.to_int(vm)?).filter(|level| (-1..=9).contains(level)).unwrap_or(tuning.level);
    }
    let file = match mode.contains(&b'+') {
        true => None,
        false => wrapper::try_open(vm, without_scheme(url), mode, 0, context)?.ok(),
    };
    Ok(file.and_then(|file| layer(file, mode, tuning)).ok_or_else(|| "operation failed".into()))
}

fn open(vm: &mut Vm, path: &[u8], mode: &[u8], search: bool) -> Result<Option<Handle>> {
    if mode.contains(&b'+') {
        return fail(vm, "Cannot open a zlib stream for reading and writing at the same time!");
    }
    let path = without_scheme(path);
    match wrapper::try_open(vm, path, mode, if search { STREAM_USE_PATH } else { 0 }, None)? {
        Ok(file) => match layer(file, mode, tuning_in(mode)) {
            Some(stream) => Ok(Some(Handle::new(vm, stream))),
            None => fail(vm, "gzopen failed"),
        },
        Err(why) => vm.function_report(Level::WARNING, path, format!("Failed to open stream: {why}")).map(|()| None),
    }
}

/// Only positions from the start can be found without expanding everything.
fn absolute_target(vm: &mut Vm, offset: i64, whence: i64) -> Result<Option<usize>> {
    match whence {
        howdah_ext_standard_io::constants::SEEK_END => fail(vm, "SEEK_END is not supported"),
        _ => Ok(usize::try_from(offset).ok()),
    }
}

#[php_function(returns = "")]
fn gzopen(
    vm: &mut Vm,
    filename: PathName<'_>,
    mode: &[u8],
    #[default(false)] use_include_path: bool,
) -> Result<OrFalse<Resource>> {
    Ok(open(vm, &filename, mode, use_include_path)?.map(|stream| stream.resource).into())
}

#[php_function]
fn gzfile(vm: &mut Vm, filename: PathName<'_>, #[default(false)] use_include_path: bool) -> Result<OrFalse<Array>> {
    let Some(stream) = open(vm, &filename, b"rb", use_include_path)? else { return Ok(OrFalse::FALSE) };
    let contents = stream.read_to_end(vm, usize::MAX)?;
    stream.close(vm)?;
    Ok(OrFalse::some(contents.split_inclusive(|&byte| byte == b'\n').collect()))
}

#[php_function]
fn readgzfile(vm: &mut Vm, filename: PathName<'_>, #[default(false)] use_include_path: bool) -> Result<OrFalse<i64>> {
    open(vm, &filename, b"rb", use_include_path)?.map(|stream| fpassthru(vm, stream)).transpose().map(OrFalse)
}
