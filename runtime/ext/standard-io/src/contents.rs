//! Whole files at once.

use howdah_ext_standard_strings::present_digest;
use howdah_vm::*;

use crate::argument::non_negative;
use crate::constants::*;
use crate::handle::{fpassthru, start_at, transfer};
use crate::problem::fail;
use crate::stream::{DETECT_LINE_ENDINGS, first_line_ending};
use crate::wrapper::{Wrapper, locate, with_stream};
use crate::{Handle, PathName, control, status};

pub const FUNCTIONS: &[Builtin] =
    functions![file_get_contents, file_put_contents, file, readfile, copy, md5_file, sha1_file];

#[php_function]
pub fn file_get_contents(
    vm: &mut Vm,
    filename: PathName<'_>,
    #[default(false)] use_include_path: bool,
    #[default(null)] context: Option<&Resource>,
    #[default(0)] offset: i64,
    #[default(null)] length: Option<i64>,
) -> Result<OrFalse<Str>> {
    let limit = length.map_or(Ok(usize::MAX), |length| non_negative(5, length))?;
    with_stream(vm, &filename, b"rb", use_include_path, context, |vm, stream| {
        if offset != 0 && !start_at(vm, stream, offset, if offset > 0 { SEEK_SET } else { SEEK_END })? {
            return Ok(None);
        }
        stream.read_to_end(vm, limit).map(Some)
    })
}

#[php_function]
fn file_put_contents(
    vm: &mut Vm,
    filename: PathName<'_>,
    data: &Value,
    #[default(0)] flags: i64,
    #[default(null)] context: Option<&Resource>,
) -> Result<OrFalse<usize>> {
    let source =
        data.as_resource().map(|it| Handle::of(it).ok_or_else(|| crate::argument::invalid_resource(vm, "stream")));
    let source = source.transpose()?;
    let (appends, locks) = (flags & FILE_APPEND != 0, flags & LOCK_EX != 0);
    if locks && !appends && memchr::memmem::find(&filename, b"://").is_some() && !filename.starts_with(b"file://") {
        return fail(vm, "Exclusive locks may only be set for regular files");
    }
    // A file that is to be locked must not be emptied before it is.
    let mode = if appends {
        b"ab"
    } else if locks {
        b"cb"
    } else {
        b"wb"
    };
    with_stream(vm, &filename, mode, flags & FILE_USE_INCLUDE_PATH != 0, context, |vm, stream| {
        if locks && control::lock(vm, stream, LOCK_EX)?.is_err() {
            return fail(vm, "Exclusive locks are not supported for this stream");
        }
        if locks && !appends {
            stream.truncate(vm, 0)?;
        }
        if let Some(source) = &source {
            return transfer(vm, source, stream, usize::MAX);
        }
        let text = match data.view() {
            View::Array(parts) => parts.values().try_fold(Str::empty(), |mut text, part| {
                text.push(&part.plain().to_str(vm)?);
                Ok::<_, Thrown>(text)
            })?,
            View::Object(object) if object.class().method(b"__tostring").is_none() => return Ok(None),
            _ => data.to_str(vm)?,
        };
        match stream.write(vm, &text)? {
            Some(count) if count < text.len() => {
                fail(vm, format!("Only {count} of {} bytes written, possibly out of free disk space", text.len()))
            }
            outcome => Ok(outcome),
        }
    })
}

#[php_function]
fn file(
    vm: &mut Vm,
    filename: PathName<'_>,
    #[default(0)] flags: i64,
    #[default(null)] context: Option<&Resource>,
) -> Result<OrFalse<Array>> {
    if flags & !(FILE_USE_INCLUDE_PATH | FILE_IGNORE_NEW_LINES | FILE_SKIP_EMPTY_LINES | FILE_NO_DEFAULT_CONTEXT) != 0 {
        return Err(argument_error(2, "must be a valid flag value"));
    }
    let text = file_get_contents(vm, filename, flags & FILE_USE_INCLUDE_PATH != 0, context, 0, None)?;
    let Some(text) = text.0 else { return Ok(OrFalse::FALSE) };
    let detected = vm.ini_bool(DETECT_LINE_ENDINGS.name).then(|| first_line_ending(&text));
    let ending = detected.flatten().unwrap_or(b'\n');
    let lines = text.split_inclusive(|&byte| byte == ending).map(|line| match line {
        _ if flags & FILE_IGNORE_NEW_LINES == 0 => line,
        [content @ .., b'\r', b'\n'] => content,
        [content @ .., last] if *last == ending => content,
        _ => line,
    });
    Ok(OrFalse::some(
        lines.filter(|line| flags & FILE_SKIP_EMPTY_LINES == 0 || !line.is_empty()).map(Value::from).collect(),
    ))
}

#[php_function]
fn readfile(
    vm: &mut Vm,
    filename: PathName<'_>,
    #[default(false)] use_include_path: bool,
    #[default(null)] context: Option<&Resource>,
) -> Result<OrFalse<i64>> {
    with_stream(vm, &filename, b"rb", use_include_path, context, |vm, stream| fpassthru(vm, stream.clone()).map(Some))
}

#[php_function]
pub fn copy(
    vm: &mut Vm,
    from: PathName<'_>,
    to: PathName<'_>,
    #[default(null)] context: Option<&Resource>,
) -> Result<bool> {
    if let Some((Wrapper::Files, path)) = locate(vm, &from)?
        && !vm.check_base_directories(path)?
    {
        return Ok(false);
    }
    if let Some(source) = status::quietly(vm, &from)? {
        if source.is(libc::S_IFDIR) {
            return fail(vm, "The first argument to copy() function cannot be a directory");
        }
        match status::quietly(vm, &to)? {
            Some(target) if target.is(libc::S_IFDIR) => {
                return fail(vm, "The second argument to copy() function cannot be a directory");
            }
            Some(target) if target.is_same_file(&source) => return Ok(false),
            _ => {}
        }
    }
    let copied = with_stream(vm, &from, b"rb", false, context, |vm, source| {
        Ok(with_stream(vm, &to, b"wb", false, context, |vm, target| transfer(vm, source, target, usize::MAX))?.0)
    })?;
    Ok(copied.0.is_some())
}

fn digest_file(vm: &mut Vm, filename: &[u8], algorithm: &[u8], binary: bool) -> Result<OrFalse<Str>> {
    with_stream(vm, filename, b"rb", false, None, |vm, stream| {
        let Some(algorithm) = howdah_digest::Algorithm::named(algorithm) else { return Ok(None) };
        let mut hasher = algorithm.start(&Default::default());
        let count = stream.pour(vm, usize::MAX, |_, piece| {
            hasher.update(piece);
            Ok(true)
        })?;
        Ok(count.map(|_| present_digest(&hasher.finish(), binary)))
    })
}

#[php_function]
fn md5_file(vm: &mut Vm, filename: PathName<'_>, #[default(false)] binary: bool) -> Result<OrFalse<Str>> {
    digest_file(vm, &filename, b"md5", binary)
}

#[php_function]
fn sha1_file(vm: &mut Vm, filename: PathName<'_>, #[default(false)] binary: bool) -> Result<OrFalse<Str>> {
    digest_file(vm, &filename, b"sha1", binary)
}
