//! What becomes of an error: `errorCode`, `errorInfo`, and a warning or a `PDOException`.

use std::cell::RefCell;

use howdah_vm::*;

use crate::connection::Session;
use crate::constants::*;
use crate::driver::{Attempt, Failure, Fault};

/// A driver that needs more states adds them here.
fn describe(state: &[u8]) -> &'static str {
    match state {
        b"01002" => "Disconnect error",
        b"22001" => "String data, right truncated",
        b"23000" => "Integrity constraint violation",
        b"42S02" => "Base table or view not found",
        b"HY000" => "General error",
        b"HY093" => "Invalid parameter number",
        b"HY105" => "Invalid parameter type",
        b"HYC00" => "Optional feature not implemented",
        b"IM001" => "Driver does not support this function",
        _ => "<<Unknown error>>",
    }
}

fn pdo_exception(vm: &mut Vm, message: String, code: Value, info: Array) -> Thrown {
    let exception = vm.new_exception("PDOException", message, 0).inspect(|exception| {
        exception.put(name!("code"), code);
        exception.put(name!("errorInfo"), info);
    });
    exception.map_or_else(|thrown| thrown, Thrown::from)
}

impl Fault {
    fn to_info(&self) -> Array {
        Array::from_iter([Value::from(&self.state), self.code.into(), (&self.message).into()])
    }
}

impl Failure {
    /// A failure to connect is thrown whatever the error mode.
    pub(crate) fn into_refusal(self, vm: &mut Vm) -> Thrown {
        match self {
            Self::Database(fault) => {
                let Fault { state, code, message } = &fault;
                pdo_exception(vm, format!("SQLSTATE[{state}] [{code}] {message}"), (*code).into(), fault.to_info())
            }
            Self::Misuse(_, message) => exception("PDOException", message),
            Self::Declined => exception("PDOException", "Constructor failed"),
            Self::Thrown(thrown) => thrown,
        }
    }
}

/// The SQLSTATE of a connection's or a statement's last operation, if there has been one.
#[derive(Default)]
pub struct Status(RefCell<Option<Str>>);

impl Status {
    pub fn get(&self) -> Option<Str> {
        self.0.borrow().clone()
    }

    pub fn set(&self, state: Option<Str>) {
        self.0.replace(state);
    }

    /// Runs an operation, and deals with its failure as the error mode says. `None` if it failed.
    pub fn attempt<T>(
        &self,
        vm: &mut Vm,
        session: &Session,
        operation: impl FnOnce(&mut Vm) -> Attempt<T>,
    ) -> Result<Option<T>> {
        self.set(Some(name!("00000").clone()));
        operation(vm).map_or_else(|failure| self.report(vm, session, failure).map(|()| None), |value| Ok(Some(value)))
    }

    pub fn report(&self, vm: &mut Vm, session: &Session, failure: Failure) -> Result<()> {
        let mode = session.error_mode.get();
        let (state, detail, info, is_silent) = match failure {
            Failure::Database(fault) => {
                session.last_fault.replace(Some(fault.clone()));
                let detail = format!("{} {}", fault.code, fault.message);
                (fault.state.clone(), detail, fault.to_info(), mode == ERRMODE_SILENT)
            }
            Failure::Misuse(state, detail) => {
                (state.into(), detail, Array::from_iter([Value::from(state), 0.into()]), false)
            }
            Failure::Declined => return Ok(()),
            Failure::Thrown(thrown) => return Err(thrown),
        };
        let message = format!("SQLSTATE[{state}]: {}: {detail}", describe(&state));
        self.set(Some(state.clone()));
        match mode {
            ERRMODE_EXCEPTION => Err(pdo_exception(vm, message, state.into(), info)),
            _ if is_silent => Ok(()),
            _ => vm.function_warning(message),
        }
    }

    /// The database's code and message are those of the connection's last error, whichever statement it was in.
    pub fn to_info(&self, session: &Session) -> Array {
        let state = self.get().unwrap_or_default();
        match session.last_fault.borrow().clone().filter(|_| state != ERR_NONE) {
            Some(fault) => Fault { state, ..fault }.to_info(),
            None => Array::from_iter([state.into(), Value::NULL, Value::NULL]),
        }
    }
}
