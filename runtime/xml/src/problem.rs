//! What is wrong with a document, a schema or an expression.

use crate::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Warning = 1,
    Error,
    /// The document is not well formed.
    Fatal,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub severity: Severity,
    /// The number that libxml2 gives to this kind of problem.
    pub code: u32,
    /// Without a final line break.
    pub message: String,
    pub file: Option<Name>,
    pub line: u32,
    pub column: u32,
    /// Found while reading text, as opposed to while examining a tree.
    pub is_from_parser: bool,
    /// The line of XML with the problem, and a line that points at the place.
    pub excerpt: Option<Box<[Vec<u8>; 2]>>,
}

impl Problem {
    pub fn new(severity: Severity, code: u32, message: impl Into<String>) -> Self {
        Self {
            severity,
            code,
            message: message.into(),
            file: None,
            line: 0,
            column: 0,
            is_from_parser: false,
            excerpt: None,
        }
    }

    pub fn error(code: u32, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message)
    }

    pub(crate) fn parsed_at(self, file: Option<Name>, (line, column): (u32, u32)) -> Self {
        Self { file, line, column, is_from_parser: true, ..self }
    }

    /// Places the problem at a node.
    pub(crate) fn at(self, tree: &crate::Tree, node: crate::NodeId) -> Self {
        let file = tree.document_of(node).and_then(|document| document.url.clone());
        Self { file, line: tree.line(node), ..self }
    }
}
