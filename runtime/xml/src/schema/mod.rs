//! XML Schema 1.0.
//!
//! `sources` gathers the schema documents, `compile` makes components of them, and `validate` walks an instance. A
//! schema is checked for what would keep it from being used, not for every rule that it should obey.

mod attributes;
mod builtin;
mod calendar;
mod compile;
mod compile_complex;
mod compile_simple;
mod component;
mod datatype;
mod identity;
mod pattern;
mod simple;
mod sources;
mod validate;

use std::rc::Rc;

use component::{Attribute, Element, Key, Type};
pub(crate) use datatype::Datatype;
use foldhash::HashMap;
pub use sources::Loader;
pub use validate::{DefaultAttribute, Outcome};

use crate::{Name, Problem};

const SCHEMA_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
const INSTANCE_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";

#[derive(Default)]
pub struct Schema {
    /// Content models refer to these by index, since they may contain themselves.
    elements: Vec<Element>,
    global_elements: HashMap<Key, usize>,
    global_attributes: HashMap<Key, Rc<Attribute>>,
    types: HashMap<Key, Rc<Type>>,
}

impl Schema {
    /// `None` if there is a problem worse than a warning.
    pub fn compile(text: &[u8], url: Option<Name>, load: Loader<'_>, problems: &mut Vec<Problem>) -> Option<Self> {
        let compiled = sources::Sources::gather(text, url, load, problems).and_then(|it| compile::compile(&it));
        compiled.map_err(|problem| problems.push(problem)).ok()
    }
}
