//! Running shell commands, and quoting for them.

use std::os::fd::OwnedFd;
use std::process::Stdio;

use howdah_vm::*;

use crate::device::Descriptor;
use crate::problem::{fail, or_warn};
use crate::process::{shell_command, spawn};
use crate::{Handle, PathName, Stream};

pub const FUNCTIONS: &[Builtin] =
    functions![popen, pclose, exec, system, passthru, shell_exec, escapeshellarg, escapeshellcmd];

pub fn open_pipe(vm: &mut Vm, line: &[u8], mode: &[u8]) -> Result<Option<Handle>> {
    let mut command = shell_command(vm, line);
    if mode.contains(&b'r') {
        command.stdout(Stdio::piped())
    } else {
        command.stdin(Stdio::piped())
    };
    let child = spawn(vm, command)?;
    let Some(mut child) = or_warn(vm, line, "", child)? else { return Ok(None) };
    let pipe = child.stdout.take().map(OwnedFd::from).or_else(|| child.stdin.take().map(OwnedFd::from));
    Ok(pipe.map(|pipe| {
        let device = Descriptor::shared(pipe);
        device.child.set(Some(child));
        Handle::new(vm, Stream::new(Box::new(device), mode))
    }))
}

#[php_function(returns = "")]
fn popen(vm: &mut Vm, command: PathName<'_>, mode: &[u8]) -> Result<OrFalse<Resource>> {
    if !matches!(mode, [b'r' | b'w'] | [b'r' | b'w', b'b' | b'e']) {
        return Err(argument_error(2, r#"must be one of "r", "rb", "w", or "wb""#));
    }
    Ok(open_pipe(vm, &command, mode)?.map(|stream| stream.resource).into())
}

#[php_function]
pub fn pclose(vm: &mut Vm, handle: Handle) -> Result<i64> {
    handle.resource.close(vm)?;
    Ok(handle.device.downcast::<Descriptor>().map_or(0, |device| device.exit_code.get()))
}

/// Runs a command to its end, handing its output to `sink`. False if it could not start.
fn run(
    vm: &mut Vm,
    command: &[u8],
    result_code: Option<&Ref>,
    mut sink: impl FnMut(&mut Vm, &[u8]) -> Result<()>,
) -> Result<bool> {
    if command.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    let Some(pipe) = open_pipe(vm, command, b"r")? else {
        return fail(vm, format!("Unable to fork [{}]", show(command)));
    };
    pipe.pour(vm, usize::MAX, |vm, piece| sink(vm, piece).map(|()| true))?;
    let code = pclose(vm, pipe)?;
    result_code.map(|result_code| vm.assign(result_code, code)).transpose()?;
    Ok(true)
}

fn trimmed_lines(output: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    output.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end)
}

fn last_line(output: &[u8]) -> Str {
    trimmed_lines(output).next_back().unwrap_or_default().into()
}

#[php_function]
fn exec(
    vm: &mut Vm,
    command: PathName<'_>,
    #[default(null)] output: Option<&Ref>,
    #[default(null)] result_code: Option<&Ref>,
) -> Result<OrFalse<Str>> {
    let mut text = Str::empty();
    let has_run = run(vm, &command, result_code, |_, piece| Ok(text.push(piece)))?;
    if let Some(output) = output {
        let mut lines = output.get().as_array().cloned().unwrap_or_default();
        trimmed_lines(&text).try_for_each(|line| lines.append(line.into()).map(drop))?;
        vm.assign(output, lines)?;
    }
    Ok(has_run.then(|| last_line(&text)).into())
}

#[php_function]
fn system(vm: &mut Vm, command: PathName<'_>, #[default(null)] result_code: Option<&Ref>) -> Result<OrFalse<Str>> {
    let mut text = Str::empty();
    let has_run = run(vm, &command, result_code, |vm, piece| vm.echo(piece).map(|()| text.push(piece)))?;
    Ok(has_run.then(|| last_line(&text)).into())
}

#[php_function(returns = "false|null")]
fn passthru(vm: &mut Vm, command: PathName<'_>, #[default(null)] result_code: Option<&Ref>) -> Result<Option<bool>> {
    Ok((!run(vm, &command, result_code, Vm::echo)?).then_some(false))
}

#[php_function]
fn shell_exec(vm: &mut Vm, command: PathName<'_>) -> Result<OrFalse<Option<Str>>> {
    let mut text = Str::empty();
    let has_run = run(vm, &command, None, |_, piece| Ok(text.push(piece)))?;
    Ok(has_run.then(|| (!text.is_empty()).then_some(text)).into())
}

/// What no command line could hold is an error.
fn check_length(subject: &str, text: &[u8]) -> Result<()> {
    let longest = howdah_system::facts::configuration(libc::_SC_ARG_MAX) as usize;
    match text.len() + 3 > longest {
        true => Err(value_error(format!("{subject} exceeds the allowed length of {longest} bytes"))),
        false => Ok(()),
    }
}

#[php_function]
fn escapeshellarg(arg: PathName<'_>) -> Result<Vec<u8>> {
    check_length("Argument", &arg)?;
    let pieces: Vec<_> = arg.split(|&byte| byte == b'\'').collect();
    Ok([&b"'"[..], &pieces.join(&b"'\\''"[..]), b"'"].concat())
}

#[php_function]
pub fn escapeshellcmd(command: PathName<'_>) -> Result<Vec<u8>> {
    check_length("Command", &command)?;
    let (mut escaped, mut open_quote) = (Vec::new(), None);
    for (index, &byte) in command.iter().enumerate() {
        match byte {
            b'"' | b'\'' if open_quote == Some(byte) => open_quote = None,
            b'"' | b'\'' if open_quote.is_none() && command[index + 1..].contains(&byte) => open_quote = Some(byte),
            _ if b"\"'#&;`|*?~<>^()[]{}$\\\n\xff".contains(&byte) => escaped.push(b'\\'),
            _ => {}
        }
        escaped.push(byte);
    }
    Ok(escaped)
}
