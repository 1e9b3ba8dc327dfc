//! The extension "xmlreader": a cursor that moves through a document, of which only a little is in memory at a time.

#![forbid(unsafe_code)]

mod cursor;
mod opening;
mod properties;
mod reader;
mod view;

use howdah_vm::Extension;

pub const EXTENSION: Extension = Extension { classes: &[reader::CLASSES], ..Extension::named("xmlreader") };
