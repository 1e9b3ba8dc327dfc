//! From the elements of a grammar to patterns. The content of an element is compiled later, so that recursion ends.

use std::rc::Rc;

use foldhash::HashMap;

use super::Grammar;
use super::pattern::{EMPTY, NOT_ALLOWED, NameClass, Pattern, Patterns, Shape, TEXT};
use super::sources::{Definitions, Sources};
use crate::name::split;
use crate::schema::Datatype;
use crate::{Name, NodeId, Problem};

const SCHEMA_DATATYPES: &[u8] = b"http://www.w3.org/2001/XMLSchema-datatypes";
/// A reference that leads back to itself with no element between runs into this too.
const MAX_DEPTH: usize = 200;

type Compiled<T> = Result<T, Problem>;

/// An index into the grammars. `None` outside all of them.
type Scope = Option<usize>;

struct Compiler<'a, 'l> {
    sources: &'a mut Sources<'l>,
    patterns: Patterns,
    /// Each with the one around it.
    grammars: Vec<(Definitions, Scope)>,
    references: HashMap<(Scope, Name), Pattern>,
    /// The children of each element, by the index of its content.
    contents: Vec<(Vec<NodeId>, Scope)>,
    depth: usize,
}

pub fn compile(sources: &mut Sources<'_>, root: NodeId) -> Compiled<Grammar> {
    let mut compiler = Compiler {
        sources,
        patterns: Patterns::new(),
        grammars: Vec::new(),
        references: HashMap::default(),
        contents: Vec::new(),
        depth: 0,
    };
    let start = compiler.pattern(root, None)?;
    while let Some((nodes, scope)) = compiler.contents.get(compiler.patterns.contents.len()).cloned() {
        let content = compiler.group(&nodes, scope)?;
        compiler.patterns.contents.push(content);
    }
    if compiler.patterns.has_overflowed {
        Err(Problem::error(1, "The grammar is too large"))
    } else {
        Ok(Grammar { patterns: compiler.patterns, start })
    }
}

impl Compiler<'_, '_> {
    fn each(&mut self, nodes: &[NodeId], scope: Scope) -> Compiled<Vec<Pattern>> {
        nodes.iter().map(|&node| self.pattern(node, scope)).collect()
    }

    fn group(&mut self, nodes: &[NodeId], scope: Scope) -> Compiled<Pattern> {
        self.each(nodes, scope).map(|members| self.patterns.join_all(Shape::Group, &members))
    }

    fn pattern(&mut self, node: NodeId, scope: Scope) -> Compiled<Pattern> {
        if self.depth == MAX_DEPTH {
            return Err(self.sources.problem(node, 1099, "Detected a cycle in references".into()));
        }
        self.depth += 1;
        let (tag, children) = (self.sources.tag(node), self.sources.children(node));
        let pattern = match tag.as_bytes() {
            b"empty" => EMPTY,
            b"text" => TEXT,
            b"notAllowed" => NOT_ALLOWED,
            b"element" | b"attribute" => self.named(node, &children, scope)?,
            b"data" | b"value" => self.data(node, &children, scope)?,
            b"ref" => self.reference(node, self.sources.required(node, "name")?, scope)?,
            b"parentRef" => {
                self.reference(node, self.sources.required(node, "name")?, scope.and_then(|it| self.grammars[it].1))?
            }
            b"externalRef" => self.sources.follow(node).and_then(|root| self.pattern(root, scope))?,
            b"grammar" => {
                self.grammars.push((self.sources.definitions(node, 0)?, scope));
                self.reference(node, Name::default(), Some(self.grammars.len() - 1))?
            }
            _ => {
                let members = self.each(&children, scope)?;
                let unexpected = || format!("Unexpected node {tag} is not a pattern");
                combine(&mut self.patterns, &tag, &members)
                    .ok_or_else(|| self.sources.problem(node, 1115, unexpected()))?
            }
        };
        self.depth -= 1;
        Ok(pattern)
    }

    fn reference(&mut self, node: NodeId, name: Name, scope: Scope) -> Compiled<Pattern> {
        if let Some(&known) = self.references.get(&(scope, name.clone())) {
            return Ok(known);
        }
        let parts = scope.and_then(|scope| self.grammars[scope].0.get(&name).cloned()).ok_or_else(|| {
            match name.is_empty() {
                true => self.sources.problem(node, 1048, "grammar has no <start>".into()),
                false => self.sources.problem(node, 1101, format!("Reference {name} has no matching definition")),
            }
        })?;
        let method = parts.iter().find_map(|&part| self.sources.attribute(part, "combine"));
        let members =
            parts.iter().map(|&part| self.group(&self.sources.children(part), scope)).collect::<Compiled<Vec<_>>>()?;
        let combined = if let [only] = members[..] {
            Some(only)
        } else {
            method.and_then(|it| combine(&mut self.patterns, &it, &members))
        };
        let combined = combined.ok_or_else(|| {
            self.sources.problem(node, 1060, format!("Some defines for {name} needs the combine attribute"))
        })?;
        self.references.insert((scope, name), combined);
        Ok(combined)
    }

