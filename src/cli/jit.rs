//! Sets the JIT up as the settings and `--dump` say.

use std::io::Write;

use howdah_jit::{Dump, NativeTier, Options};
use howdah_vm::Vm;

use super::options::Stage;

pub fn configure(vm: &mut Vm, dump: Option<Stage>) -> Result<(), String> {
    let setting =
        |name: &str| vm.engine.configured(name.as_bytes()).map(|value| String::from_utf8_lossy(value).to_lowercase());
    let threshold = match setting("howdah.jit").as_deref() {
        // An ini file has turned "off" into nothing.
        Some("off" | "" | "0") => return Ok(()),
        Some("eager") => Some(0),
        Some("auto" | "1") | None => setting("howdah.jit_threshold").and_then(|runs| runs.parse().ok()),
        Some(other) => return Err(format!("howdah.jit must be off, auto or eager, not \"{other}\"")),
    };
    let stage = dump.and_then(|stage| match stage {
        Stage::Ssa => Some(howdah_jit::Stage::Ssa),
        Stage::Clif => Some(howdah_jit::Stage::Clif),
        Stage::Asm => Some(howdah_jit::Stage::Asm),
        Stage::Ast | Stage::Bytecode => None,
    });
    let dump =
        stage.map(|stage| Dump { stage, write: Box::new(|text| _ = std::io::stderr().write_all(text.as_bytes())) });
    vm.set_jit(Box::new(NativeTier::new(Options { threshold, dump })));
    Ok(())
}
