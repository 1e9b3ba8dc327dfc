//! The extension "SimpleXML": elements as properties and attributes as array elements.
//!
//! An object is a `selection`: one node, or those of its children or attributes that pass a test.

#![forbid(unsafe_code)]

mod element;
mod listing;
mod loading;
mod reading;
mod selection;
mod traversal;
mod writing;

use howdah_ext_libxml::NodeExporter;
use howdah_vm::*;

use crate::selection::{Selection, State};

pub const EXTENSION: Extension = Extension {
    functions: &[loading::FUNCTIONS],
    classes: &[element::CLASSES],
    services: &[&NodeExporter(|object| match object.state_cell::<State>() {
        Some(_) => Ok(Selection::of(object)?.first()),
        None => Ok(None),
    })],
    ..Extension::named("SimpleXML")
};
