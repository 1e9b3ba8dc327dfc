//! The methods that add, find and remove single entries.

use howdah_ext_standard_io::{Handle, wrapper};

use super::*;
use crate::archive::{Entry, MAGIC_DIRECTORY, is_within, normalize};

fn ordinary(name: &[u8], complaint: &str) -> Result<Str> {
    Some(normalize(name)).filter(|name| !is_within(name, MAGIC_DIRECTORY)).ok_or_else(|| exception(BAD_CALL, complaint))
}

/// `noun` is "Entry" or "Directory".
fn for_adding(vm: &mut Vm, phar: &Object, noun: &str, name: &Str) -> Result<Shared> {
    let archive = archive(vm, phar)?;
    let why = match archive.borrow() {
        it if it.is_locked(vm) => "cannot be opened for writing, disabled by ini setting",
        _ if name.is_empty() => "must not be empty",
        _ => return Ok(archive.clone()),
    };
    let file = format!("file \"{name}\" in phar \"{}\"", archive.borrow().path);
    Err(exception(BAD_CALL, format!("{noun} {name} does not exist and cannot be created: phar error: {file} {why}")))
}

/// With its permissions, if it has any. `None` if it cannot be opened.
pub fn read_file(vm: &mut Vm, path: &[u8]) -> Result<Option<Entry>> {
    let Ok(file) = wrapper::try_open(vm, path, b"rb", 0, None)? else { return Ok(None) };
    read_stream(vm, &file).and_then(|entry| file.close(vm).map(|()| Some(entry)))
}

pub fn read_stream(vm: &mut Vm, stream: &Handle) -> Result<Entry> {
    let entry = Entry::file(stream.read_to_end(vm, usize::MAX)?.to_vec().into());
    let mode = stream.device.status(vm)?.map(|status| status.field("mode") as u32 & 0o777);
    Ok(Entry { permissions: mode.unwrap_or(entry.permissions), ..entry })
}

fn exists(archive: &Archive, name: &Str) -> bool {
    archive.entry(name).is_some() || !name.is_empty() && archive.listing(name).is_some()
}

const NO_MAGIC_FILES: &str = "Cannot create any files in magic \".phar\" directory";

pub struct Contents;

#[php_methods]
impl Contents {
    fn add_empty_dir(vm: &mut Vm, this: &Object, directory: PathName<'_>) -> Result<()> {
        let name = ordinary(&directory, "Cannot create a directory in magic \".phar\" directory")?;
        let archive = for_adding(vm, this, "Directory", &name)?;
        if archive.borrow().entry(&name).is_some() {
            return Ok(());
        }
        edit(vm, &archive, |archive| Ok(archive.insert(name, Entry::directory())))
    }

    fn add_file(
        vm: &mut Vm,
        this: &Object,
        filename: PathName<'_>,
        #[default(null)] local_name: Option<&[u8]>,
    ) -> Result<()> {
        let complaint = || format!("phar error: unable to open file \"{}\" to add to phar archive", show(&filename));
        let entry = read_file(vm, &filename)?.ok_or_else(|| exception("RuntimeException", complaint()))?;
        let name = ordinary(local_name.unwrap_or(&filename), NO_MAGIC_FILES)?;
        for_adding(vm, this, "Entry", &name).and_then(|archive| edit(vm, &archive, |it| Ok(it.insert(name, entry))))
    }

    fn add_from_string(vm: &mut Vm, this: &Object, local_name: PathName<'_>, contents: &[u8]) -> Result<()> {
        let name = ordinary(&local_name, NO_MAGIC_FILES)?;
        let archive = for_adding(vm, this, "Entry", &name)?;
        edit(vm, &archive, |archive| Ok(archive.write(name, contents.to_vec())))
    }

