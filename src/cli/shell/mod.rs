//! `-a`: reads statements, and runs each as soon as it is whole.

mod completion;
mod progress;

use std::cell::Cell;
use std::path::PathBuf;

use completion::Names;
use howdah_compiler::Mode;
use howdah_vm::{Cause, IniAccess, Level, Result, Thrown, Vm, fatal_error};
use progress::Progress;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::script::Text;
use super::{excerpt, terminal};

const HISTORY_LENGTH: usize = 1000;

fn history_path() -> Option<PathBuf> {
    let named = std::env::var_os("PHP_HISTFILE").map(PathBuf::from);
    named.or_else(|| Some(std::env::home_dir()?.join(".php_history")))
}

fn new_editor() -> rustyline::Result<Editor<Names, FileHistory>> {
    Editor::with_config(
        Config::builder().max_history_size(HISTORY_LENGTH)?.completion_type(CompletionType::List).build(),
    )
}

/// `is_in_line` tells whether the output so far lacks a final newline.
pub fn run(vm: &mut Vm, is_in_line: &Cell<bool>) -> Result<()> {
    let mut editor = new_editor().map_err(|problem| fatal_error(format!("Cannot use the terminal: {problem}")))?;
    let history = history_path().filter(|_| std::io::IsTerminal::is_terminal(&std::io::stdin()));
    // The shell works as well without a history.
    history.as_ref().map(|path| editor.load_history(path));
    vm.echo(b"Interactive shell\n\n")?;
    if let Some(path) = vm.ini("auto_prepend_file").filter(|path| !path.is_empty()) {
        vm.include(howdah_vm::bytecode::IncludeKind::Require, &path)?;
    }
    let (mut code, mut prompt) = (String::new(), progress::FIRST_PROMPT);
    loop {
        if is_in_line.get() {
            vm.write_to_host(b"\n")?;
        }
        vm.flush_host()?;
        editor.set_helper(Some(Names::known_to(vm)));
        let line = match editor.readline(prompt) {
            Ok(line) if code.is_empty() && matches!(line.trim(), "exit" | "quit") => return Ok(()),
            Ok(line) => line,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(ReadlineError::Interrupted) => {
                (code, prompt) = (String::new(), progress::FIRST_PROMPT);
                continue;
            }
            Err(ReadlineError::Io(problem)) if problem.kind() == std::io::ErrorKind::InvalidData => {
                terminal::complain("That line is not UTF-8.");
                continue;
            }
            Err(problem) => return Err(fatal_error(format!("Cannot read from the terminal: {problem}"))),
        };
        if editor.add_history_entry(&line).is_ok_and(|is_new| is_new) {
            history.as_ref().map(|path| editor.append_history(path));
        }
        if code.is_empty()
            && let Some((name, value)) = line.strip_prefix('#').and_then(|setting| setting.split_once('='))
            && vm.set_ini(name, value.into(), IniAccess::USER)?
        {
            continue;
        }
        code = code + &line + "\n";
        match progress::of(code.as_bytes(), vm.compile_options(Mode::Eval).syntax()) {
            Progress::Unfinished(next) => prompt = next,
            Progress::Whole => {
                prompt = progress::FIRST_PROMPT;
                evaluate(vm, &Text::of_code(std::mem::take(&mut code).as_bytes(), "php shell code"))?;
            }
        }
    }
}

/// Fails only if the code ends the session.
fn evaluate(vm: &mut Vm, text: &Text) -> Result<()> {
    let outcome = vm.evaluate_code(&text.code, &text.name).map(drop).and_then(|()| vm.run_finalizers());
    let Err(thrown) = outcome.or_else(|thrown| warn(vm, thrown, text)) else { return Ok(()) };
    if let Cause::Exit = thrown.cause() {
        return Err(thrown);
    }
    excerpt::report(vm, thrown, None);
    (vm.request.has_failed, vm.request.exit_status) = (false, 0);
    Ok(())
}

/// An uncaught exception is only a warning here.
fn warn(vm: &mut Vm, thrown: Thrown, text: &Text) -> Result<()> {
    let exception = vm.catch(thrown)?;
    vm.report_uncaught_as(Level::WARNING, &exception)?;
    let place = vm.request.last_error.as_ref().map(|error| (error.location.clone(), error.level == Level::PARSE));
    // All input has one name, so a line of it can be told from an earlier one only if the parser has just read it.
    if let Some((location, is_syntax_error)) = place {
        excerpt::show(vm, Some(text).filter(|_| is_syntax_error), &location, is_syntax_error);
    }
    Ok(())
}
