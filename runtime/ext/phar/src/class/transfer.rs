//! The methods that move whole trees of files into and out of an archive.

use std::fs::{self, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;

use howdah_ext_standard_io::{Handle, status};

use super::contents::{read_file, read_stream};
use super::*;
use crate::Attempt;
use crate::archive::{Entry, MAGIC_DIRECTORY, is_within, normalize, split_name};

/// Absolute, but with links left alone. A URL stays as it is.
fn absolute(vm: &Vm, path: &[u8]) -> Str {
    let start = match path {
        _ if crate::contains(path, "://") => return path.into(),
        [b'/', ..] => b"",
        _ => vm.request.environment.directory.as_os_str().as_bytes(),
    };
    Str::concat(&[b"/", &normalize(&[start, b"/", path].concat())])
}

/// What an iterator's key and value ask to add: its name, where it comes from, and the entry. `None` for a directory.
fn to_addition(
    vm: &mut Vm,
    iterator: &Class,
    key: &Value,
    value: &Value,
    base: Option<&Str>,
) -> Result<Option<(Str, Str, Entry)>> {
    let complain = |class, what: &str| exception(class, format!("Iterator {iterator} {what}"));
    let key_as_name =
        || key.as_str().cloned().ok_or_else(|| complain(UNEXPECTED, "returned an invalid key (must return a string)"));
    let file_info = vm.class("SplFileInfo")?;
    let path = match value.view() {
        View::String(path) => path.clone(),
        View::Resource(resource) if let Some(stream) = Handle::of(resource) => {
            return Ok(Some((key_as_name()?, "[stream]".into(), read_stream(vm, &stream)?)));
        }
        View::Object(info) if info.class().is_a(file_info) => {
            base.ok_or_else(|| {
                complain(BAD_CALL, "returns an SplFileInfo object, so base directory must be specified")
            })?;
            vm.call_method(info, "getPathname", [])?.to_str(vm)?
        }
        _ => {
            return Err(complain(
                UNEXPECTED,
                "returned an invalid value (must return a string, a stream, or an SplFileInfo object)",
            ));
        }
    };
    if status::is_dir(vm, &path)? {
        return Ok(None);
    }
    let source = absolute(vm, &path);
    let name = match base {
        None => key_as_name()?,
        Some(base) if *base == "/" || is_within(&source, base) => Str::new(&source[base.len()..]),
        Some(base) => {
            return Err(complain(
                UNEXPECTED,
                &format!("returned a path \"{source}\" that is not in the base directory \"{base}\""),
            ));
        }
    };
    let unreadable = || complain(UNEXPECTED, &format!("returned a file that could not be opened \"{path}\""));
    Ok(Some((name, source, read_file(vm, &path)?.ok_or_else(unreadable)?)))
}

fn build(vm: &mut Vm, archive: &Shared, iterator: &Object, base: Option<&[u8]>) -> Result<Array> {
    let base = base.filter(|base| !base.is_empty()).map(|base| absolute(vm, base));
    let (mut sources, mut entries) = (Array::new(), Vec::new());
    vm.for_each(&iterator.into(), |vm, key, value| {
        let Some((name, source, entry)) = to_addition(vm, iterator.class(), &key, &value.plain(), base.as_ref())?
        else {
            return Ok(true);
        };
        let name = normalize(&name);
        if !name.is_empty() && !is_within(&name, MAGIC_DIRECTORY) {
            sources.insert(&name, source);
            entries.push((name, entry));
        }
        Ok(true)
    })?;
    edit(vm, archive, |archive| Ok(entries.into_iter().for_each(|(name, entry)| archive.insert(name, entry))))?;
    Ok(sources)
}

/// Names cannot lead upwards, and a link is written as a copy of its target, so all stays under `directory`.
fn extract(vm: &Vm, archive: &Archive, name: &Str, entry: &Entry, directory: &[u8], overwrites: bool) -> Attempt<()> {
    let target = Str::concat(&[directory, b"/", name]);
    let cannot = |why: &str| format!("Cannot extract \"{name}\" to \"{target}\", {why}");
    let path = vm.system_path(&target).map_err(|_| cannot("open_basedir restrictions in effect"))?;
    if !overwrites && path.exists() && !(entry.is_directory && path.is_dir()) {
        return Err(cannot("path already exists").into());
    }
    let folder = if entry.is_directory { &target } else { split_name(&target).0 };
    let created = vm.system_path(folder).and_then(fs::create_dir_all);
    created.map_err(|_| format!("Cannot extract \"{name}\", could not create directory \"{}\"", show(folder)))?;
    let Some(file) = archive.file(name) else { return Ok(()) };
    let written = fs::write(&path, &*archive.read(name)?);
    let written = written.and_then(|()| fs::set_permissions(&path, Permissions::from_mode(file.permissions)));
    Ok(written.map_err(|_| format!("Cannot extract \"{name}\", could not open for writing \"{target}\""))?)
}

fn names_wanted(files: &Value) -> Result<Vec<Str>> {
    let complaint = "Invalid argument, array of filenames to extract contains non-string value";
    let as_name =
        |name: &Value| name.plain().as_str().cloned().ok_or_else(|| exception("InvalidArgumentException", complaint));
    match files.view() {
        View::Null => Ok(vec![Str::empty()]),
        View::Array(names) => names.values().map(as_name).collect(),
        _ => Ok(vec![as_name(files)?]),
    }
}

pub struct Transfer;

#[php_methods]
impl Transfer {
    fn build_from_directory(
        vm: &mut Vm,
        this: &Object,
        directory: PathName<'_>,
        #[default("")] pattern: &Str,
    ) -> Result<Array> {
        let archive =
            writable(vm, this, UNEXPECTED, "Cannot write to archive - write operations restricted by INI setting")?;
        let class = vm.class("RecursiveDirectoryIterator")?;
        let tree = vm.new_object(class, [directory.0.into(), DEFAULT_FLAGS.into()])?;
        let mut files = vm.class("RecursiveIteratorIterator").and_then(|class| vm.new_object(class, [tree.into()]))?;
        if !pattern.is_empty() {
            files = vm.class("RegexIterator").and_then(|class| vm.new_object(class, [files.into(), pattern.into()]))?;
        }
        build(vm, &archive, &files, Some(&directory))
    }

    fn build_from_iterator(
        vm: &mut Vm,
        this: &Object,
        #[ty("Traversable")] iterator: &Object,
        #[default(null)] base_directory: Option<&[u8]>,
    ) -> Result<Array> {
        writable(vm, this, UNEXPECTED, READ_ONLY).and_then(|archive| build(vm, &archive, iterator, base_directory))
    }

    fn extract_to(
        vm: &mut Vm,
        this: &Object,
        directory: PathName<'_>,
        #[ty("array|string|null")]
        #[default(null)]
        files: &Value,
        #[default(false)] overwrite: bool,
    ) -> Result<bool> {
        let (shared, shown) = (archive(vm, this)?, show(&directory));
        if directory.is_empty() {
            return Err(exception(
                "InvalidArgumentException",
                "Invalid argument, extraction path must be non-zero length",
            ));
        }
        let root = vm.system_path_or_warn(&directory)?;
        if root.as_ref().is_ok_and(|root| root.is_file()) {
            let complaint = format!("Unable to use path \"{shown}\" for extraction, it is a file, must be a directory");
            return Err(exception("RuntimeException", complaint));
        }
        let created = root.and_then(fs::create_dir_all);
        created
            .map_err(|_| exception("RuntimeException", format!("Unable to create path \"{shown}\" for extraction")))?;
        let archive = shared.borrow();
        for given in names_wanted(files)? {
            let (wanted, path) = (normalize(&given), &archive.path);
            if archive.entry(&wanted).is_none() && archive.listing(&wanted).is_none() {
                let complaint =
                    format!("attempted to extract non-existent file or directory \"{given}\" from phar \"{path}\"");
                return Err(exception("PharException", format!("phar error: {complaint}")));
            }
            let mut chosen =
                archive.entries().filter(|(name, _)| is_within(name, &wanted) && !is_within(name, MAGIC_DIRECTORY));
            let outcome =
                chosen.try_for_each(|(name, entry)| extract(vm, &archive, name, entry, &directory, overwrite));
            outcome
                .explained()?
                .map_err(|why| exception("PharException", format!("Extraction from phar \"{path}\" failed: {why}")))?;
        }
        Ok(files.as_array().is_none_or(|names| !names.is_empty()))
    }
}
