//! What nested calls of `serialize`, or of `unserialize`, share.

use std::cell::RefCell;
use std::rc::Rc;

use howdah_vm::{Result, Vm};

use super::{read, write};

pub type Session<T> = Rc<RefCell<T>>;

struct Active<T>(Option<Session<T>>);

impl<T> Default for Active<T> {
    fn default() -> Self {
        Self(None)
    }
}

/// Runs `work` in the active session, or else in a new one, which is then returned.
pub fn join<T: Default + 'static, R>(vm: &mut Vm, work: impl FnOnce(&mut Vm, Session<T>) -> R) -> (R, Option<T>) {
    if let Some(session) = vm.state::<Active<T>>().0.clone() {
        return (work(vm, session), None);
    }
    let session = vm.state::<Active<T>>().0.insert(Session::default()).clone();
    let result = work(vm, session.clone());
    vm.state::<Active<T>>().0 = None;
    (result, Some(session.take()))
}

/// Runs a callback that is to join no session.
pub fn apart<R>(vm: &mut Vm, callback: impl FnOnce(&mut Vm) -> Result<R>) -> Result<R> {
    let writing = vm.state::<Active<write::Numbering>>().0.take();
    let reading = vm.state::<Active<read::Progress>>().0.take();
    let result = callback(vm);
    (vm.state::<Active<write::Numbering>>().0, vm.state::<Active<read::Progress>>().0) = (writing, reading);
    result
}
