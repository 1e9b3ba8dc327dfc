//! Does what the command line asks for, as one request.

use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

use howdah_compiler::Mode;
use howdah_ext_tokenizer::listing;
use howdah_vm::{Environment, Grants, Result, Source, Str, Thrown, Vm};

use super::options::{Action, Options, Program, Stage};
use super::terminal::Terminal;
use super::{describe, dump, excerpt, globals, lines, shell};

const CODE_NAME: &str = "Command line code";
pub const INPUT_NAME: &str = "Standard input code";

/// A program that has been read.
pub struct Text {
    pub code: Vec<u8>,
    pub name: Str,
    pub mode: Mode,
}

impl Text {
    /// Code that has no `<?php` tag.
    pub fn of_code(code: &[u8], name: &str) -> Self {
        Self { code: code.to_vec(), name: name.into(), mode: Mode::Eval }
    }

    /// Reports what comes out of the program, and points at the place.
    pub fn report(&self, vm: &mut Vm, thrown: Thrown) {
        excerpt::report(vm, thrown, Some(self));
    }
}

/// Returns the exit status.
pub fn run(vm: &mut Vm, options: &Options) -> i32 {
    let environment = Environment {
        interface: "cli",
        directory: std::env::current_dir().unwrap_or_default(),
        variables: std::env::vars_os().map(|(name, value)| (name.into_vec(), value.into_vec())).collect(),
        grants: Grants::everything(),
    };
    let terminal = Terminal::new();
    let is_in_line = terminal.is_in_line.clone();
    let outcome = vm.start_request(Box::new(terminal), environment).and_then(|()| {
        globals::define(vm, options);
        match (&options.action, options.dump) {
            (Action::Lint, _) => lint(vm, options),
            (Action::Strip, _) => list(vm, &options.program, listing::strip),
            (Action::Highlight, _) => list(vm, &options.program, listing::highlight),
            (Action::Shell, _) => shell::run(vm, &is_in_line),
            (Action::ProcessLines(programs), _) => lines::process(vm, programs),
            (Action::Describe(subject), _) => describe::print(vm, subject),
            (_, Some(stage @ (Stage::Ast | Stage::Bytecode))) => {
                read(vm, &options.program)?.map_or(Ok(()), |text| dump::print(vm, stage, &text))
            }
            _ => execute(vm, &options.program),
        }
    });
    if let Err(thrown) = outcome {
        excerpt::report(vm, thrown, None);
    }
    vm.finish_request()
}

/// The user has named the file, not a script, so `open_basedir` does not apply.
fn as_path(path: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(path))
}

/// `None` if the program cannot be read, which has been reported.
pub fn read(vm: &mut Vm, program: &Program) -> Result<Option<Text>> {
    let (code, name) = match program {
        Program::Code(code) => return Ok(Some(Text::of_code(code, CODE_NAME))),
        Program::File(path) => (std::fs::read(as_path(path)), Str::new(path)),
        Program::StandardInput => {
            let mut code = Vec::new();
            (std::io::stdin().read_to_end(&mut code).map(|_| code), INPUT_NAME.into())
        }
    };
    match code {
        Ok(code) => Ok(Some(Text { code, name, mode: Mode::File })),
        Err(_) => report_unreadable(vm, &name).map(|()| None),
    }
}

fn report_unreadable(vm: &mut Vm, path: &[u8]) -> Result<()> {
    vm.request.exit_status = vm.request.exit_status.max(1);
    vm.log_to_host(&[b"Could not open input file: ", path].concat())
}

fn lint(vm: &mut Vm, options: &Options) -> Result<()> {
    for program in [options.program.clone()].into_iter().chain(options.arguments.iter().cloned().map(Program::File)) {
        let Some(text) = read(vm, &program)? else { continue };
        let verdict = vm.check_syntax(&text.code, &text.name).map_err(|thrown| text.report(vm, thrown));
        let verdict = if verdict.is_ok() { "No syntax errors detected in" } else { "Errors parsing" };
        vm.echo(&Str::from(format!("{verdict} {}\n", text.name)))?;
    }
    Ok(())
}

fn list(vm: &mut Vm, program: &Program, render: fn(&Vm, &[u8]) -> Str) -> Result<()> {
    read(vm, program)?.map_or(Ok(()), |text| vm.echo(&render(vm, &text.code)))
}

fn execute(vm: &mut Vm, program: &Program) -> Result<()> {
    // A pipe, such as `/dev/stdin`, has no canonical path.
    if let Program::File(path) = program
        && let Ok(real) = vm.locate_file(as_path(path))
    {
        return vm.run_script(Source::File(real))?.map_or_else(|_| report_unreadable(vm, path), |_| Ok(()));
    }
    let Some(text) = read(vm, program)? else { return Ok(()) };
    let outcome = match text.mode {
        Mode::Eval => vm.evaluate_code(&text.code, &text.name).map(drop),
        _ => vm.run_script(Source::Text { name: text.name.clone(), code: text.code.clone() }).map(drop),
    };
    Ok(outcome.unwrap_or_else(|thrown| text.report(vm, thrown)))
}
