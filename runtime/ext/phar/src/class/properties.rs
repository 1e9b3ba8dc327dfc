//! The methods about an archive as a whole: its stub, alias, metadata, signature and buffering.

use std::os::unix::fs::PermissionsExt;

use howdah_ext_standard_io::Handle;

use super::*;
use crate::format::HALT;
use crate::signature::{Kind, Signer};

/// `part` is what only an archive that can be run has.
fn executable(vm: &mut Vm, phar: &Object, part: &str, if_locked: &str) -> Result<Shared> {
    let archive = writable(vm, phar, UNEXPECTED, if_locked)?;
    let format = archive.borrow().format.name();
    if archive.borrow().is_data {
        return Err(exception(UNEXPECTED, format!("A Phar {part} cannot be set in a plain {format} archive")));
    }
    Ok(archive)
}

/// What follows `__HALT_COMPILER();` is dropped.
fn set_stub(archive: &mut Archive, code: &[u8]) -> Result<()> {
    let complaint = || format!("illegal stub for phar \"{}\" (__HALT_COMPILER(); is missing)", archive.path);
    let end = memchr::memmem::find(&code.to_ascii_uppercase(), HALT)
        .ok_or_else(|| exception("PharException", complaint()))?;
    Ok(archive.stub = [&code[..end], HALT, b" ?>\r\n"].concat().into())
}

pub struct Properties;

#[php_methods]
impl Properties {
    fn get_alias(vm: &mut Vm, this: &Object) -> Result<Option<Str>> {
        inspect(vm, this, |archive| archive.alias.clone().or((!archive.is_data).then(|| archive.path.clone())))
    }

    #[php(returns = "true")]
    fn set_alias(vm: &mut Vm, this: &Object, alias: &Str) -> Result<bool> {
        let archive = executable(vm, this, "alias", READ_ONLY)?;
        let path = archive.borrow().path.clone();
        if !registry::is_valid_alias(alias) {
            return Err(exception(UNEXPECTED, format!("Invalid alias \"{alias}\" specified for phar \"{path}\"")));
        }
        registry::add_alias(vm, &path, alias).map_err(|holder| {
            let complaint = format!("is already used for archive \"{holder}\" and cannot be used for other archives");
            exception("PharException", format!("alias \"{alias}\" {complaint}"))
        })?;
        edit(vm, &archive, |archive| Ok(archive.alias = Some(alias.clone()))).map(|()| true)
    }

    fn get_path(vm: &mut Vm, this: &Object) -> Result<Str> {
        inspect(vm, this, |archive| archive.path.clone())
    }

