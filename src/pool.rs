//! The VMs that a thread keeps between requests, with their linked classes and native code.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Weak};

use howdah_vm::Vm;

use crate::engine::Shared;
use crate::{Engine, Result};

/// Only a thread with several engines, or several contexts at once, has more than one.
const MAX_IDLE: usize = 8;

type Idle = (Weak<Shared>, Box<Vm>);

thread_local! {
    /// The most recently used comes last.
    static IDLE: RefCell<Vec<Idle>> = const { RefCell::new(Vec::new()) };
}

/// Takes out the VMs that `is_unwanted` picks. Dropping one may drop an engine, so that is left to the caller.
fn take_idle(mut is_unwanted: impl FnMut(&Idle) -> bool) -> Vec<Idle> {
    IDLE.try_with(|idle| idle.borrow_mut().extract_if(.., |entry| is_unwanted(entry)).collect()).unwrap_or_default()
}

/// Drops this thread's VMs whose engines are gone.
pub fn drop_orphans() {
    drop(take_idle(|(engine, _)| engine.strong_count() == 0));
}

/// A VM that is in use.
pub struct Lease {
    /// Taken on drop.
    vm: Option<Box<Vm>>,
    pub engine: Engine,
}

impl Lease {
    pub fn new(engine: &Engine) -> Result<Self> {
        let take = |idle: &RefCell<Vec<Idle>>| {
            let position = idle.borrow().iter().rposition(|(owner, _)| owner.as_ptr() == Arc::as_ptr(&engine.0))?;
            Some(idle.borrow_mut().remove(position).1)
        };
        let vm = IDLE.try_with(take).ok().flatten().map_or_else(|| new_vm(&engine.0), Ok)?;
        Ok(Self { vm: Some(vm), engine: engine.clone() })
    }
}

fn new_vm(engine: &Shared) -> Result<Box<Vm>> {
    #[cfg_attr(not(feature = "jit"), expect(unused_mut))]
    let mut vm = Vm::new(engine.vm.clone())?;
    #[cfg(feature = "jit")]
    if let Some(options) = engine.jit.options(&engine.vm) {
        vm.set_jit(Box::new(howdah_jit::NativeTier::new(options)));
    }
    Ok(vm)
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some(mut vm) = self.vm.take() else { return };
        vm.enter(Vm::discard_request);
        // A panic that has come through the VM may have left it in any state.
        if std::thread::panicking() || !vm.rest() {
            return;
        }
        let keep = |idle: &RefCell<Vec<Idle>>| {
            let mut idle = idle.borrow_mut();
            idle.push((Arc::downgrade(&self.engine.0), vm));
            (idle.len() > MAX_IDLE).then(|| idle.remove(0))
        };
        drop(IDLE.try_with(keep));
        drop_orphans();
    }
}

impl Deref for Lease {
    type Target = Vm;

    fn deref(&self) -> &Vm {
        self.vm.as_ref().expect("it is taken only on drop")
    }
}

impl DerefMut for Lease {
    fn deref_mut(&mut self) -> &mut Vm {
        self.vm.as_mut().expect("it is taken only on drop")
    }
}
