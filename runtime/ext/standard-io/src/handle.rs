//! Opening, reading, writing and moving through a stream.

use howdah_vm::*;

use crate::argument::{non_negative, positive};
use crate::constants::SEEK_SET;
use crate::problem::fail;
use crate::{Handle, PathName, wrapper};

pub const FUNCTIONS: &[Builtin] = functions![
    fopen, fclose, fread, fgets, fgetc, stream_get_line, stream_get_contents, fpassthru, feof, fwrite,
    fwrite as "fputs", stream_copy_to_stream, fflush, fseek, ftell, rewind, ftruncate,
];

#[php_function(returns = "")]
fn fopen(
    vm: &mut Vm,
    filename: PathName<'_>,
    mode: &[u8],
    #[default(false)] use_include_path: bool,
    #[default(null)] context: Option<&Resource>,
) -> Result<OrFalse<Resource>> {
    Ok(wrapper::open(vm, &filename, mode, use_include_path, context)?.map(|stream| stream.resource).into())
}

#[php_function]
pub fn fclose(vm: &mut Vm, stream: Handle) -> Result<bool> {
    if stream.device.is_directory() {
        return fail(vm, "cannot close the provided stream, as it must not be manually closed");
    }
    stream.close(vm).map(|()| true)
}

#[php_function]
pub fn fread(vm: &mut Vm, stream: Handle, length: i64) -> Result<OrFalse<Str>> {
    stream.read(vm, positive(2, length)?).map(OrFalse)
}

#[php_function]
pub fn fgets(vm: &mut Vm, stream: Handle, #[default(null)] length: Option<i64>) -> Result<OrFalse<Str>> {
    let limit = length.map_or(Ok(usize::MAX), |length| positive(2, length))? - 1;
    stream.read_line(vm, limit).map(OrFalse)
}

#[php_function]
pub fn fgetc(vm: &mut Vm, stream: Handle) -> Result<OrFalse<Str>> {
    Ok(stream.read(vm, 1)?.filter(|byte| !byte.is_empty()).into())
}

#[php_function]
fn stream_get_line(vm: &mut Vm, stream: Handle, length: i64, #[default("")] ending: &[u8]) -> Result<OrFalse<Str>> {
    let limit = if length == 0 { crate::stream::DEFAULT_CHUNK_SIZE } else { non_negative(2, length)? };
    stream.read_record(vm, ending, limit).map(OrFalse)
}

/// Seeks, or warns.
pub fn start_at(vm: &mut Vm, stream: &Handle, offset: i64, whence: i64) -> Result<bool> {
    if whence == SEEK_SET && offset == stream.position.get() || stream.seek(vm, offset, whence)? {
        return Ok(true);
    }
    fail(vm, format!("Failed to seek to position {offset} in the stream"))
}

#[php_function]
fn stream_get_contents(
    vm: &mut Vm,
    stream: Handle,
    #[default(null)] length: Option<i64>,
    #[default(-1)] offset: i64,
) -> Result<OrFalse<Str>> {
    if length.is_some_and(|length| length < -1) {
        return Err(argument_error(2, "must be greater than or equal to -1"));
    }
    if offset >= 0 && !start_at(vm, &stream, offset, SEEK_SET)? {
        return Ok(OrFalse::FALSE);
    }
    stream.read_to_end(vm, length.unwrap_or(-1) as usize).map(OrFalse::some)
}

#[php_function]
pub fn fpassthru(vm: &mut Vm, stream: Handle) -> Result<i64> {
    let count = stream.pour(vm, usize::MAX, |vm, piece| vm.echo(piece).map(|()| true))?;
    Ok(count.map_or(-1, |count| count as i64))
}

#[php_function]
pub fn feof(vm: &mut Vm, stream: Handle) -> Result<bool> {
    stream.is_at_end(vm)
}

#[php_function]
pub fn fwrite(
    vm: &mut Vm,
    stream: Handle,
    data: &[u8],
    #[default(null)] length: Option<i64>,
) -> Result<OrFalse<usize>> {
    let length = length.map_or(data.len(), |length| data.len().min(length.max(0) as usize));
    stream.write(vm, &data[..length]).map(OrFalse)
}

pub fn transfer(vm: &mut Vm, from: &Handle, to: &Handle, limit: usize) -> Result<Option<usize>> {
    from.pour(vm, limit, |vm, piece| Ok(to.write(vm, piece)? == Some(piece.len())))
}

#[php_function]
fn stream_copy_to_stream(
    vm: &mut Vm,
    from: Handle,
    to: Handle,
    #[default(null)] length: Option<i64>,
    #[default(0)] offset: i64,
) -> Result<OrFalse<usize>> {
    if offset > 0 && !start_at(vm, &from, offset, SEEK_SET)? {
        return Ok(OrFalse::FALSE);
    }
    transfer(vm, &from, &to, length.unwrap_or(-1) as usize).map(OrFalse)
}

#[php_function]
fn fflush(vm: &mut Vm, stream: Handle) -> Result<bool> {
    stream.flush(vm)
}

#[php_function]
pub fn fseek(vm: &mut Vm, stream: Handle, offset: i64, #[default(SEEK_SET)] whence: i64) -> Result<i64> {
    Ok(if stream.seek(vm, offset, whence)? { 0 } else { -1 })
}

#[php_function]
pub fn ftell(stream: Handle) -> OrFalse<i64> {
    Some(stream.position.get()).filter(|&position| position >= 0).into()
}

#[php_function]
pub fn rewind(vm: &mut Vm, stream: Handle) -> Result<bool> {
    stream.seek(vm, 0, SEEK_SET)
}

#[php_function]
fn ftruncate(vm: &mut Vm, stream: Handle, size: i64) -> Result<bool> {
    match stream.truncate(vm, non_negative(2, size)?)? {
        Some(succeeded) => Ok(succeeded),
        None => fail(vm, "Can't truncate this stream!"),
    }
}
