//! The static methods, which stubs call.

use howdah_ext_standard_io::wrapper::Interception;

use super::*;
use crate::signature::KINDS;
use crate::{Attempt, running};

pub const API_VERSION: &str = "1.1.1";

pub fn add_alias(vm: &mut Vm, path: &Str, alias: &Str) -> Attempt<()> {
    if !registry::is_valid_alias(alias) {
        return Err(format!("Invalid alias \"{alias}\" specified for phar \"{path}\"").into());
    }
    registry::add_alias(vm, path, alias).map_err(|holder| {
        format!("alias \"{alias}\" is already used for archive \"{holder}\" cannot be overloaded with \"{path}\"")
            .into()
    })
}

fn load(vm: &mut Vm, path: &[u8], alias: Option<&Str>) -> Result<bool> {
    let path = registry::load(vm, path).or_throw("PharException")?.borrow().path.clone();
    if let Some(alias) = alias.filter(|alias| !alias.is_empty()) {
        // A second copy of a tool takes the alias over, so that its stub finds its own files.
        registry::remove_alias(vm, alias);
        add_alias(vm, &path, alias).or_throw("PharException")?;
    }
    Ok(true)
}

pub struct Statics;

#[php_methods]
impl Statics {
    #[php(is_final, firm)]
    fn api_version() -> &'static str {
        API_VERSION
    }

    #[php(is_final, firm)]
    fn can_compress(#[default(0)] compression: i64) -> bool {
        compression != BZ2
    }

    #[php(is_final, firm)]
    fn can_write(vm: &mut Vm) -> bool {
        !vm.ini_bool("phar.readonly")
    }

    /// The stub runs `index` under a web server too.
    #[php(is_final, firm)]
    pub fn create_default_stub(
        #[default(null)] index: Option<&[u8]>,
        #[default(null)] _web_index: Option<&[u8]>,
    ) -> Str {
        running::default_stub(index.unwrap_or(b"index.php"))
    }

    #[php(is_final, firm)]
    fn get_supported_compression() -> Array {
        Array::from_iter(["GZ"])
    }

    #[php(is_final, firm)]
    fn get_supported_signatures() -> Array {
        KINDS.iter().map(|kind| kind.name).collect()
    }

    #[php(is_final, firm)]
    fn intercept_file_funcs(vm: &mut Vm) {
        vm.state::<Interception>().0 = Some(running::redirect);
    }

    #[php(is_final, firm)]
    fn is_valid_phar_filename(filename: PathName<'_>, #[default(true)] executable: bool) -> bool {
        registry::is_valid_name(&filename, executable)
    }

    #[php(is_final, firm)]
    fn load_phar(vm: &mut Vm, filename: PathName<'_>, #[default(null)] alias: Option<&Str>) -> Result<bool> {
        load(vm, &filename, alias)
    }

    /// As in PHP, the offset is found by looking.
    #[php(is_final, firm)]
    fn map_phar(vm: &mut Vm, #[default(null)] alias: Option<&Str>, #[default(0)] _offset: i64) -> Result<bool> {
        let file = vm.location().file;
        if vm.request.included_files.get(&file).is_none_or(Option::is_none) {
            return Err(exception("PharException", "__HALT_COMPILER(); must be declared in a phar"));
        }
        load(vm, &file, alias)
    }

    #[php(is_final, firm)]
    fn running(vm: &mut Vm, #[default(true)] return_phar: bool) -> Str {
        let name = |archive: &Archive| if return_phar { archive.url_of(b"") } else { archive.path.clone() };
        running::current(vm).map(|(archive, _)| name(&archive.borrow())).unwrap_or_default()
    }

    #[php(is_final, firm, returns = "true")]
    fn unlink_archive(vm: &mut Vm, filename: PathName<'_>) -> Result<bool> {
        let refuse = |complaint: String| exception("PharException", complaint);
        let archive = registry::load(vm, &filename).explained()?;
        let archive = archive.map_err(|why| refuse(format!("Unknown phar archive \"{}\": {why}", show(&filename))))?;
        let path = archive.borrow().path.clone();
        if Self::running(vm, false) == path {
            return Err(refuse(format!("phar archive \"{path}\" cannot be unlinked from within itself")));
        }
        registry::forget(vm, &path);
        let removed = vm.system_path(&path).and_then(std::fs::remove_file);
        removed.map(|()| true).map_err(|_| refuse(format!("phar archive \"{path}\" cannot be unlinked")))
    }

    /// PHP's default stub calls it, and on the command line it only maps the archive.
    #[php(is_final, firm)]
    fn web_phar(
        vm: &mut Vm,
        #[default(null)] alias: Option<&Str>,
        #[default(null)] _index: Option<&Str>,
        #[default(null)] _file_not_found_script: Option<&Str>,
        #[default([])] _mime_types: &Array,
        #[default(null)] _rewrite: Option<Callable>,
    ) -> Result<()> {
        Self::map_phar(vm, alias, 0)?;
        match vm.request.environment.interface {
            "cli" | "embed" => Ok(()),
            _ => Err(exception("PharException", "Serving a site from an archive is not supported")),
        }
    }
}
