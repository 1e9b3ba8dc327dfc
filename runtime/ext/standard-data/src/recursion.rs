//! Notices when a walk over a value comes round to an array or object that it is already inside.

use foldhash::HashSet;
use howdah_vm::{Result, Vm};

/// Walks of one kind see each other, so a `__debugInfo` that dumps its own object ends too.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Walk {
    Count,
    Dump,
    Export,
    Merge,
    Apply,
}

#[derive(Default)]
struct Entered(HashSet<(Walk, u64)>);

impl Walk {
    /// Runs `visit` inside the node at `address`, unless the walk is there already.
    pub fn enter<T>(self, vm: &mut Vm, address: u64, visit: impl FnOnce(&mut Vm) -> Result<T>) -> Result<Option<T>> {
        vm.check_native_stack()?;
        if !vm.state::<Entered>().0.insert((self, address)) {
            return Ok(None);
        }
        let result = visit(vm);
        vm.state::<Entered>().0.remove(&(self, address));
        result.map(Some)
    }
}
