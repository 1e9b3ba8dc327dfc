//! The class `PharFileInfo`.

use super::conversion::COMPRESSION_LOCKED;
use super::*;
use crate::archive::Entry;

fn located(vm: &mut Vm, info: &Object) -> Result<(Shared, Str)> {
    place(vm, info, "getPathname")?
        .ok_or_else(|| exception(BAD_CALL, "Cannot call method on an uninitialized PharFileInfo object"))
}

/// A directory that has no entry of its own gets a stand-in.
fn entry(vm: &mut Vm, info: &Object) -> Result<Entry> {
    let (archive, name) = located(vm, info)?;
    Ok(archive.borrow().entry(&name).cloned().unwrap_or_else(Entry::directory))
}

fn change(
    vm: &mut Vm,
    info: &Object,
    if_locked: Thrown,
    change: impl FnOnce(&mut Archive, &Str) -> Result<()>,
) -> Result<bool> {
    let (archive, name) = located(vm, info)?;
    if archive.borrow().is_locked(vm) {
        return Err(if_locked);
    }
    edit(vm, &archive, |archive| change(archive, &name)).map(|()| true)
}

fn actual<'a>(archive: &'a mut Archive, name: &Str, action: &str) -> Result<&'a mut Entry> {
    let complaint =
        format!("Phar entry is a temporary directory (not an actual entry in the archive), cannot {action}");
    archive.entry_mut(name).ok_or_else(|| exception(BAD_CALL, complaint))
}

fn set_metadata(vm: &mut Vm, info: &Object, metadata: Str, action: &str) -> Result<bool> {
    let if_locked = exception(BAD_CALL, WRITES_DISABLED);
    change(vm, info, if_locked, |archive, name| Ok(actual(archive, name, action)?.metadata = metadata))
}

fn repack(vm: &mut Vm, info: &Object, packing: Packing) -> Result<bool> {
    change(vm, info, exception(BAD_CALL, COMPRESSION_LOCKED), |archive, name| match archive.format {
        _ if archive.file(name).is_none() => {
            Err(exception(BAD_CALL, "Phar entry is a directory, cannot set compression"))
        }
        Format::Tar if packing != Packing::None => {
            Err(exception(BAD_CALL, "Cannot compress with Gzip compression, not possible with tar-based phar archives"))
        }
        _ => archive.repack(name, packing).or_throw(BAD_CALL),
    })
}

pub struct PharFileInfo;

#[php_class("class PharFileInfo extends SplFileInfo", tentative)]
impl PharFileInfo {
    fn __construct(vm: &mut Vm, this: &Object, filename: PathName<'_>) -> Result<()> {
        let refuse = |complaint: String| exception("RuntimeException", complaint);
        let (archive, name) = registry::locate(vm, &filename).or_throw("RuntimeException")?.ok_or_else(|| {
            refuse(format!(
                "'{}' is not a valid phar archive URL (must have at least phar://filename.phar)",
                show(&filename)
            ))
        })?;
        if archive.borrow().entry(&name).is_none() && archive.borrow().listing(&name).is_none() {
            return Err(refuse(format!(
                "Cannot access phar file entry '/{name}' in archive '{}'",
                archive.borrow().path
            )));
        }
        call_spl(vm, this, "SplFileInfo", "__construct", [filename.0.into()]).map(drop)
    }

    fn chmod(vm: &mut Vm, this: &Object, perms: i64) -> Result<()> {
        let (archive, name) = located(vm, this)?;
        let file = format!("file \"{name}\" in phar \"{}\"", archive.borrow().path);
        let if_locked = exception(
            "PharException",
            format!("Cannot modify permissions for {file}, write operations are prohibited"),
        );
        let permissions = perms as u32 & 0o777;
        change(vm, this, if_locked, |archive, name| Ok(actual(archive, name, "chmod")?.permissions = permissions))
            .map(drop)
    }

    #[php(returns = "true")]
    fn compress(vm: &mut Vm, this: &Object, compression: i64) -> Result<bool> {
        repack(vm, this, packing(compression, "the file")?)
    }

    #[php(returns = "true")]
    fn decompress(vm: &mut Vm, this: &Object) -> Result<bool> {
        repack(vm, this, Packing::None)
    }

    #[php(returns = "true")]
    fn del_metadata(vm: &mut Vm, this: &Object) -> Result<bool> {
        set_metadata(vm, this, Str::empty(), "delete metadata")
    }

    fn get_compressed_size(vm: &mut Vm, this: &Object) -> Result<usize> {
        Ok(entry(vm, this)?.stored.len())
    }

    #[php(name = "getCRC32")]
    fn get_crc32(vm: &mut Vm, this: &Object) -> Result<u32> {
        let file = Some(entry(vm, this)?).filter(|entry| !entry.is_directory);
        Ok(file.ok_or_else(|| exception(BAD_CALL, "Phar entry is a directory, does not have a CRC"))?.checksum)
    }

    fn get_content(vm: &mut Vm, this: &Object) -> Result<Str> {
        let (archive, name) = located(vm, this)?;
        let archive = archive.borrow();
        if archive.listing(&name).is_some() {
            let what = format!("\"{name}\" in phar \"{}\" is a directory", archive.path);
            return Err(exception(BAD_CALL, format!("phar error: Cannot retrieve contents, {what}")));
        }
        Ok(Str::new(&archive.read(&name).or_throw(BAD_CALL)?))
    }

    fn get_metadata(vm: &mut Vm, this: &Object, #[default([])] unserialize_options: &Array) -> Result<Value> {
        entry(vm, this).and_then(|entry| unserialize(vm, entry.metadata, unserialize_options))
    }

    /// The format defines none beyond permissions and compression, which are left out.
    fn get_phar_flags(vm: &mut Vm, this: &Object) -> Result<i64> {
        entry(vm, this).map(|_| 0)
    }

    fn has_metadata(vm: &mut Vm, this: &Object) -> Result<bool> {
        Ok(!entry(vm, this)?.metadata.is_empty())
    }

    fn is_compressed(vm: &mut Vm, this: &Object, #[default(null)] compression: Option<i64>) -> Result<bool> {
        let packing = entry(vm, this)?.packing;
        match compression {
            None => Ok(packing != Packing::None),
            Some(GZ) => Ok(packing == Packing::Deflate),
            Some(BZ2) => Ok(packing == Packing::Bzip2),
            Some(_) => Err(exception(BAD_CALL, "Unknown compression type specified")),
        }
    }

    #[php(name = "isCRCChecked")]
    fn is_crc_checked(vm: &mut Vm, this: &Object) -> Result<bool> {
        let (archive, name) = located(vm, this)?;
        Ok(archive.borrow().read(&name).explained()?.is_ok())
    }

    fn set_metadata(vm: &mut Vm, this: &Object, metadata: &Value) -> Result<()> {
        serialize(vm, metadata).and_then(|metadata| set_metadata(vm, this, metadata, "set metadata")).map(drop)
    }
}
