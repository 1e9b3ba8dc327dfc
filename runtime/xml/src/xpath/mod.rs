//! XPath 1.0.

mod axis;
mod evaluate;
mod functions;
mod item;
mod parser;
mod pointer;
mod syntax;
mod value;

use foldhash::HashMap;
pub use item::Item;
pub use pointer::resolve_pointer;
pub use value::Value;

use crate::{Name, Problem, SharedTree};

/// What an expression can reach besides the tree.
pub trait Environment {
    fn namespace(&self, prefix: &[u8]) -> Option<Name>;

    /// Calls a function that has a namespace. `None` if there is no such function. The tree is not borrowed meanwhile.
    fn call(&mut self, _uri: &[u8], _name: &[u8], _arguments: Vec<Value>) -> Option<Result<Value, Failure>> {
        None
    }
}

/// An environment with namespaces and no functions.
#[derive(Clone, Default)]
pub struct Prefixes(HashMap<Name, Name>);

impl Prefixes {
    /// Returns false for the empty prefix, which XPath 1.0 cannot give a meaning.
    pub fn bind(&mut self, prefix: &[u8], uri: &[u8]) -> bool {
        self.0.extend((!prefix.is_empty()).then(|| (Name::new(prefix), Name::new(uri))));
        !prefix.is_empty()
    }
}

impl Environment for Prefixes {
    fn namespace(&self, prefix: &[u8]) -> Option<Name> {
        self.0.get(prefix).cloned()
    }
}

#[derive(Debug)]
pub enum Failure {
    Invalid(Problem),
    UnknownFunction(Name),
    /// A function of the [`Environment`] has failed, and knows why.
    Interrupted,
}

fn invalid<T>(code: u32, message: &str) -> Result<T, Failure> {
    Err(Failure::Invalid(Problem::error(code, message)))
}

pub struct Expression(syntax::Expr);

impl Expression {
    pub fn parse(text: &[u8]) -> Result<Self, Failure> {
        parser::parse(text).map(Self)
    }

    pub fn evaluate(
        &self,
        tree: &SharedTree,
        context: Item,
        environment: &mut dyn Environment,
    ) -> Result<Value, Failure> {
        let focus = evaluate::Focus { item: context, position: 1, size: 1 };
        evaluate::Evaluator { tree, environment }.evaluate(&self.0, focus)
    }
}
