//! `SplFileObject` and `SplTempFileObject`.

use howdah_ext_standard_io::{Handle, PathName, context, control, formatted, handle, status, wrapper};
use howdah_ext_standard_strings::{csv, scanf};
use howdah_text::csv::Dialect;
use howdah_vm::*;

use crate::{Entry, failure, pathname};

pub const CLASSES: &[BuiltinClass] = &[FileObject::CLASS, TempFileObject::CLASS];

const DROP_NEW_LINE: i64 = 1;
const READ_AHEAD: i64 = 2;
const SKIP_EMPTY: i64 = 4;
const READ_CSV: i64 = 8;

pub struct OpenFile {
    stream: Handle,
    pub mode: Str,
    pub dialect: Dialect,
    has_chosen_escape: bool,
    flags: i64,
    /// 0 for no limit.
    longest_line: usize,
    /// A line or a record, once it has been read.
    current: Option<Value>,
    /// The line from which the current record was made.
    record_text: Str,
    line_number: i64,
}

/// `access` must run no PHP code.
fn with<T>(object: &Object, access: impl FnOnce(&mut OpenFile) -> T) -> Result<T> {
    let not_constructed = || error("The parent constructor was not called: the object is in an invalid state");
    object.state_mut::<Entry>()?.file.as_mut().map(access).ok_or_else(not_constructed)
}

fn stream(object: &Object) -> Result<Handle> {
    with(object, |file| file.stream.clone())
}

fn has_flag(object: &Object, flag: i64) -> Result<bool> {
    with(object, |file| file.flags & flag != 0)
}

pub fn open(
    vm: &mut Vm,
    object: &Object,
    path: &[u8],
    mode: &Str,
    search: bool,
    context: Option<&Resource>,
) -> Result<()> {
    if stream(object).is_ok() {
        return Err(error("Cannot call constructor twice"));
    }
    if status::is_dir(vm, path)? {
        return Err(exception("LogicException", "Cannot use SplFileObject with directories"));
    }
    let context = context::or_default(vm, context)?;
    let stream = wrapper::try_open(vm, path, mode, search.into(), Some(&context))?
        .map_err(|reason| failure(vm, "RuntimeException", path, &format!("Failed to open stream: {reason}")))?;
    let found = if search { wrapper::search_include_path(vm, path)? } else { None };
    let mut entry = object.state_mut::<Entry>()?;
    entry.pathname = Some(found.unwrap_or_else(|| path.into()));
    entry.file = Some(OpenFile {
        stream,
        mode: mode.clone(),
        dialect: Dialect { separator: b',', enclosure: b'"', escape: Some(b'\\') },
        has_chosen_escape: false,
        flags: 0,
        longest_line: 0,
        current: None,
        record_text: Str::empty(),
        line_number: 0,
    });
    Ok(())
}

fn without_line_break(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\n").map_or(line, |line| line.strip_suffix(b"\r").unwrap_or(line))
}

/// The next line as it is in the file. The one that it replaces is counted.
fn read_raw(vm: &mut Vm, object: &Object) -> Result<Option<Str>> {
    let (stream, longest, previous) =
        with(object, |file| (file.stream.clone(), file.longest_line, file.current.take()))?;
    if stream.is_at_end(vm)? {
        return Ok(None);
    }
    with(object, |file| file.line_number += i64::from(previous.is_some()))?;
    Ok(Some(stream.read_line(vm, if longest == 0 { usize::MAX } else { longest })?.unwrap_or_default()))
}

fn read_text(vm: &mut Vm, object: &Object) -> Result<Option<Str>> {
    let drops_break = has_flag(object, DROP_NEW_LINE)?;
    let line = read_raw(vm, object)?.map(|line| if drops_break { without_line_break(&line).into() } else { line });
    with(object, |file| file.current = line.clone().map(Value::from)).map(|()| line)
}

