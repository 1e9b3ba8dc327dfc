//! The extension "libxml", and what the other XML extensions share: the request's tree, errors, and access to files.

#![forbid(unsafe_code)]

pub mod accessor;
pub mod constants;
mod errors;
pub mod files;
pub mod load;
pub mod validator;

pub use errors::{Voice, report, report_parsing, report_xpath_failure};
use howdah_vm::*;
use howdah_xml::{Handle, SharedTree};

pub const EXTENSION: Extension = Extension {
    functions: &[errors::FUNCTIONS, files::FUNCTIONS],
    classes: &[errors::CLASSES],
    constants: &[constants::CONSTANTS],
    ..Extension::named("libxml")
};

/// The nodes of all documents of the request.
pub fn tree(vm: &mut Vm) -> SharedTree {
    vm.state::<SharedTree>().clone()
}

/// A service by which an extension lets the others see the node behind one of its objects.
pub struct NodeExporter(pub fn(&Object) -> Result<Option<Handle>>);

pub fn exported_node(vm: &Vm, object: &Object) -> Result<Option<Handle>> {
    vm.engine.services::<NodeExporter>().find_map(|exporter| exporter.0(object).transpose()).transpose()
}

/// Refuses the empty string as the argument at `position`.
pub fn require_text(position: u32, text: &[u8]) -> Result<()> {
    if text.is_empty() { Err(argument_error(position, "must not be empty")) } else { Ok(()) }
}
