//! The global allocator of the `howdah` command. Parsing, linking and Cranelift all allocate heavily.

use libmimalloc_sys::{mi_option_set_default, mi_option_t};
pub use mimalloc::MiMalloc as Allocator;

/// `mi_option_purge_delay`, which the bindings do not name.
const PURGE_DELAY: mi_option_t = 15;

/// By default, freed pages are kept for a second, in which what Cranelift has used and what the script uses add up.
pub fn return_memory_promptly() {
    const MILLISECONDS: std::ffi::c_long = 10;
    // SAFETY: it sets a number, for which any value will do.
    unsafe { mi_option_set_default(PURGE_DELAY, MILLISECONDS) };
}

#[test]
fn the_option_is_the_one_that_is_meant() {
    // SAFETY: it reads a number.
    assert_eq!(unsafe { libmimalloc_sys::mi_option_get(PURGE_DELAY) }, 1000);
}
