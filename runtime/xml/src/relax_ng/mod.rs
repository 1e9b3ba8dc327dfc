//! RELAX NG in its XML syntax, with the datatypes of XML Schema.
//!
//! Validation is by derivatives: each tag, attribute and text turns the pattern into the pattern for what may follow.

mod compile;
mod derivative;
mod pattern;
mod sources;
mod validate;

use pattern::{Pattern, Patterns};

use crate::schema::Loader;
use crate::{Name, Problem};

#[derive(Clone)]
pub struct Grammar {
    patterns: Patterns,
    start: Pattern,
}

impl Grammar {
    /// `None` if there is a problem worse than a warning.
    pub fn compile(text: &[u8], url: Option<Name>, load: Loader<'_>, problems: &mut Vec<Problem>) -> Option<Self> {
        let mut sources = sources::Sources::new(load);
        let compiled = sources.add(text, url, Name::default()).and_then(|root| compile::compile(&mut sources, root));
        problems.append(&mut sources.problems);
        compiled.map_err(|problem| problems.push(problem)).ok()
    }
}
