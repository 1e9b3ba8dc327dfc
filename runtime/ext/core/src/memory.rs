//! The use of memory, and the cycle collector.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] =
    functions![gc_mem_caches, gc_collect_cycles, gc_enabled, gc_enable, gc_disable, gc_status];
pub const STANDARD_FUNCTIONS: &[Builtin] = functions![memory_get_usage, memory_get_peak_usage, memory_reset_peak_usage];

/// The heap keeps its free blocks for reuse, so there is nothing to give back.
#[php_function]
fn gc_mem_caches() -> i64 {
    0
}

#[php_function]
fn gc_collect_cycles(vm: &mut Vm) -> Result<usize> {
    vm.collect_cycles()
}

#[php_function]
fn gc_enabled(vm: &mut Vm) -> bool {
    vm.request.settings.collect_cycles
}

#[php_function]
fn gc_enable(vm: &mut Vm) -> Result<()> {
    vm.set_ini("zend.enable_gc", "1".into(), IniAccess::USER).map(drop)
}

#[php_function]
fn gc_disable(vm: &mut Vm) -> Result<()> {
    vm.set_ini("zend.enable_gc", "0".into(), IniAccess::USER).map(drop)
}

/// The collector keeps no buffer of roots and no clock, so those figures are zero.
#[php_function]
fn gc_status(vm: &mut Vm) -> Array {
    let CollectorStatus { running, runs, collected } = vm.request.collector;
    let flags = [("running", running), ("protected", running), ("full", false)];
    let counts = [("runs", runs), ("collected", collected), ("threshold", 0), ("buffer_size", 0), ("roots", 0)];
    let mut status = Array::from_entries(flags);
    counts.into_iter().for_each(|(name, count)| status.insert(name, count as i64));
    ["application_time", "collector_time", "destructor_time", "free_time"]
        .into_iter()
        .for_each(|name| status.insert(name, 0.0));
    status
}

/// PHP takes memory from the system in chunks of this size, and scripts expect the "real" figures to show it.
const CHUNK_SIZE: usize = 2 << 20;

fn as_reported(bytes: usize, real_usage: bool) -> usize {
    if real_usage { bytes.max(1).next_multiple_of(CHUNK_SIZE) } else { bytes }
}

#[php_function]
fn memory_get_usage(#[default(false)] real_usage: bool) -> usize {
    as_reported(heap().allocator.usage(), real_usage)
}

#[php_function]
fn memory_get_peak_usage(#[default(false)] real_usage: bool) -> usize {
    as_reported(heap().allocator.peak_usage(), real_usage)
}

#[php_function]
fn memory_reset_peak_usage() {
    heap().allocator.reset_peak();
}
