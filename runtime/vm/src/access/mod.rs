//! Reading and writing the parts of values: elements, properties, and whole paths of them.

mod element;
mod listing;
mod lookup;
mod path;
mod property_read;
mod property_write;
mod string_offset;
mod write;

pub use listing::unmangle;
pub use lookup::{MagicCall, PropertyLookup};
pub(crate) use path::{Intent, Path, PathRoot, PathStep};
pub(crate) use property_read::uninitialized;
pub(crate) use property_write::not_settable;
