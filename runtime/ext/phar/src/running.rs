//! Running an archive: its stub, and what relative paths mean to the code in it.

use std::io::Read;
use std::os::unix::ffi::OsStrExt;

use howdah_ext_standard_io::wrapper;
use howdah_vm::*;

use crate::archive::{normalize, split_name};
use crate::registry::{self, Shared};
use crate::{Settle, contains, format};

/// The directory, within its archive, of the first file that was included from one.
#[derive(Default)]
struct WorkingDirectory(Option<Str>);

/// The archive that the running code comes from.
pub fn current(vm: &mut Vm) -> Option<(Shared, Str)> {
    let file = vm.user_frame()?.function().file().clone();
    registry::splits(&file).find_map(|(archive, name)| Some((registry::known(vm, archive)?, normalize(name))))
}

/// The URL for a relative path, if code in an archive names one that is there.
pub fn redirect(vm: &mut Vm, path: &[u8]) -> Option<Str> {
    if path.is_empty() || path.starts_with(b"/") || contains(path, "://") {
        return None;
    }
    let (archive, _) = current(vm)?;
    let (archive, directory) = (archive.borrow(), vm.state::<WorkingDirectory>().0.clone().unwrap_or_default());
    let names = [normalize(&[&directory, &b"/"[..], path].concat()), normalize(path)];
    let found = names.iter().find(|name| archive.entry(name).is_some() || archive.listing(name).is_some());
    found.map(|name| archive.url_of(name))
}

/// The stub of an archive whose file does not start with it. `None` for any other file.
fn hidden_stub(vm: &mut Vm, path: &[u8]) -> Result<Option<Result<Source, String>>> {
    let mut start = Vec::new();
    let read =
        vm.system_path(path).and_then(std::fs::File::open).and_then(|file| file.take(512).read_to_end(&mut start));
    if read.is_err() || !format::hides_stub(&start) {
        return Ok(None);
    }
    Ok(Some(registry::load(vm, path).explained()?.map(|archive| {
        let archive = archive.borrow();
        Source::Text { name: archive.path.clone(), code: archive.stub.to_vec() }
    })))
}

/// Serves `include`, in front of the stream wrappers.
pub fn open_source(vm: &mut Vm, path: &[u8]) -> Result<Option<Result<Source, String>>> {
    let redirected = redirect(vm, path);
    let opened = wrapper::open_source(vm, redirected.as_deref().unwrap_or(path))?;
    let file = match &opened {
        None => path,
        Some(Ok(Source::File(file))) => file.path().as_os_str().as_bytes(),
        Some(Ok(Source::Text { name: url, .. })) if vm.state::<WorkingDirectory>().0.is_none() => {
            let name = registry::splits(url).find_map(|(archive, name)| registry::known(vm, archive).map(|_| name));
            vm.state::<WorkingDirectory>().0 = name.map(|name| normalize(split_name(name).0));
            return Ok(opened);
        }
        Some(_) => return Ok(opened),
    };
    Ok(if contains(split_name(file).1, ".phar") { hidden_stub(vm, file)? } else { None }.or(opened))
}

/// A stub that runs one file of its archive.
pub fn default_stub(index: &[u8]) -> Str {
    let quoted = show(index).to_string().replace('\\', "\\\\").replace('\'', "\\'");
    Str::from(format!(
        "<?php\n\
         Phar::mapPhar();\n\
         Phar::interceptFileFuncs();\n\
         set_include_path('phar://' . __FILE__ . PATH_SEPARATOR . get_include_path());\n\
         include 'phar://' . __FILE__ . '/{quoted}';\n\
         __HALT_COMPILER(); ?>\r\n"
    ))
}
