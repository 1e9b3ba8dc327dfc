//! XML and HTML 4 on plain bytes, with the results and error messages that PHP gets from libxml2.
//!
//! | module | job |
//! |---|---|
//! | [`tree`] | nodes in an arena, and the handles that keep them alive |
//! | [`parse`] | a pull parser that takes its input in pieces, and the builder that makes a tree of its events |
//! | [`html`] | the forgiving parser for web pages |
//! | [`serialize`], [`writer`] | text from a tree, and from calls |
//! | [`xpath`] | XPath 1.0 |
//! | [`dtd`], [`schema`], [`relax_ng`] | validation |
//!
//! Nothing recurses over the depth of a document. Expressions and grammars do recurse, up to a limit.

#![forbid(unsafe_code)]

mod content_model;
pub mod dtd;
pub mod encoding;
pub mod html;
pub mod name;
pub mod parse;
mod problem;
pub mod relax_ng;
pub mod schema;
pub mod serialize;
pub mod tree;
pub mod uri;
pub mod writer;
pub mod xpath;

pub use name::{Name, Namespace};
pub use problem::{Problem, Severity};
pub use tree::{Handle, Kind, Node, NodeId, SharedTree, Tree};
