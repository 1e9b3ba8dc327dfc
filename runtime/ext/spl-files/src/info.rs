//! `SplFileInfo`.

use std::os::unix::ffi::OsStrExt;

use howdah_ext_standard_io::problem::describe;
use howdah_ext_standard_io::{PathName, status};
use howdah_text::path::{basename, dirname};
use howdah_vm::*;

use crate::{Entry, failure, file, pathname, without_trailing_slashes};

pub const CLASSES: &[BuiltinClass] = &[FileInfo::CLASS];

/// The directory, and the name in it.
fn split(object: &Object) -> Result<(Str, Str)> {
    let entry = object.state::<Entry>()?;
    if let Some(walk) = &entry.walk {
        return Ok(walk.directory_and_name());
    }
    let path = entry.pathname.clone().ok_or_else(crate::uninitialized)?;
    Ok(match path.iter().rposition(|&byte| byte == b'/') {
        Some(slash) if slash > 0 && !(entry.file.is_some() && path.starts_with(b"php://")) => {
            (path.slice(0..slash), path.slice(slash + 1..path.len()))
        }
        _ => (Str::empty(), path),
    })
}

fn status_field(vm: &mut Vm, object: &Object, name: &str) -> Result<OrFalse<i64>> {
    let path = pathname(object)?;
    if path.is_empty() {
        return Ok(OrFalse::FALSE);
    }
    let status = status::quietly(vm, &path)?;
    let status = status.ok_or_else(|| failure(vm, "RuntimeException", b"", &format!("stat failed for {path}")))?;
    Ok(OrFalse::some(status.field(name)))
}

fn subclass_named(vm: &mut Vm, name: &Str, base: &str, or_null: &str) -> Result<&'static Class> {
    let base = vm.class(base)?;
    vm.find_class(name)?.filter(|class| class.is_a(base)).ok_or_else(|| {
        argument_type_error(1, format!("must be a class name derived from {}{or_null}, {name} given", base.name))
    })
}

/// Passes on the classes that an object has been told to make.
pub fn inherit_classes(from: &Object, to: &Object) -> Result<()> {
    let classes = from.state::<Entry>().map(|entry| (entry.info_class, entry.file_class))?;
    to.state_mut::<Entry>().map(|mut entry| (entry.info_class, entry.file_class) = classes)
}

pub fn new_info(vm: &mut Vm, source: &Object, path: Str, class: Option<&Str>) -> Result<Object> {
    let chosen = source.state::<Entry>()?.info_class;
    let class = match class {
        Some(name) => subclass_named(vm, name, "SplFileInfo", " or null")?,
        None => chosen.map_or_else(|| vm.class("SplFileInfo"), Ok)?,
    };
    let info = vm.new_object(class, [path.into()])?;
    inherit_classes(source, &info).map(|()| info)
}

pub struct FileInfo;

#[php_class("class SplFileInfo implements Stringable {}", state = Entry, tentative, not_serializable)]
impl FileInfo {
    fn __construct(this: &Object, filename: PathName<'_>) -> Result<()> {
        this.state_mut::<Entry>().map(|mut entry| entry.pathname = Some(without_trailing_slashes(&filename)))
    }

    fn get_path(this: &Object) -> Str {
        split(this).unwrap_or_default().0
    }

    fn get_filename(this: &Object) -> Result<Str> {
        Ok(split(this)?.1)
    }

    fn get_extension(this: &Object) -> Result<Str> {
        let name = split(this)?.1;
        let name = basename(&name);
        Ok(name.iter().rposition(|&byte| byte == b'.').map_or_else(Str::empty, |dot| name[dot + 1..].into()))
    }

    fn get_basename(this: &Object, #[default("")] suffix: &[u8]) -> Result<Str> {
        let name = split(this)?.1;
        let name = basename(&name);
        Ok(name.strip_suffix(suffix).filter(|stem| !stem.is_empty()).unwrap_or(name).into())
    }

    fn get_pathname(this: &Object) -> Str {
        pathname(this).unwrap_or_default()
    }

    fn get_perms(vm: &mut Vm, this: &Object) -> Result<OrFalse<i64>> {
        status_field(vm, this, "mode")
    }

    fn get_inode(vm: &mut Vm, this: &Object) -> Result<OrFalse<i64>> {
        status_field(vm, this, "ino")
    }

    fn get_size(vm: &mut Vm, this: &Object) -> Result<OrFalse<i64>> {
        status_field(vm, this, "size")
    }

    fn get_owner(vm: &mut Vm, this: &Object) -> Result<OrFalse<i64>> {
        status_field(vm, this, "uid")
    }

    fn get_group(vm: &mut Vm, this: &Object) -> Result<OrFalse<i64>> {
        status_field(vm, this, "gid")
    }

    fn get_a_time(vm: &mut Vm, this: &Object) -> Result<OrFalse<i64>> {
        status_field(vm, this, "atime")
    }

    fn get_m_time(vm: &mut Vm, this: &Object) -> Result<OrFalse<i64>> {
        status_field(vm, this, "mtime")
    }

    fn get_c_time(vm: &mut Vm, this: &Object) -> Result<OrFalse<i64>> {
        status_field(vm, this, "ctime")
    }