    /// An element or an attribute.
    fn named(&mut self, node: NodeId, children: &[NodeId], scope: Scope) -> Compiled<Pattern> {
        let is_element = self.sources.tag(node).is("element");
        let (names, content) = match (self.sources.attribute(node, "name"), children) {
            (Some(name), _) => {
                let uri = if is_element {
                    self.sources.namespace(node)
                } else {
                    self.sources.attribute(node, "ns").unwrap_or_default()
                };
                (self.exact_name(node, &name, uri)?, children)
            }
            (None, [first, rest @ ..]) => (self.name_class(*first)?, rest),
            (None, []) => {
                return Err(self.sources.problem(node, 1018, "xmlRelaxNGParseElement: element has no children".into()));
            }
        };
        let shape = match content {
            [] if is_element => {
                return Err(self.sources.problem(node, 1021, "xmlRelaxNGParseElement: element has no content".into()));
            }
            [] => Shape::Attribute(Rc::new(names), TEXT),
            _ if is_element => {
                self.contents.push((content.to_vec(), scope));
                Shape::Element(Rc::new(names), self.contents.len() - 1)
            }
            _ => Shape::Attribute(Rc::new(names), self.group(content, scope)?),
        };
        Ok(self.patterns.add(shape))
    }

    fn exact_name(&self, node: NodeId, text: &[u8], default_uri: Name) -> Compiled<NameClass> {
        let (prefix, name) = split(text.trim_ascii());
        let declared = || self.sources.tree.namespace_for_prefix(node, prefix).map(|namespace| namespace.uri().clone());
        let unknown = || {
            self.sources.problem(node, 1097, format!("xmlRelaxNGParse: no namespace for prefix {}", Name::new(prefix)))
        };
        Ok(NameClass::Exact {
            uri: if prefix.is_empty() { default_uri } else { declared().ok_or_else(unknown)? },
            name: Name::new(name),
        })
    }

    fn name_class(&self, node: NodeId) -> Compiled<NameClass> {
        let (sources, tag) = (&*self.sources, self.sources.tag(node));
        let members =
            || sources.children(node).into_iter().map(|child| self.name_class(child)).collect::<Compiled<_>>();
        match tag.as_bytes() {
            b"name" => self.exact_name(node, &sources.tree.text_content(node), sources.namespace(node)),
            b"anyName" => Ok(NameClass::Any { uri: None, except: members()? }),
            b"nsName" => Ok(NameClass::Any { uri: Some(sources.namespace(node)), except: members()? }),
            b"choice" | b"except" => members().map(NameClass::Choice),
            _ => Err(sources.problem(node, 1006, format!("expecting name, anyName, nsName or choice : got {tag}"))),
        }
    }

    /// A `data` or a `value`.
    fn data(&mut self, node: NodeId, children: &[NodeId], scope: Scope) -> Compiled<Pattern> {
        let sources = &*self.sources;
        let text_of = |node: NodeId| Name::new(sources.tree.text_content(node));
        let (parameters, exceptions): (Vec<NodeId>, Vec<NodeId>) =
            children.iter().partition(|&&it| sources.tag(it).is("param"));
        let name = sources.attribute(node, "type").unwrap_or_else(|| Name::new("token"));
        let library = sources.inherited(node, "datatypeLibrary").unwrap_or_default();
        let datatype =
            Datatype::named(&name).filter(|_| library.is(SCHEMA_DATATYPES) || name.is("token") || name.is("string"));
        let unknown =
            || sources.problem(node, 1110, format!("Error type '{name}' is not exported by type library '{library}'"));
        let mut datatype = datatype.ok_or_else(unknown)?;
        for parameter in parameters {
            let facet = sources.required(parameter, "name")?;
            let refusal = || sources.problem(parameter, 1091, format!("Type '{name}' does not allow this {facet}"));
            datatype.restrict(&facet, &text_of(parameter)).ok_or_else(refusal)?;
        }
        self.patterns.datatypes.push(Rc::new(datatype));
        let index = self.patterns.datatypes.len() - 1;
        if sources.tag(node).is("value") {
            return Ok(self.patterns.add(Shape::Value(index, text_of(node))));
        }
        let excepted =
            self.each(&exceptions.into_iter().flat_map(|it| sources.children(it)).collect::<Vec<_>>(), scope)?;
        let except = self.patterns.choice(&excepted);
        Ok(self.patterns.add(Shape::Data(index, except)))
    }
}

/// `None` if `operator` is none, or has no operands.
fn combine(all: &mut Patterns, operator: &[u8], members: &[Pattern]) -> Option<Pattern> {
    let group = (!members.is_empty()).then(|| all.join_all(Shape::Group, members))?;
    Some(match operator {
        b"group" => group,
        b"choice" => all.choice(members),
        b"interleave" => all.join_all(Shape::Interleave, members),
        b"mixed" => all.pair(Shape::Interleave, group, TEXT),
        b"list" => all.add(Shape::List(group)),
        b"optional" => all.choice(&[group, EMPTY]),
        b"oneOrMore" => all.one_or_more(group),
        b"zeroOrMore" => {
            let some = all.one_or_more(group);
            all.choice(&[some, EMPTY])
        }
        _ => return None,
    })
}