fn require_text(vm: &mut Vm, object: &Object) -> Result<Str> {
    let path = pathname(object)?;
    read_text(vm, object)?.ok_or_else(|| exception("RuntimeException", format!("Cannot read from file {path}")))
}

fn read_record(vm: &mut Vm, object: &Object, dialect: Dialect) -> Result<Option<Array>> {
    while let Some(line) = read_raw(vm, object)? {
        let content = if has_flag(object, DROP_NEW_LINE)? { without_line_break(&line) } else { &line };
        if content.is_empty() && has_flag(object, SKIP_EMPTY)? {
            with(object, |file| file.current = Some("".into()))?;
            continue;
        }
        let record = formatted::read_record(vm, &stream(object)?, &line, dialect)?;
        return with(object, |file| (file.current, file.record_text) = (Some(record.clone().into()), line))
            .map(|()| Some(record));
    }
    Ok(None)
}

/// Reads what iteration gives next, and tells whether there was any.
fn read_item(vm: &mut Vm, object: &Object) -> Result<bool> {
    if has_flag(object, READ_CSV)? {
        return Ok(read_record(vm, object, with(object, |file| file.dialect)?)?.is_some());
    }
    if object.class().method(b"getcurrentline").is_some_and(|method| !method.is_builtin()) {
        if stream(object)?.is_at_end(vm)? {
            return Ok(false);
        }
        with(object, |file| file.current.take())?;
        let line = vm.call_method(object, "getCurrentLine", [])?;
        if line.as_str().is_none() {
            let (class, returned) = (object.class(), line.value_name());
            return Err(type_error(format!(
                "{class}::getCurrentLine(): Return value must be of type string, {returned} returned"
            )));
        }
        let replaced = with(object, |file| file.current.replace(line))?;
        return with(object, |file| file.line_number += i64::from(replaced.is_some())).map(|()| true);
    }
    while let Some(line) = read_text(vm, object)? {
        if !(line.is_empty() && has_flag(object, SKIP_EMPTY)?) {
            return Ok(true);
        }
        with(object, |file| file.current = None)?;
    }
    Ok(false)
}

/// The file's dialect, with whatever a call has given in its place.
fn dialect(vm: &mut Vm, object: &Object, position: u32, given: [Option<&[u8]>; 3]) -> Result<Dialect> {
    let (own, has_chosen_escape) = with(object, |file| (file.dialect, file.has_chosen_escape))?;
    let [separator, enclosure, escape] = given;
    let dialect = csv::dialect(
        vm,
        position,
        separator.unwrap_or(&[own.separator]),
        enclosure.unwrap_or(&[own.enclosure]),
        escape.or(Some(own.escape.as_slice())),
    )?;
    if escape.is_none() && !has_chosen_escape {
        vm.function_deprecated(
            "the $escape parameter must be provided, as its default value will change, \
             either explicitly or via SplFileObject::setCsvControl()",
        )?;
    }
    Ok(dialect)
}

struct FileObject;

