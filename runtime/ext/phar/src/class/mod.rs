//! `Phar`, `PharData` and `PharFileInfo`.
//!
//! Their objects are SPL's, at a `phar://` URL, and have no state of their own: the URL leads to the archive.

mod contents;
mod conversion;
mod file_info;
mod properties;
mod statics;
mod transfer;

use contents::Contents;
use conversion::Conversion;
use howdah_ext_standard_io::PathName;
use howdah_vm::*;
use properties::Properties;
use statics::Statics;
use transfer::Transfer;

use crate::Settle;
use crate::archive::{Archive, Packing};
use crate::format::Format;
use crate::registry::{self, Shared};

pub const CLASSES: &[BuiltinClass] =
    &[subclass!("PharException" extends "Exception"), Phar::CLASS, PharData::CLASS, file_info::PharFileInfo::CLASS];

const BAD_CALL: &str = "BadMethodCallException";
const UNEXPECTED: &str = "UnexpectedValueException";
const WRITES_DISABLED: &str = "Write operations disabled by the php.ini setting phar.readonly";
const READ_ONLY: &str = "Cannot write out phar archive, phar is read-only";

const GZ: i64 = 0x1000;
const BZ2: i64 = 0x2000;
const DEFAULT_FLAGS: i64 = 4096 | 8192;

/// Calls a method as one of SPL's classes has it, whatever a subclass has put in its place.
fn call_spl<const N: usize>(
    vm: &mut Vm,
    object: &Object,
    class: &str,
    method: &str,
    arguments: [Value; N],
) -> Result<Value> {
    let function = vm.class(class)?.method(method.as_bytes());
    vm.call_on(
        object,
        function.ok_or_else(|| error(format!("Call to undefined method {class}::{method}()")))?,
        arguments,
    )
}

/// The archive that an object is in, and the name in it. `getter` is SPL's method for the URL.
fn place(vm: &mut Vm, object: &Object, getter: &str) -> Result<Option<(Shared, Str)>> {
    let url = call_spl(vm, object, "SplFileInfo", getter, [])?.to_str(vm)?;
    registry::locate(vm, &url).or_throw(UNEXPECTED)
}

fn archive(vm: &mut Vm, phar: &Object) -> Result<Shared> {
    let found = place(vm, phar, "getPath")?;
    Ok(found.ok_or_else(|| exception(BAD_CALL, "Cannot call method on an uninitialized Phar object"))?.0)
}

fn inspect<T>(vm: &mut Vm, phar: &Object, look: impl FnOnce(&Archive) -> T) -> Result<T> {
    archive(vm, phar).map(|archive| look(&archive.borrow()))
}

/// Throws if `phar.readonly` protects the archive.
fn writable(vm: &mut Vm, phar: &Object, class: &'static str, complaint: &str) -> Result<Shared> {
    Some(archive(vm, phar)?)
        .filter(|archive| !archive.borrow().is_locked(vm))
        .ok_or_else(|| exception(class, complaint))
}

/// Changes an archive, and writes it.
fn edit(vm: &mut Vm, archive: &Shared, change: impl FnOnce(&mut Archive) -> Result<()>) -> Result<()> {
    change(&mut archive.borrow_mut())?;
    registry::save(vm, archive).or_throw("PharException")
}

/// `what` is that which would be compressed.
fn packing(compression: i64, what: &str) -> Result<Packing> {
    match compression {
        GZ => Ok(Packing::Deflate),
        BZ2 => Err(exception(BAD_CALL, format!("Cannot compress {what} with bz2, enable ext/bz2 in php.ini"))),
        _ => Err(exception(BAD_CALL, "Unknown compression specified, please pass one of Phar::GZ or Phar::BZ2")),
    }
}

fn call_function<const N: usize>(vm: &mut Vm, name: &str, arguments: [Value; N]) -> Result<Value> {
    let function =
        vm.find_function(name.as_bytes()).ok_or_else(|| error(format!("Call to undefined function {name}()")))?;
    vm.call(&Callable::new(function, Value::NULL), arguments)
}

fn serialize(vm: &mut Vm, metadata: &Value) -> Result<Str> {
    call_function(vm, "serialize", [metadata.clone()])?.to_str(vm)
}

/// Metadata becomes objects only when a script asks for it.
fn unserialize(vm: &mut Vm, metadata: Str, options: &Array) -> Result<Value> {
    if metadata.is_empty() {
        Ok(Value::NULL)
    } else {
        call_function(vm, "unserialize", [metadata.into(), options.into()])
    }
}

