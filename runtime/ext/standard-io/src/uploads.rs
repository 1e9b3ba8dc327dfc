//! The files that came with the request.

use howdah_vm::*;

use crate::PathName;
use crate::filesystem::{creation_mode, move_file};
use crate::problem::fail;

pub const FUNCTIONS: &[Builtin] = functions![is_uploaded_file, move_uploaded_file];

/// The absolute paths of those that are still where the host put them. A host fills it in through [`Vm::state`].
#[derive(Default)]
pub struct Uploads(pub Vec<Str>);

#[php_function]
fn is_uploaded_file(vm: &mut Vm, filename: PathName<'_>) -> bool {
    vm.state::<Uploads>().0.iter().any(|path| path.as_bytes() == filename.0)
}

#[php_function]
fn move_uploaded_file(vm: &mut Vm, from: &[u8], to: PathName<'_>) -> Result<bool> {
    if !is_uploaded_file(vm, PathName(from)) {
        return Ok(false);
    }
    let Ok(target) = vm.system_path_or_warn(&to)? else { return Ok(false) };
    let source = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(from);
    if move_file(source.as_ref(), &target).is_err() {
        return fail(vm, format!("Unable to move \"{}\" to \"{}\"", show(from), show(&to)));
    }
    _ = rustix::fs::chmod(&target, creation_mode(vm, 0o666).unwrap_or(0o644.into()));
    vm.state::<Uploads>().0.retain(|path| path.as_bytes() != from);
    Ok(true)
}
