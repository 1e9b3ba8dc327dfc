//! What a compiler to native code needs from the VM, and gives it.

use crate::Vm;
pub use crate::call::{Entry, Returned};

pub trait Jit {
    fn end_request(&mut self);
}

impl Vm {
    pub(crate) fn with_jit(&mut self, work: impl FnOnce(&mut dyn Jit, &mut Vm)) {
        if let Some(mut jit) = self.worker.jit.take() {
            work(&mut *jit, self);
            self.worker.jit = Some(jit);
        }
    }
}