    fn get_version(vm: &mut Vm, this: &Object) -> Result<&'static str> {
        inspect(vm, this, |_| statics::API_VERSION)
    }

    fn get_modified(vm: &mut Vm, this: &Object) -> Result<bool> {
        inspect(vm, this, |archive| archive.is_modified)
    }

    fn is_compressed(vm: &mut Vm, this: &Object) -> Result<OrFalse<i64>> {
        inspect(vm, this, |archive| archive.is_gzipped.then_some(GZ).into())
    }

    fn is_file_format(vm: &mut Vm, this: &Object, format: i64) -> Result<bool> {
        let format =
            Format::with_code(format).ok_or_else(|| exception("PharException", "Unknown file format specified"))?;
        inspect(vm, this, |archive| archive.format == format)
    }

    fn is_writable(vm: &mut Vm, this: &Object) -> Result<bool> {
        let archive = archive(vm, this)?;
        let file = vm.system_path(&archive.borrow().path).and_then(std::fs::metadata);
        Ok(!archive.borrow().is_locked(vm) && file.ok().is_none_or(|file| file.permissions().mode() & 0o222 != 0))
    }

    fn has_metadata(vm: &mut Vm, this: &Object) -> Result<bool> {
        inspect(vm, this, |archive| !archive.metadata.is_empty())
    }

    fn get_metadata(vm: &mut Vm, this: &Object, #[default([])] unserialize_options: &Array) -> Result<Value> {
        inspect(vm, this, |archive| archive.metadata.clone()).and_then(|it| unserialize(vm, it, unserialize_options))
    }

    fn set_metadata(vm: &mut Vm, this: &Object, metadata: &Value) -> Result<()> {
        let (archive, metadata) = (writable(vm, this, BAD_CALL, WRITES_DISABLED)?, serialize(vm, metadata)?);
        edit(vm, &archive, |archive| Ok(archive.metadata = metadata))
    }

    #[php(returns = "true")]
    fn del_metadata(vm: &mut Vm, this: &Object) -> Result<bool> {
        let archive = writable(vm, this, BAD_CALL, WRITES_DISABLED)?;
        edit(vm, &archive, |archive| Ok(archive.metadata = Str::empty())).map(|()| true)
    }

    fn get_signature(vm: &mut Vm, this: &Object) -> Result<OrFalse<Array>> {
        let signature = inspect(vm, this, |archive| archive.signature.clone())?;
        Ok(OrFalse(signature.map(|signature| {
            let hash: String = signature.bytes.iter().map(|byte| format!("{byte:02X}")).collect();
            Array::from_entries([("hash", hash.as_str()), ("hash_type", signature.kind.name)])
        })))
    }

    fn set_signature_algorithm(
        vm: &mut Vm,
        this: &Object,
        algo: i64,
        #[default(null)] private_key: Option<Str>,
    ) -> Result<()> {
        let archive = writable(vm, this, UNEXPECTED, "Cannot set signature algorithm, phar is read-only")?;
        let kind = algo.try_into().ok().and_then(Kind::with_code);
        let kind = kind.ok_or_else(|| exception(UNEXPECTED, "Unknown signature algorithm specified"))?;
        edit(vm, &archive, |archive| {
            Ok(archive.signer = Some(Signer { kind, private_key: private_key.unwrap_or_default() }))
        })
    }

    fn get_stub(vm: &mut Vm, this: &Object) -> Result<Str> {
        inspect(vm, this, |archive| Str::new(&archive.stub))
    }

    #[php(returns = "true")]
    fn set_stub(vm: &mut Vm, this: &Object, #[ty("")] stub: &Value, #[optional] length: Option<i64>) -> Result<bool> {
        let archive = executable(vm, this, "stub", "Cannot change stub, phar is read-only")?;
        let code = match stub.as_resource().and_then(Handle::of) {
            Some(stream) => {
                vm.deprecated("Calling Phar::setStub(resource $stub, int $length) is deprecated")?;
                stream
                    .read_to_end(vm, length.filter(|&length| length > 0).map_or(usize::MAX, |length| length as usize))?
            }
            None => stub.to_str(vm)?,
        };
        edit(vm, &archive, |archive| set_stub(archive, &code)).map(|()| true)
    }

    #[php(returns = "true")]
    fn set_default_stub(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] index: Option<&[u8]>,
        #[default(null)] web_index: Option<&[u8]>,
    ) -> Result<bool> {
        let archive = executable(vm, this, "stub", "Cannot change stub: phar.readonly=1")?;
        edit(vm, &archive, |archive| set_stub(archive, &Statics::create_default_stub(index, web_index))).map(|()| true)
    }

    fn is_buffering(vm: &mut Vm, this: &Object) -> Result<bool> {
        inspect(vm, this, |archive| archive.is_buffering)
    }

    fn start_buffering(vm: &mut Vm, this: &Object) -> Result<()> {
        Ok(archive(vm, this)?.borrow_mut().is_buffering = true)
    }

    fn stop_buffering(vm: &mut Vm, this: &Object) -> Result<()> {
        writable(vm, this, UNEXPECTED, READ_ONLY)
            .and_then(|archive| edit(vm, &archive, |it| Ok(it.is_buffering = false)))
    }
}
