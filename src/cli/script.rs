//! Runs or checks the program that the command line names, as one request.

use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::time::{SystemTime, UNIX_EPOCH};

use howdah_compiler::Mode;
use howdah_vm::{Array, Environment, Grants, Result, Source, Str, Value, Vm};

use super::dump;
use super::options::{Action, Options, Program, Stage};
use super::terminal::Terminal;

const CODE_NAME: &str = "Command line code";
const INPUT_NAME: &str = "Standard input code";

/// Returns the exit status.
pub fn run(vm: &mut Vm, options: &Options) -> i32 {
    let environment = Environment {
        interface: "cli",
        directory: std::env::current_dir().unwrap_or_default(),
        variables: std::env::vars_os().map(|(name, value)| (name.into_vec(), value.into_vec())).collect(),
        grants: Grants::everything(),
    };
    let outcome =
        vm.start_request(Box::new(Terminal::new()), environment).and_then(|()| match (options.action, options.dump) {
            (Action::Lint, _) => lint(vm, options),
            (_, Some(stage @ (Stage::Ast | Stage::Bytecode))) => match read(vm, &options.program)? {
                Some((code, name, mode)) => dump::print(vm, stage, &code, &name, mode),
                None => Ok(()),
            },
            _ => execute(vm, options),
        });
    if let Err(thrown) = outcome {
        vm.handle_uncaught(thrown);
    }
    vm.finish_request()
}

/// The program's text and name. `None` if it cannot be read, which has been reported.
fn read(vm: &mut Vm, program: &Program) -> Result<Option<(Vec<u8>, Str, Mode)>> {
    match program {
        Program::Code(code) => Ok(Some((code.clone(), CODE_NAME.into(), Mode::Eval))),
        Program::File(path) => match vm.system_path(path).and_then(std::fs::read) {
            Ok(code) => Ok(Some((code, Str::new(path), Mode::File))),
            Err(_) => report_unreadable(vm, path).map(|()| None),
        },
        Program::StandardInput => {
            let mut code = Vec::new();
            match std::io::stdin().read_to_end(&mut code) {
                Ok(_) => Ok(Some((code, INPUT_NAME.into(), Mode::File))),
                Err(_) => report_unreadable(vm, b"-").map(|()| None),
            }
        }
    }
}

fn report_unreadable(vm: &mut Vm, path: &[u8]) -> Result<()> {
    vm.request.exit_status = vm.request.exit_status.max(1);
    vm.log(&[b"Could not open input file: ", path].concat())
}

fn lint(vm: &mut Vm, options: &Options) -> Result<()> {
    for program in [options.program.clone()].into_iter().chain(options.arguments.iter().cloned().map(Program::File)) {
        let Some((code, name, _)) = read(vm, &program)? else { continue };
        let verdict = vm.check_syntax(&code, &name).map_err(|thrown| vm.handle_uncaught(thrown));
        let verdict = if verdict.is_ok() { "No syntax errors detected in" } else { "Errors parsing" };
        vm.echo(&Str::from(format!("{verdict} {name}\n")))?;
    }
    Ok(())
}

fn execute(vm: &mut Vm, options: &Options) -> Result<()> {
    define_globals(vm, options);
    let source = match &options.program {
        Program::Code(code) => return vm.evaluate_code(code, &CODE_NAME.into()).map(drop),
        // A pipe, such as `/dev/stdin`, has no canonical path.
        Program::File(path) if let Ok(path) = vm.system_path(path).and_then(|path| path.canonicalize()) => {
            Source::File(path)
        }
        program => match read(vm, program)? {
            Some((code, name, _)) => Source::Text { name, code },
            None => return Ok(()),
        },
    };
    match (vm.run_source(source)?, &options.program) {
        (Err(_), Program::File(path)) => report_unreadable(vm, path),
        _ => Ok(()),
    }
}

fn define_globals(vm: &mut Vm, options: &Options) {
    let path = if let Program::File(path) = &options.program { Str::new(path) } else { Str::empty() };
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

    let mut define = |name: &str, value: Value| {
        vm.request.input.insert(name, &value);
        vm.request.globals.cell(&Str::intern(name.as_bytes())).set(value);
    };
    ["_GET", "_POST", "_COOKIE", "_FILES"].into_iter().for_each(|name| define(name, Array::new().into()));
    define("argv", (&arguments).into());
    define("argc", arguments.len().into());
    define("_SERVER", server.into());
    define("_ENV", variables.into());
    define("_REQUEST", Array::new().into());
}
