//! Whether anyone still reads the output.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![connection_aborted, connection_status, ignore_user_abort];

constants! {
    CONNECTION_NORMAL: i64 = 0;
    CONNECTION_ABORTED: i64 = 1;
    CONNECTION_TIMEOUT: i64 = 2;
}

#[php_function]
fn connection_aborted(vm: &mut Vm) -> i64 {
    if vm.has_reader() { CONNECTION_NORMAL } else { CONNECTION_ABORTED }
}

#[php_function]
fn connection_status(vm: &mut Vm) -> i64 {
    let has_timed_out = vm.request.fatal_error.as_ref().and_then(LastError::limit) == Some(Limit::Time);
    connection_aborted(vm) | if has_timed_out { CONNECTION_TIMEOUT } else { CONNECTION_NORMAL }
}

#[php_function]
fn ignore_user_abort(vm: &mut Vm, #[default(null)] enable: Option<bool>) -> Result<i64> {
    let was_enabled = vm.ini_bool("ignore_user_abort");
    if let Some(enable) = enable {
        vm.set_ini("ignore_user_abort", Str::from(if enable { "1" } else { "0" }), IniAccess::USER)?;
    }
    Ok(was_enabled.into())
}
