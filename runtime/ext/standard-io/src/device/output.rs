//! `php://output`.

use howdah_vm::*;

use super::Device;

/// Writes as `echo` does.
pub struct ScriptOutput;

impl Device for ScriptOutput {
    fn kind(&self) -> &'static str {
        "Output"
    }

    fn write(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Option<usize>> {
        vm.echo(bytes).map(|()| Some(bytes.len()))
    }
}
