//! `-B`, `-R`, `-F` and `-E`: runs a program for each line of standard input.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use howdah_vm::{Result, Str, Value, Vm};

use super::options::{LinePrograms, Program};
use super::script::{self, Text};

pub fn process(vm: &mut Vm, programs: &LinePrograms) -> Result<()> {
    let each = match &programs.each {
        Some(file @ Program::File(path)) => {
            let Some(text) = script::read(vm, file)? else { return Ok(()) };
            let real = std::fs::canonicalize(OsStr::from_bytes(path)).map(|real| real.as_os_str().as_bytes().into());
            Text { name: real.unwrap_or(text.name), ..text }
        }
        Some(Program::Code(code)) => Text::of_code(code, "Command line run code"),
        _ => Text::of_code(b"", ""),
    };
    run_once(vm, programs.begin.as_deref(), "Command line begin code");
    if vm.request.exit_status == 0 {
        run_for_each_line(vm, &each).unwrap_or_else(|thrown| each.report(vm, thrown));
    }
    Ok(run_once(vm, programs.end.as_deref(), "Command line end code"))
}

/// An exception or `exit` ends only the code that it is in. A fatal error ends everything.
fn run_once(vm: &mut Vm, code: Option<&[u8]>, name: &str) {
    if let Some(text) = code.filter(|_| !vm.request.has_failed).map(|code| Text::of_code(code, name))
        && let Err(thrown) = vm.evaluate_code(&text.code, &text.name)
    {
        text.report(vm, thrown);
    }
}

fn run_for_each_line(vm: &mut Vm, text: &Text) -> Result<()> {
    let compiled = vm.compile(&text.code, &text.name, text.mode)?;
    // Through the stream `STDIN`, so that the program can read lines for itself too.
    let (fgets, input) = (vm.resolve_handler(&"fgets".into())?, vm.constant(b"STDIN")?.unwrap_or_default());
    let (globals, mut number) = (vm.request.globals.clone(), 0);
    while vm.request.exit_status == 0
        && let Some(line) = vm.call(&fgets, [input.clone()])?.into_str()
    {
        number += 1;
        let length = line.iter().rposition(|byte| !b"\r\n".contains(byte)).map_or(0, |last| last + 1);
        globals.cell(&Str::intern(b"argn")).set(line.slice(0..length).into());
        globals.cell(&Str::intern(b"argi")).set(Value::int(number));
        if let Err(thrown) = vm.run_compiled(&compiled, &text.name) {
            text.report(vm, thrown);
        }
    }
    Ok(())
}
