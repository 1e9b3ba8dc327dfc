//! The check behind `howdah.stress=heap` tells a clean end from a leak.

use std::sync::Arc;

use howdah_vm::{Array, Engine, Vm, heap};

/// On a thread of its own, which has a heap of its own.
fn leaked_after(work: fn(Array)) -> isize {
    let run = move || {
        let mut vm = Vm::new(Arc::new(Engine::new(&[], Vec::new()))).expect("there is room for the stacks");
        vm.enter(|_| work(Array::from_iter(["some", "strings"])));
        drop(vm);
        heap().leaked_bytes()
    };
    std::thread::spawn(run).join().expect("nothing panics")
}

#[test]
fn a_forgotten_value_is_noticed() {
    assert_eq!(leaked_after(drop), 0);
    assert!(leaked_after(std::mem::forget) > 0);
}
