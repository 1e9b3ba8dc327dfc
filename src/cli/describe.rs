//! The options that tell about the runtime, and run no script.

use howdah_ext_core::information::{self, INFO_ALL, INFO_CREDITS};
use howdah_vm::{IniSetting, Result, Str, Value, Vm, show};

use super::options::Subject;

pub fn print(vm: &mut Vm, subject: &Subject) -> Result<()> {
    let text = match subject {
        Subject::Function(name) if name.windows(2).any(|pair| pair == b"::") => reflect(vm, "ReflectionMethod", name)?,
        Subject::Function(name) => reflect(vm, "ReflectionFunction", name)?,
        Subject::Class(name) => reflect(vm, "ReflectionClass", name)?,
        Subject::Extension(name) => reflect(vm, "ReflectionExtension", name)?,
        Subject::ZendExtension(name) => reflect(vm, "ReflectionZendExtension", name)?,
        Subject::ExtensionSettings(name) => return print_extension(vm, name),
        Subject::Extensions => {
            format!("[PHP Modules]\n{}\n\n[Zend Modules]\n\n", information::extension_names(vm).join("\n"))
        }
        Subject::Everything => return information::phpinfo(vm, INFO_ALL & !INFO_CREDITS).map(drop),
        Subject::IniFiles => ini_files(vm),
        Subject::ChangedSettings => changed_settings(vm),
    };
    vm.echo(&Str::from(text))
}

fn reflect(vm: &mut Vm, reflector: &str, name: &[u8]) -> Result<String> {
    let class = vm.class(reflector)?;
    let made = match class.method(b"createfrommethodname") {
        Some(_) => {
            let create = vm.resolve_handler(&format!("{reflector}::createFromMethodName").into())?;
            vm.call(&create, [name.into()])
        }
        None => vm.new_object(class, [name.into()]).map(Value::from),
    };
    match made {
        Ok(reflection) => Ok(format!("{}\n", reflection.to_str(vm)?)),
        Err(thrown) => {
            vm.request.exit_status = 1;
            let exception = vm.catch(thrown)?;
            Ok(format!("Exception: {}\n", vm.call_method(&exception, "getMessage", [])?.to_str(vm)?))
        }
    }
}

fn print_extension(vm: &mut Vm, name: &[u8]) -> Result<()> {
    let wanted = if name == b"main" { b"core" } else { name };
    match information::extension_names(vm).into_iter().find(|known| known.as_bytes().eq_ignore_ascii_case(wanted)) {
        Some(known) => information::print_extension(vm, known),
        None => {
            vm.request.exit_status = 1;
            vm.echo(&Str::from(format!("Extension '{}' not present.\n", show(name))))
        }
    }
}

fn quoted(value: Option<&[u8]>) -> String {
    value.map_or("(none)".to_owned(), |value| format!("\"{}\"", show(value)))
}

fn ini_files(vm: &Vm) -> String {
    format!(
        "Configuration File (php.ini) Path: (none)\n\
         Loaded Configuration File:         {}\n\
         Scan for additional .ini files in: {}\n\
         Additional .ini files parsed:      {}\n",
        quoted(vm.engine.configured(b"cfg_file_path")),
        quoted(vm.engine.configured(b"cfg_scan_dir")),
        show(vm.engine.configured(b"cfg_scanned_files").unwrap_or(b"(none)")),
    )
}

fn changed_settings(vm: &Vm) -> String {
    let mut settings: Vec<&IniSetting> = vm.engine.extensions().iter().flat_map(|part| part.settings).collect();
    settings.sort_by_cached_key(|setting| setting.name.to_ascii_lowercase());
    let changes = settings.iter().filter_map(|setting| {
        let (default, value) = (setting.default.map(str::as_bytes), vm.ini(setting.name));
        let value = value.as_deref();
        (default != value).then(|| format!("{}: {} -> {}\n", setting.name, quoted(default), quoted(value)))
    });
    format!("Non-default INI settings:\n{}", changes.collect::<String>())
}
