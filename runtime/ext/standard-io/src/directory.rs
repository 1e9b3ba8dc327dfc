//! Reading directories, and the request's working directory.

use std::io;

use howdah_vm::*;

use crate::constants::{SCANDIR_SORT_ASCENDING, SCANDIR_SORT_NONE, SEEK_SET};
use crate::filesystem::path_text;
use crate::problem::{describe, fail, warn_about};
use crate::wrapper::open_directory;
use crate::{Handle, PathName};

pub const FUNCTIONS: &[Builtin] = functions![opendir, readdir, rewinddir, closedir, dir, scandir, chdir, getcwd];
pub const CLASSES: &[BuiltinClass] = &[Directory::CLASS];

#[derive(Default)]
struct LastOpened(Option<Resource>);

fn open_or_warn(vm: &mut Vm, url: &[u8], context: Option<&Resource>) -> Result<io::Result<Handle>> {
    let opened = open_directory(vm, url, context)?;
    if let Err(problem) = &opened {
        warn_about(vm, url, format!("Failed to open directory: {}", describe(problem)))?;
    }
    Ok(opened)
}

fn directory_stream(vm: &mut Vm, given: Option<&Resource>) -> Result<Handle> {
    if given.is_none() {
        vm.function_deprecated(
            "Passing null is deprecated, instead the last opened directory stream should be provided",
        )?;
    }
    let resource = given.cloned().or_else(|| vm.state::<LastOpened>().0.clone());
    let stream = Handle::of(&resource.ok_or_else(|| type_error("No resource supplied"))?);
    let stream = stream.ok_or_else(|| argument_type_error(1, "must be an open stream resource"))?;
    if stream.device.is_directory() {
        Ok(stream)
    } else {
        Err(argument_type_error(1, "must be a valid Directory resource"))
    }
}

#[php_function(returns = "")]
fn opendir(
    vm: &mut Vm,
    directory: PathName<'_>,
    #[default(null)] context: Option<&Resource>,
) -> Result<OrFalse<Resource>> {
    if directory.is_empty() {
        return Ok(OrFalse::FALSE);
    }
    let opened = open_or_warn(vm, &directory, context)?.ok().map(|stream| stream.resource);
    Ok(opened.inspect(|resource| vm.state::<LastOpened>().0 = Some(resource.clone())).into())
}

#[php_function]
fn readdir(vm: &mut Vm, #[default(null)] dir_handle: Option<&Resource>) -> Result<OrFalse<Str>> {
    directory_stream(vm, dir_handle)?.next_entry(vm).map(OrFalse)
}

#[php_function]
fn rewinddir(vm: &mut Vm, #[default(null)] dir_handle: Option<&Resource>) -> Result<()> {
    directory_stream(vm, dir_handle)?.device.seek(vm, 0, SEEK_SET).map(drop)
}

#[php_function]
fn closedir(vm: &mut Vm, #[default(null)] dir_handle: Option<&Resource>) -> Result<()> {
    let stream = directory_stream(vm, dir_handle)?;
    vm.state::<LastOpened>().0.take_if(|last| last.id() == stream.resource.id());
    stream.close(vm)
}

#[php_function(returns = "Directory|false")]
fn dir(vm: &mut Vm, directory: PathName<'_>, #[default(null)] context: Option<&Resource>) -> Result<OrFalse<Object>> {
    let Some(handle) = opendir(vm, directory, context)?.0 else { return Ok(OrFalse::FALSE) };
    let class = vm.class("Directory")?;
    let object = vm.instantiate(class)?;
    object.put(&"path".into(), directory.0);
    object.put(&"handle".into(), handle);
    Ok(OrFalse::some(object))
}

struct Directory;

const HANDLERS: Handlers =
    Handlers { forbid_new: Some("Cannot directly construct Directory, use dir() instead"), ..Handlers::NONE };

#[php_class(
    "final class Directory { public readonly string $path; public readonly mixed $handle; }",
    handlers = HANDLERS, uncloneable, not_serializable, strict_properties
)]
impl Directory {
    fn close(vm: &mut Vm, this: &Object) -> Result<()> {
        closedir(vm, Some(&handle_of(this, "close")?))
    }

    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        rewinddir(vm, Some(&handle_of(this, "rewind")?))
    }

    fn read(vm: &mut Vm, this: &Object) -> Result<OrFalse<Str>> {
        readdir(vm, Some(&handle_of(this, "read")?))
    }
}

fn handle_of(directory: &Object, method: &str) -> Result<Resource> {
    match directory.stored(&"handle".into()).as_resource() {
        Some(handle) if !handle.is_closed() => Ok(handle.clone()),
        Some(_) => Err(type_error(format!("Directory::{method}(): cannot use Directory after it has been closed"))),
        None => Err(error("Internal directory stream has been altered")),
    }
}

#[php_function]
fn scandir(
    vm: &mut Vm,
    directory: PathName<'_>,
    #[default(SCANDIR_SORT_ASCENDING)] sorting_order: i64,
    #[default(null)] context: Option<&Resource>,
) -> Result<OrFalse<Array>> {
    if directory.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    let stream = match open_or_warn(vm, &directory, context)? {
        Ok(stream) => stream,
        Err(problem) => {
            return fail(vm, format!("(errno {}): {}", problem.raw_os_error().unwrap_or(0), describe(&problem)));
        }
    };
    let mut names = Vec::new();
    while let Some(name) = stream.next_entry(vm)? {
        names.push(name);
    }
    stream.close(vm)?;
    match sorting_order {
        SCANDIR_SORT_NONE => {}
        SCANDIR_SORT_ASCENDING => names.sort_by(|a, b| a.as_bytes().cmp(b)),
        _ => names.sort_by(|a, b| b.as_bytes().cmp(a)),
    }
    Ok(OrFalse::some(names.into_iter().map(Value::from).collect()))
}

#[php_function]
fn chdir(vm: &mut Vm, directory: PathName<'_>) -> Result<bool> {
    if !vm.check_base_directories(&directory)? {
        return Ok(false);
    }
    let entered = vm.system_path(&directory).and_then(|path| -> io::Result<_> {
        rustix::fs::access(path.join("."), rustix::fs::Access::EXEC_OK)?;
        path.canonicalize()
    });
    match entered {
        Ok(path) => vm.request.environment.directory = path,
        Err(problem) => {
            return fail(vm, format!("{} (errno {})", describe(&problem), problem.raw_os_error().unwrap_or(0)));
        }
    }
    Ok(true)
}

#[php_function]
fn getcwd(vm: &mut Vm) -> OrFalse<Str> {
    let directory = &vm.request.environment.directory;
    directory.exists().then(|| path_text(directory)).into()
}
