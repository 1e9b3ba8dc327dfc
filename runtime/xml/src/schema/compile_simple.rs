//! Compiles simple types and their facets.

use std::rc::Rc;

use super::compile::{Compiled, Compiler, MAX_DEPTH};
use super::component::{Key, Type};
use super::pattern::Pattern;
use super::simple::{Facet, Simple, Variety, WhiteSpace};
use crate::name::words;
use crate::{Name, NodeId};

impl Compiler<'_> {
    pub fn as_simple(&self, found: &Type, node: NodeId) -> Compiled<Rc<Simple>> {
        let simple = found.simple().filter(|_| found.is_simple).cloned();
        simple.ok_or_else(|| self.sources.problem(node, None, 3004, "The type definition is not simple."))
    }

    pub fn simple_type(&mut self, node: NodeId, key: Option<Key>) -> Compiled<Type> {
        let sources = self.sources;
        let body =
            sources.child(node, &["restriction", "list", "union"]).ok_or_else(|| sources.invalid_content(node))?;
        let mut operand = |place| self.type_at(body, place)?.ok_or_else(|| sources.invalid_content(body));
        let variety = match sources.tag(body) {
            b"restriction" => {
                let base = operand("base")?;
                let simple = self.restrict(&*self.as_simple(&base, body)?, body, key)?;
                return Ok(Type::of_simple(Rc::new(simple), Some(base)));
            }
            b"list" => {
                let item = operand("itemType")?;
                Variety::List(self.as_simple(&item, body)?)
            }
            _ => {
                let names = sources.attribute(body, "memberTypes").unwrap_or_default();
                let mut members = words(&names)
                    .map(|name| self.named_type(body, "memberTypes", name))
                    .collect::<Compiled<Vec<_>>>()?;
                for inner in sources.children(body) {
                    members.push(self.type_definition(inner)?);
                }
                Variety::Union(members.iter().map(|member| self.as_simple(member, body)).collect::<Compiled<_>>()?)
            }
        };
        let simple = Simple::new(key, variety);
        if simple.size() > 5 * MAX_DEPTH {
            Err(self.too_complex(node))
        } else {
            Ok(Type::of_simple(Rc::new(simple), None))
        }
    }

    /// `base` with the facets that are children of `node`.
    pub fn restrict(&self, base: &Simple, node: NodeId, key: Option<Key>) -> Compiled<Simple> {
        let (sources, mut simple) = (self.sources, Simple { key, ..base.clone() });
        let (mut choices, mut patterns) = (Vec::new(), Vec::new());
        for facet in sources.children(node) {
            let Some(text) = sources.raw_attribute(facet, "value") else { continue };
            let unusable = || {
                let name = Name::new(sources.tag(facet));
                sources.problem(facet, None, 1717, &format!("The value '{text}' of the facet '{name}' is not valid."))
            };
            match sources.tag(facet) {
                b"enumeration" => choices.push(base.without_facets().check(&text).map_err(|_| unusable())?),
                b"pattern" => patterns.push(Pattern::new(&text).ok_or_else(unusable)?),
                b"whiteSpace" => simple.white_space = WhiteSpace::named(&text).ok_or_else(unusable)?,
                name => simple.facets.push(Rc::new(Facet::named(name, &text, base).ok_or_else(unusable)?)),
            }
        }
        if !choices.is_empty() {
            simple.facets.retain(|facet| !matches!(**facet, Facet::Choices(_)));
            simple.facets.push(Rc::new(Facet::Choices(choices)));
        }
        simple.facets.extend((!patterns.is_empty()).then(|| Rc::new(Facet::Patterns(patterns))));
        Ok(simple)
    }
}
