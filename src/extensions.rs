//! The PHP extensions that are built in.

use howdah_vm::Extension;

/// In the order in which they start.
pub const EXTENSIONS: &[Extension] = &[
    howdah_ext_core::EXTENSION,
    howdah_ext_core::STANDARD_PART,
    howdah_ext_core::SPL_PART,
    howdah_ext_json::EXTENSION,
    howdah_ext_random::EXTENSION,
    howdah_ext_spl::EXTENSION,
    howdah_ext_standard_data::EXTENSION,
];
