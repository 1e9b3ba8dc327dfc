//! `--dump=ast` and `--dump=bytecode`.

use howdah_vm::bytecode::disassemble;
use howdah_vm::{Result, Vm};

use super::options::Stage;
use super::script::Text;

pub fn print(vm: &mut Vm, stage: Stage, Text { code, name, mode }: &Text) -> Result<()> {
    let options = vm.compile_options(*mode);
    let text = match stage {
        Stage::Ast => howdah_compiler::dump_ast(code, &options),
        _ => howdah_compiler::compile(code, name, &options).script.map(|script| disassemble(&script)),
    };
    match text {
        Ok(text) => vm.echo(text.as_bytes()),
        Err(problem) => Err(vm.compile_error(&problem, name)),
    }
}