    fn get_type(vm: &mut Vm, this: &Object) -> Result<OrFalse<&'static str>> {
        let path = pathname(this)?;
        if path.is_empty() {
            return Ok(OrFalse::FALSE);
        }
        let name = status::quietly_unfollowed(vm, &path)?.map(|status| status.kind_name());
        name.map(OrFalse::some).ok_or_else(|| failure(vm, "RuntimeException", b"", &format!("Lstat failed for {path}")))
    }

    fn is_writable(vm: &mut Vm, this: &Object) -> Result<bool> {
        status::is_writable(vm, &pathname(this)?)
    }

    fn is_readable(vm: &mut Vm, this: &Object) -> Result<bool> {
        status::is_readable(vm, &pathname(this)?)
    }

    fn is_executable(vm: &mut Vm, this: &Object) -> Result<bool> {
        status::is_executable(vm, &pathname(this)?)
    }

    fn is_file(vm: &mut Vm, this: &Object) -> Result<bool> {
        status::is_file(vm, &pathname(this)?)
    }

    fn is_dir(vm: &mut Vm, this: &Object) -> Result<bool> {
        status::is_dir(vm, &pathname(this)?)
    }

    fn is_link(vm: &mut Vm, this: &Object) -> Result<bool> {
        status::is_link(vm, &pathname(this)?)
    }

    #[php(returns = "string|false")]
    fn get_link_target(vm: &mut Vm, this: &Object) -> Result<Str> {
        let path = pathname(this)?;
        let target = vm.system_path(&path).and_then(std::fs::read_link).map_err(|problem| {
            exception("RuntimeException", format!("Unable to read link {path}, error: {}", describe(&problem)))
        })?;
        Ok(target.as_os_str().as_bytes().into())
    }

    fn get_real_path(vm: &mut Vm, this: &Object) -> OrFalse<Str> {
        let Ok(path) = pathname(this) else { return OrFalse::FALSE };
        let real = vm.system_path(if path.is_empty() { b"." } else { &path }).and_then(std::fs::canonicalize);
        real.ok().map(|real| real.as_os_str().as_bytes().into()).into()
    }

    #[php(returns = "SplFileInfo")]
    fn get_file_info(vm: &mut Vm, this: &Object, #[default(null)] class: Option<&Str>) -> Result<Object> {
        new_info(vm, this, pathname(this)?, class)
    }

    #[php(returns = "?SplFileInfo")]
    fn get_path_info(vm: &mut Vm, this: &Object, #[default(null)] class: Option<&Str>) -> Result<Option<Object>> {
        let path = Self::get_pathname(this);
        (!path.is_empty()).then(|| new_info(vm, this, dirname(&path).into(), class)).transpose()
    }

    #[php(returns = "SplFileObject")]
    fn open_file(
        vm: &mut Vm,
        this: &Object,
        #[default("r")] mode: &Str,
        #[default(false)] use_include_path: bool,
        #[default(null)] context: Option<&Resource>,
    ) -> Result<Object> {
        let (path, chosen) = (pathname(this)?, this.state::<Entry>()?.file_class);
        let class = chosen.map_or_else(|| vm.class("SplFileObject"), Ok)?;
        if class.method(b"__construct").is_some_and(|constructor| !constructor.is_builtin()) {
            return vm.new_object(class, [path.into(), mode.clone().into()]);
        }
        let object = vm.instantiate(class)?;
        file::open(vm, &object, &path, mode, use_include_path, context).map(|()| object)
    }

    fn set_file_class(
        vm: &mut Vm,
        this: &Object,
        #[default("SplFileObject", php = "SplFileObject::class")] class: &Str,
    ) -> Result<()> {
        let class = subclass_named(vm, class, "SplFileObject", "")?;
        this.state_mut::<Entry>().map(|mut entry| entry.file_class = Some(class))
    }

    fn set_info_class(
        vm: &mut Vm,
        this: &Object,
        #[default("SplFileInfo", php = "SplFileInfo::class")] class: &Str,
    ) -> Result<()> {
        let class = subclass_named(vm, class, "SplFileInfo", "")?;
        this.state_mut::<Entry>().map(|mut entry| entry.info_class = Some(class))
    }

    #[php(name = "__toString", firm)]
    fn as_text(this: &Object) -> Str {
        Self::get_pathname(this)
    }

    #[php(name = "__debugInfo")]
    fn debug_info(this: &Object) -> Result<Array> {
        let mut table = this.stored_properties();
        let mut add =
            |class: &str, name: &str, value: Value| table.insert(Str::from(format!("\0{class}\0{name}")), value);
        add("SplFileInfo", "pathName", pathname(this).map_or(Value::FALSE, Value::from));
        if let Ok((_, name)) = split(this) {
            add("SplFileInfo", "fileName", name.into());
        }
        let entry = this.state::<Entry>()?;
        if let Some(walk) = &entry.walk {
            add("DirectoryIterator", "glob", walk.pattern().map_or(Value::FALSE, Value::from));
            add("RecursiveDirectoryIterator", "subPathName", walk.sub_path.clone().into());
        }
        if let Some(file) = &entry.file {
            add("SplFileObject", "openMode", file.mode.clone().into());
            add("SplFileObject", "delimiter", Str::from_byte(file.dialect.separator).into());
            add("SplFileObject", "enclosure", Str::from_byte(file.dialect.enclosure).into());
        }
        Ok(table)
    }
}
