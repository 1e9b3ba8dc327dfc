//! The queue behind `openssl_error_string`.

use std::collections::VecDeque;

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![openssl_error_string];

const MOST_KEPT: usize = 15;

/// In OpenSSL's form, and its words where it has some.
pub type Reason = &'static str;

pub const BAD_DECRYPT: Reason = "error:1C800064:Provider routines::bad decrypt";
pub const WRONG_BLOCK_LENGTH: Reason = "error:1C80006B:Provider routines::wrong final block length";
pub const NO_START_LINE: Reason = "error:0480006C:PEM routines::no start line";
pub const UNDECODABLE: Reason = "error:1E08010C:DECODER routines::unsupported";
pub const BAD_SIGNATURE: Reason = "error:02000068:rsa routines::bad signature";
pub const RSA_FAILED: Reason = "error:1C880004:Provider routines::RSA lib";
pub const UNSUPPORTED: Reason = "error:03000096:digital envelope routines::operation not supported for this keytype";

#[derive(Default)]
struct Queue(VecDeque<Reason>);

/// Queues the reason for a failure.
pub fn record<T>(vm: &mut Vm, outcome: Result<T, Reason>) -> Option<T> {
    let enqueue = |reason| {
        let queue = &mut vm.state::<Queue>().0;
        queue.drain(..queue.len().saturating_sub(MOST_KEPT - 1));
        queue.push_back(reason);
    };
    outcome.map_err(enqueue).ok()
}

#[php_function]
fn openssl_error_string(vm: &mut Vm) -> OrFalse<&'static str> {
    vm.state::<Queue>().0.pop_front().into()
}