/// `format` is for an archive of data that is yet to be written, and `None` for one that can be run.
fn construct(
    vm: &mut Vm,
    this: &Object,
    path: &[u8],
    flags: i64,
    alias: Option<&Str>,
    format: Option<i64>,
) -> Result<()> {
    if place(vm, this, "getPath")?.is_some() {
        return Err(exception(BAD_CALL, "Cannot call constructor twice"));
    }
    // `getChildren` passes the URL of a directory.
    let (archive, directory) = match registry::locate(vm, path).or_throw(UNEXPECTED)? {
        Some(found) => found,
        None => {
            let path = registry::strip_scheme(path).unwrap_or(path);
            (registry::load_or_create(vm, path, format.is_some()).or_throw(UNEXPECTED)?, Str::empty())
        }
    };
    let (path, url) = (archive.borrow().path.clone(), archive.borrow().url_of(&directory));
    match (archive.borrow().is_data, format) {
        (true, None) => {
            return Err(exception(UNEXPECTED, "Phar class can only be used for executable tar and zip archives"));
        }
        (false, Some(_)) => {
            return Err(exception(
                UNEXPECTED,
                "PharData class can only be used for non-executable tar and zip archives",
            ));
        }
        _ => {}
    }
    if let Some(alias) = alias.filter(|alias| !alias.is_empty()) {
        statics::add_alias(vm, &path, alias).or_throw(UNEXPECTED)?;
    }
    if !registry::is_file(vm, &path) {
        let mut archive = archive.borrow_mut();
        archive.alias = alias.cloned().or(archive.alias.take());
        if format == Some(Format::Zip as i64) {
            archive.format = Format::Zip;
        }
    }
    call_spl(vm, this, "RecursiveDirectoryIterator", "__construct", [url.into(), flags.into()])?;
    call_spl(vm, this, "SplFileInfo", "setInfoClass", ["PharFileInfo".into()]).map(drop)
}

/// An archive of data may be one of many that a script unpacks, so its memory is given back. It can be read again.
fn release(vm: &mut Vm, this: &Object) -> Result<()> {
    let url = call_spl(vm, this, "SplFileInfo", "getPath", [])?.to_str(vm)?;
    let Some(archive) = registry::strip_scheme(&url).and_then(|path| registry::known(vm, path)) else { return Ok(()) };
    let archive = archive.borrow();
    if archive.is_data && !archive.is_buffering && archive.signer.is_none() && registry::is_file(vm, &archive.path) {
        registry::forget(vm, &archive.path);
    }
    Ok(())
}

struct Phar;

#[php_class(
    "class Phar extends RecursiveDirectoryIterator implements Countable, ArrayAccess {
        const int BZ2 = 8192, GZ = 4096, NONE = 0, PHAR = 1, TAR = 2, ZIP = 3, COMPRESSED = 61440, PHP = 0, PHPS = 1;
        const int MD5 = 1, OPENSSL = 16, OPENSSL_SHA256 = 17, OPENSSL_SHA512 = 18, SHA1 = 2, SHA256 = 3, SHA512 = 4;
    }",
    methods = Contents,
    methods = Transfer,
    methods = Conversion,
    methods = Properties,
    methods = Statics,
    tentative
)]
impl Phar {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        filename: PathName<'_>,
        #[default(DEFAULT_FLAGS, php = "FilesystemIterator::SKIP_DOTS | FilesystemIterator::UNIX_PATHS")] flags: i64,
        #[default(null)] alias: Option<&Str>,
    ) -> Result<()> {
        construct(vm, this, &filename, flags, alias, None)
    }

    fn __destruct(vm: &mut Vm, this: &Object) -> Result<()> {
        release(vm, this)
    }
}

struct PharData;

#[php_class(
    "class PharData extends RecursiveDirectoryIterator implements Countable, ArrayAccess",
    methods = Contents,
    methods = Transfer,
    methods = Conversion,
    methods = Properties,
    methods = Statics,
    tentative
)]
impl PharData {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        filename: PathName<'_>,
        #[default(DEFAULT_FLAGS, php = "FilesystemIterator::SKIP_DOTS | FilesystemIterator::UNIX_PATHS")] flags: i64,
        #[default(null)] alias: Option<&Str>,
        #[default(0)] format: i64,
    ) -> Result<()> {
        construct(vm, this, &filename, flags, alias, Some(format))
    }

    fn __destruct(vm: &mut Vm, this: &Object) -> Result<()> {
        release(vm, this)
    }
}