    #[php(returns = "true")]
    fn copy(vm: &mut Vm, this: &Object, from: PathName<'_>, to: PathName<'_>) -> Result<bool> {
        let (from, to) = (normalize(&from), normalize(&to));
        let archive =
            writable(vm, this, UNEXPECTED, &format!("Cannot copy \"{from}\" to \"{to}\", phar is read-only"))?;
        let cannot = |why| exception(UNEXPECTED, format!("file \"{from}\" cannot be copied to file \"{to}\", {why}"));
        edit(vm, &archive, |archive| match (archive.entry(&from).cloned(), &archive.path) {
            (None, path) => Err(cannot(format!("file does not exist in {path}"))),
            (_, path) if is_within(&to, MAGIC_DIRECTORY) => {
                Err(cannot(format!("cannot copy to Phar meta-file in {path}")))
            }
            (_, path) if to.is_empty() || exists(archive, &to) => {
                Err(cannot(format!("file must not already exist in phar {path}")))
            }
            (Some(entry), _) => Ok(archive.insert(to.clone(), entry)),
        })?;
        Ok(true)
    }

    fn count(vm: &mut Vm, this: &Object, #[default(0, php = "COUNT_NORMAL")] _mode: i64) -> Result<usize> {
        inspect(vm, this, |archive| archive.entries().len())
    }

    #[php(returns = "true")]
    fn delete(vm: &mut Vm, this: &Object, local_name: PathName<'_>) -> Result<bool> {
        let (archive, name) = (writable(vm, this, UNEXPECTED, READ_ONLY)?, normalize(&local_name));
        let missing = || exception(BAD_CALL, format!("Entry {name} does not exist and cannot be deleted"));
        edit(vm, &archive, |archive| archive.remove(&name).map(drop).ok_or_else(missing)).map(|()| true)
    }

    fn offset_exists(vm: &mut Vm, this: &Object, #[ty("")] local_name: &Value) -> Result<bool> {
        let name = local_name.to_str(vm)?;
        inspect(vm, this, |archive| exists(archive, &name))
    }

    #[php(returns = "SplFileInfo")]
    fn offset_get(vm: &mut Vm, this: &Object, #[ty("")] local_name: &Value) -> Result<Object> {
        let name = normalize(&local_name.to_str(vm)?);
        let url = inspect(vm, this, |archive| exists(archive, &name).then(|| archive.url_of(&name)))?;
        let url = url.ok_or_else(|| exception(BAD_CALL, format!("Entry {name} does not exist")))?;
        vm.class("PharFileInfo").and_then(|class| vm.new_object(class, [url.into()]))
    }

    fn offset_set(vm: &mut Vm, this: &Object, #[ty("")] local_name: &Value, #[ty("")] value: &Value) -> Result<()> {
        let path = writable(vm, this, BAD_CALL, WRITES_DISABLED)?.borrow().path.clone();
        let name = local_name.to_str(vm)?;
        let complaint = match &name[..] {
            b".phar/stub.php" => format!("Cannot set stub \"{name}\" directly in phar \"{path}\", use setStub"),
            b".phar/alias.txt" => format!("Cannot set alias \"{name}\" directly in phar \"{path}\", use setAlias"),
            _ => "Cannot set any files or directories in magic \".phar\" directory".into(),
        };
        let name = ordinary(&name, &complaint)?;
        let contents = match value.as_resource().and_then(Handle::of) {
            Some(stream) => stream.read_to_end(vm, usize::MAX)?,
            None => value.to_str(vm)?,
        };
        Self::add_from_string(vm, this, PathName(&name), &contents)
    }

    fn offset_unset(vm: &mut Vm, this: &Object, #[ty("")] local_name: &Value) -> Result<()> {
        let (archive, name) = (writable(vm, this, BAD_CALL, WRITES_DISABLED)?, normalize(&local_name.to_str(vm)?));
        if archive.borrow().entry(&name).is_none() {
            return Ok(());
        }
        edit(vm, &archive, |archive| Ok(drop(archive.remove(&name))))
    }
}
