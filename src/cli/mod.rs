//! The command line.

mod bench;
mod configuration;
mod describe;
mod dump;
mod excerpt;
mod globals;
#[cfg(feature = "jit")]
mod jit;
mod lines;
mod options;
mod script;
mod serve;
mod shell;
mod terminal;

use std::num::NonZero;
use std::process::ExitCode;
use std::sync::Arc;

use howdah_vm::{Engine, Stress, Vm, heap};
use options::{Action, Options};

use crate::extensions::EXTENSIONS;

pub fn main() -> ExitCode {
    let options = match Options::parse(std::env::args_os().skip(1)) {
        Ok(options) => options,
        Err(problem) => return terminal::fail(&format!("howdah: {problem}\nTry 'howdah -h'.")),
    };
    match options.action {
        Action::Bench => bench::main(),
        Action::Help => terminal::print(options::USAGE),
        Action::Version => terminal::print(&format!("PHP 8.5.4 (cli) (Howdah {})\n", crate::VERSION)),
        Action::Serve => match configuration::load(&options) {
            Ok(settings) => serve::main(&options.server, settings),
            Err(problem) => terminal::fail(&format!("howdah: {problem}")),
        },
        _ => run(&options),
    }
}

/// The status of a run whose heap has not come out even.
const LEAK_STATUS: u8 = 70;

fn run(options: &Options) -> ExitCode {
    // Reading the settings uses the heap already.
    if options
        .definitions
        .iter()
        .any(|it| it.starts_with(b"howdah.stress=") && it.windows(4).any(|word| word == b"heap"))
    {
        heap().allocator.use_system_allocator();
    }
    let engine = match configuration::load(options) {
        Ok(settings) => Arc::new(Engine::new(EXTENSIONS, settings)),
        Err(problem) => return terminal::fail(&format!("howdah: {problem}")),
    };
    let mut vm = match Vm::new(engine) {
        Ok(vm) => vm,
        Err(problem) => return terminal::fail(&format!("howdah: cannot reserve memory for the stacks: {problem}")),
    };
    #[cfg(feature = "jit")]
    let report = match jit::configure(&mut vm, options) {
        Ok(report) => report,
        Err(problem) => return terminal::fail(&format!("howdah: {problem}")),
    };
    let status = vm.enter(|vm| script::run(vm, options));
    #[cfg(feature = "jit")]
    if let Some(report) = &report {
        jit::print_report(&mut vm, report);
    }
    if vm.engine.stress.contains(Stress::HEAP) {
        drop(vm);
        let Some(leaked) = NonZero::new(heap().leaked_bytes()) else { return ExitCode::from(status as u8) };
        terminal::complain(&format!("howdah: {leaked} bytes have leaked"));
        return ExitCode::from(LEAK_STATUS);
    }
    // The system takes the memory back faster than the VM could.
    std::mem::forget(vm);
    ExitCode::from(status as u8)
}
