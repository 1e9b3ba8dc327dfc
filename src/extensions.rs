//! The PHP extensions that are built in.

use howdah_vm::Extension;

/// In the order in which they start.
pub const EXTENSIONS: &[Extension] = &[];
