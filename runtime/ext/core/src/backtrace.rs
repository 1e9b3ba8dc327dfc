//! The calls that are under way.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![debug_backtrace, debug_print_backtrace];

constants! {
    DEBUG_BACKTRACE_PROVIDE_OBJECT: i64 = 1;
    DEBUG_BACKTRACE_IGNORE_ARGS: i64 = 2;
}

#[php_function]
fn debug_backtrace(
    vm: &mut Vm,
    #[default(DEBUG_BACKTRACE_PROVIDE_OBJECT)] options: i64,
    #[default(0)] limit: i64,
) -> Array {
    vm.backtrace(TraceOptions {
        with_objects: options & DEBUG_BACKTRACE_PROVIDE_OBJECT != 0,
        with_arguments: options & DEBUG_BACKTRACE_IGNORE_ARGS == 0,
        skip: 1,
        limit: (limit != 0).then(|| usize::try_from(limit).unwrap_or(0)),
    })
}

#[php_function]
fn debug_print_backtrace(vm: &mut Vm, #[default(0)] options: i64, #[default(0)] limit: i64) -> Result<()> {
    let trace = debug_backtrace(vm, options, limit);
    let text = vm.format_trace(&trace, false)?;
    vm.echo(&text)
}
