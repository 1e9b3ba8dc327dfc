//! The list of autoloaders, and the default one.

use howdah_vm::bytecode::IncludeKind;
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![
    spl_autoload,
    spl_autoload_call,
    spl_autoload_extensions,
    spl_autoload_functions,
    spl_autoload_register,
    spl_autoload_unregister
];

struct FileExtensions(Str);

impl Default for FileExtensions {
    fn default() -> Self {
        Self(".inc,.php".into())
    }
}

fn is_builtin_named(callable: &Callable, name: &str) -> bool {
    callable.function.is_builtin() && callable.function.name == name
}

/// Looks on the include path for a file named as the class is, in lower case.
#[php_function]
fn spl_autoload(vm: &mut Vm, class: &Str, #[default(null)] file_extensions: Option<Str>) -> Result<()> {
    let extensions = file_extensions.unwrap_or_else(|| vm.state::<FileExtensions>().0.clone());
    let stem: Vec<u8> =
        class.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte.to_ascii_lowercase() }).collect();
    for extension in extensions.split(|&byte| byte == b',').take_while(|_| !extensions.is_empty()) {
        let path = Str::concat(&[&stem, extension]);
        if !path.is_empty() && !path.contains(&0) && vm.find_source(&path)?.is_ok() {
            vm.include(IncludeKind::IncludeOnce, &path)?;
            if vm.declared_class(class).is_some() {
                break;
            }
        }
    }
    Ok(())
}

#[php_function]
fn spl_autoload_call(vm: &mut Vm, class: &Str) -> Result<()> {
    vm.run_autoloaders(class).map(drop)
}

#[php_function(returns = "")]
fn spl_autoload_extensions(vm: &mut Vm, #[default(null)] file_extensions: Option<Str>) -> Option<Str> {
    let current = &mut vm.state::<FileExtensions>().0;
    match file_extensions {
        Some(extensions) => {
            *current = extensions;
            None
        }
        None => Some(current.clone()),
    }
}

#[php_function]
fn spl_autoload_functions(vm: &mut Vm) -> Array {
    let describe = |loader: &Callable| -> Value {
        let name = Value::from(loader.magic_name.as_ref().unwrap_or(&loader.function.name));
        match (&loader.closure, loader.this(), loader.called_class()) {
            (Some(closure), ..) => closure.into(),
            (_, Some(this), _) if this.class().magic().invoke == Some(loader.function) => this.into(),
            (_, Some(this), _) => Array::from_iter([this.into(), name]).into(),
            (.., Some(class)) => Array::from_iter([(&class.name).into(), name]).into(),
            _ => name,
        }
    };
    vm.request.autoloaders.iter().map(describe).collect()
}

#[php_function]
fn spl_autoload_register(
    vm: &mut Vm,
    #[default(null)] callback: Option<Callable>,
    #[default(true)] throw: bool,
    #[default(false)] prepend: bool,
) -> Result<bool> {
    if !throw {
        vm.function_notice("Argument #2 ($do_throw) has been ignored, spl_autoload_register() will always throw")?;
    }
    let loader = callback.map_or_else(|| vm.resolve_handler(&"spl_autoload".into()), Ok)?;
    if is_builtin_named(&loader, "spl_autoload_call") {
        return Err(argument_error(1, "must not be the spl_autoload_call() function"));
    }
    let loaders = &mut vm.request.autoloaders;
    if !loaders.contains(&loader) {
        loaders.insert(if prepend { 0 } else { loaders.len() }, loader);
    }
    Ok(true)
}

#[php_function]
fn spl_autoload_unregister(vm: &mut Vm, callback: Callable) -> Result<bool> {
    if is_builtin_named(&callback, "spl_autoload_call") {
        vm.function_deprecated(
            "Using spl_autoload_call() as a callback for spl_autoload_unregister() is deprecated, to remove all \
             registered autoloaders, call spl_autoload_unregister() for all values returned from \
             spl_autoload_functions()",
        )?;
        vm.request.autoloaders.clear();
        return Ok(true);
    }
    let loaders = &mut vm.request.autoloaders;
    Ok(loaders.iter().position(|loader| *loader == callback).map(|index| loaders.remove(index)).is_some())
}