#[php_class(
    "class SplFileObject extends SplFileInfo implements RecursiveIterator, SeekableIterator {
        const int DROP_NEW_LINE = 1, READ_AHEAD = 2, SKIP_EMPTY = 4, READ_CSV = 8;
    }",
    tentative,
    uncloneable
)]
impl FileObject {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        filename: PathName<'_>,
        #[default("r")] mode: &Str,
        #[default(false)] use_include_path: bool,
        #[default(null)] context: Option<&Resource>,
    ) -> Result<()> {
        open(vm, this, &filename, mode, use_include_path, context)
    }

    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        if handle::fseek(vm, stream(this)?, 0, 0)? != 0 {
            return Err(exception("RuntimeException", format!("Cannot rewind file {}", pathname(this)?)));
        }
        with(this, |file| file.line_number = -1)?;
        Self::next(vm, this)
    }

    fn eof(vm: &mut Vm, this: &Object) -> Result<bool> {
        stream(this)?.is_at_end(vm)
    }

    fn valid(vm: &mut Vm, this: &Object) -> Result<bool> {
        if has_flag(this, READ_AHEAD)? { with(this, |file| file.current.is_some()) } else { Ok(!Self::eof(vm, this)?) }
    }

    fn fgets(vm: &mut Vm, this: &Object) -> Result<Str> {
        with(this, |file| file.current.take())?;
        let line = require_text(vm, this)?;
        with(this, |file| file.line_number += 1).map(|()| line)
    }

    fn fread(vm: &mut Vm, this: &Object, length: i64) -> Result<OrFalse<Str>> {
        if length <= 0 {
            return Err(argument_error(1, "must be greater than 0"));
        }
        handle::fread(vm, stream(this)?, length)
    }

    fn fgetcsv(
        vm: &mut Vm,
        this: &Object,
        #[optional("\",\"")] separator: Option<&[u8]>,
        #[optional("'\"'")] enclosure: Option<&[u8]>,
        #[optional("\"\\\\\"")] escape: Option<&[u8]>,
    ) -> Result<OrFalse<Array>> {
        let dialect = dialect(vm, this, 1, [separator, enclosure, escape])?;
        read_record(vm, this, dialect).map(OrFalse)
    }

    fn fputcsv(
        vm: &mut Vm,
        this: &Object,
        fields: &Array,
        #[optional("\",\"")] separator: Option<&[u8]>,
        #[optional("'\"'")] enclosure: Option<&[u8]>,
        #[optional("\"\\\\\"")] escape: Option<&[u8]>,
        #[default("\n")] eol: &[u8],
    ) -> Result<OrFalse<usize>> {
        let dialect = dialect(vm, this, 2, [separator, enclosure, escape])?;
        formatted::write_record(vm, &stream(this)?, fields, dialect, eol)
    }

    fn set_csv_control(
        vm: &mut Vm,
        this: &Object,
        #[default(",")] separator: &[u8],
        #[default("\"")] enclosure: &[u8],
        #[optional("\"\\\\\"")] escape: Option<&[u8]>,
    ) -> Result<()> {
        let dialect = csv::dialect(vm, 1, separator, enclosure, escape)?;
        with(this, |file| (file.dialect, file.has_chosen_escape) = (dialect, escape.is_some()))
    }

    fn get_csv_control(this: &Object) -> Result<Array> {
        let Dialect { separator, enclosure, escape } = with(this, |file| file.dialect)?;
        Ok([&[separator], &[enclosure], escape.as_slice()].into_iter().map(Value::from).collect())
    }

    fn flock(vm: &mut Vm, this: &Object, operation: i64, #[default(null)] would_block: Option<&Ref>) -> Result<bool> {
        if operation & 3 == 0 {
            return Err(argument_error(1, "must be one of LOCK_SH, LOCK_EX, or LOCK_UN"));
        }
        control::flock(vm, stream(this)?, operation, would_block)
    }

    fn fflush(vm: &mut Vm, this: &Object) -> Result<bool> {
        stream(this)?.flush(vm)
    }

    fn ftell(this: &Object) -> Result<OrFalse<i64>> {
        stream(this).map(handle::ftell)
    }

    fn fseek(vm: &mut Vm, this: &Object, offset: i64, #[default(0, php = "SEEK_SET")] whence: i64) -> Result<i64> {
        with(this, |file| file.current.take())?;
        handle::fseek(vm, stream(this)?, offset, whence)
    }

    fn fgetc(vm: &mut Vm, this: &Object) -> Result<OrFalse<Str>> {
        let byte = handle::fgetc(vm, stream(this)?)?;
        with(this, |file| {
            file.line_number += i64::from(byte.0.as_ref().is_some_and(|byte| byte == "\n"));
            file.current.take()
        })?;
        Ok(byte)
    }

    fn fpassthru(vm: &mut Vm, this: &Object) -> Result<i64> {
        handle::fpassthru(vm, stream(this)?)
    }

    #[php(returns = "array|int|null")]
    fn fscanf(vm: &mut Vm, this: &Object, format: &[u8], #[by_reference] vars: &[Value]) -> Result<Value> {
        let line = require_text(vm, this)?;
        scanf::sscanf(vm, &line, format, vars)
    }

    fn fwrite(vm: &mut Vm, this: &Object, data: &[u8], #[default(null)] length: Option<i64>) -> Result<OrFalse<usize>> {
        handle::fwrite(vm, stream(this)?, data, length)
    }

    #[php(returns = "array")]
    fn fstat(vm: &mut Vm, this: &Object) -> Result<OrFalse<Array>> {
        status::fstat(vm, stream(this)?)
    }

    fn ftruncate(vm: &mut Vm, this: &Object, size: i64) -> Result<bool> {
        let size = usize::try_from(size).map_err(|_| argument_error(1, "must be greater than or equal to 0"))?;
        let path = pathname(this)?;
        stream(this)?
            .truncate(vm, size)?
            .ok_or_else(|| exception("LogicException", format!("Can't truncate file {path}")))
    }

    #[php(returns = "array|string|false")]
    fn current(vm: &mut Vm, this: &Object) -> Result<Value> {
        if with(this, |file| file.current.is_none())? {
            read_item(vm, this)?;
        }
        with(this, |file| file.current.clone().unwrap_or(Value::FALSE))
    }

    fn key(this: &Object) -> Result<i64> {
        with(this, |file| file.line_number)
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        with(this, |file| file.current.take())?;
        if has_flag(this, READ_AHEAD)? {
            read_item(vm, this)?;
        }
        with(this, |file| file.line_number += 1)
    }

    fn set_flags(this: &Object, flags: i64) -> Result<()> {
        with(this, |file| file.flags = flags)
    }

    fn get_flags(this: &Object) -> Result<i64> {
        with(this, |file| file.flags & (DROP_NEW_LINE | READ_AHEAD | SKIP_EMPTY | READ_CSV))
    }

    fn set_max_line_len(this: &Object, max_length: i64) -> Result<()> {
        let length =
            usize::try_from(max_length).map_err(|_| argument_error(1, "must be greater than or equal to 0"))?;
        with(this, |file| file.longest_line = length)
    }

    fn get_max_line_len(this: &Object) -> Result<usize> {
        with(this, |file| file.longest_line)
    }

    #[php(returns = "false")]
    fn has_children(_this: &Object) -> bool {
        false
    }

    #[php(returns = "null")]
    fn get_children(_this: &Object) {}

    fn seek(vm: &mut Vm, this: &Object, line: i64) -> Result<()> {
        if line < 0 {
            return Err(argument_error(1, "must be greater than or equal to 0"));
        }
        Self::rewind(vm, this)?;
        for _ in 0..line {
            if !read_item(vm, this)? {
                return Ok(());
            }
        }
        if line > 0 && !has_flag(this, READ_AHEAD)? { Self::next(vm, this) } else { Ok(()) }
    }

    fn get_current_line(vm: &mut Vm, this: &Object) -> Result<Str> {
        Self::fgets(vm, this)
    }

    #[php(name = "__toString", firm)]
    fn as_text(vm: &mut Vm, this: &Object) -> Result<Str> {
        let text = |file: &mut OpenFile| Some(file.current.as_ref()?.as_str().unwrap_or(&file.record_text).clone());
        with(this, text)?.map_or_else(|| require_text(vm, this), Ok)
    }
}

struct TempFileObject;

#[php_class("class SplTempFileObject extends SplFileObject {}")]
impl TempFileObject {
    fn __construct(vm: &mut Vm, this: &Object, #[optional("2 * 1024 * 1024")] max_memory: Option<i64>) -> Result<()> {
        let url = match max_memory {
            None => "php://temp".to_owned(),
            Some(..0) => "php://memory".to_owned(),
            Some(limit) => format!("php://temp/maxmemory:{limit}"),
        };
        open(vm, this, url.as_bytes(), &"wb".into(), false, None)
    }
}
