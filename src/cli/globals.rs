//! `$argv` and the superglobals.

use std::time::{SystemTime, UNIX_EPOCH};

use howdah_vm::{Array, Str, Value, Vm};

use super::options::Options;
use super::script::INPUT_NAME;

pub fn define(vm: &mut Vm, options: &Options) {
    let path = Str::new(options.script_path().unwrap_or_default());
    let name = if path.is_empty() { INPUT_NAME.into() } else { path.clone() };
    let arguments: Array =
        [name.clone()].into_iter().chain(options.arguments.iter().map(|argument| Str::new(argument))).collect();
    let variables =
        Array::from_entries(vm.request.environment.variables.iter().map(|(name, value)| (&name[..], &value[..])));
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();

    let mut server = variables.clone();
    let details: [(&str, Value); 9] = [
        ("PHP_SELF", (&name).into()),
        ("SCRIPT_NAME", name.into()),
        ("SCRIPT_FILENAME", (&path).into()),
        ("PATH_TRANSLATED", path.into()),
        ("DOCUMENT_ROOT", "".into()),
        ("REQUEST_TIME", (now.as_secs() as i64).into()),
        ("REQUEST_TIME_FLOAT", now.as_secs_f64().into()),
        ("argv", (&arguments).into()),
        ("argc", arguments.len().into()),
    ];
    details.into_iter().for_each(|(key, value)| server.insert(key, value));

    let has_environment = vm.ini("variables_order").is_some_and(|order| order.iter().any(|it| b"Ee".contains(it)));
    let mut define = |name: &str, value: Value| {
        vm.request.input.insert(name, &value);
        vm.request.globals.cell(&Str::intern(name.as_bytes())).set(value);
    };
    ["_GET", "_POST", "_COOKIE", "_FILES"].into_iter().for_each(|name| define(name, Array::new().into()));
    define("argv", (&arguments).into());
    define("argc", arguments.len().into());
    define("_SERVER", server.into());
    define("_ENV", (if has_environment { variables } else { Array::new() }).into());
    define("_REQUEST", Array::new().into());
}
