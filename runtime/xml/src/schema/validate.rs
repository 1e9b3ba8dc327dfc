//! Validates elements and their content.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::component::{Content, Element, Key, Leaf, Processing, Type};
use super::identity::Table;
use super::simple::{Actual, Simple};
use super::{INSTANCE_NAMESPACE, Schema, builtin};
use crate::content_model::Matcher;
use crate::name::is_blank;
use crate::tree::Edge;
use crate::{Kind, Name, NodeId, Problem, SharedTree, Tree};

const MAX_LISTED_ALTERNATIVES: usize = 10;

/// An attribute that an element lacks, and for which the schema has a value.
pub struct DefaultAttribute {
    pub element: NodeId,
    pub uri: Name,
    pub name: Name,
    pub value: Name,
}

#[derive(Default)]
pub struct Outcome {
    pub problems: Vec<Problem>,
    pub defaults: Vec<DefaultAttribute>,
    pub ids: Vec<NodeId>,
}

/// An element that is open.
struct Frame<'a> {
    element: NodeId,
    declaration: Option<&'a Element>,
    of_type: Rc<Type>,
    matcher: Option<Matcher<'a, Leaf>>,
    is_nil: bool,
    /// After one unexpected child, nothing can be said about the others.
    has_bad_content: bool,
    first_table: usize,
}

pub(super) struct Validator<'a> {
    pub schema: &'a Schema,
    pub shared: &'a SharedTree,
    pub tree: &'a Tree,
    pub outcome: Outcome,
    /// The canonical values of nodes, if there are identity constraints to want them.
    pub values: Option<HashMap<NodeId, Name>>,
    pub tables: Vec<(&'a Key, Table)>,
    any_type: &'a Rc<Type>,
    ids: HashSet<Name>,
}

impl Schema {
    pub fn validate(&self, shared: &SharedTree, document: NodeId) -> Outcome {
        let (tree, any_type) = (&*shared.read(), &Rc::new(Type::any()));
        let Some(root) = tree.root_element(document) else {
            return Outcome {
                problems: vec![Problem::error(1872, "The document has no document element.")],
                ..Outcome::default()
            };
        };
        let values = self.elements.iter().any(|element| !element.constraints.is_empty()).then(HashMap::default);
        let mut validator = Validator {
            schema: self,
            shared,
            tree,
            outcome: Outcome::default(),
            values,
            tables: Vec::new(),
            any_type,
            ids: HashSet::default(),
        };
        let (mut frames, mut edges) = (Vec::<Frame<'_>>::new(), tree.traverse(root));
        while let Some(edge) = edges.next() {
            match (edge, frames.last_mut()) {
                (Edge::Open(id), parent) if tree[id].is_element() => match validator.open(id, parent) {
                    Some(frame) => frames.push(frame),
                    None => edges.skip_children(id),
                },
                (Edge::Open(id), Some(parent)) => validator.check_text(id, parent),
                (Edge::Open(_), None) => {}
                (Edge::Close(id), _) => {
                    frames.pop_if(|frame| frame.element == id).into_iter().for_each(|it| validator.close(it))
                }
            }
        }
        validator.outcome
    }

    fn global_element(&self, key: &Key) -> Option<&Element> {
        self.global_elements.get(key).map(|&index| &self.elements[index])
    }

    /// The declaration by which an element named `key` may stand where the one with this index is expected.
    fn stand_in(&self, index: usize, key: &Key) -> Option<&Element> {
        let expected = &self.elements[index];
        if expected.key == *key {
            return Some(expected);
        }
        let substitute = expected.has_substitutes.then(|| self.global_element(key))??;
        std::iter::successors(substitute.head, |&head| self.elements[head].head)
            .any(|head| head == index)
            .then_some(substitute)
    }

    /// ` Expected is …`, unless nothing is.
    fn expectation(&self, matcher: &Matcher<'_, Leaf>) -> String {
        let pattern = |uri: &Name| Key { uri: uri.clone(), name: Name::new("*") }.to_string();
        let names = matcher.expected().into_iter().flat_map(|leaf| match leaf {
            Leaf::Element(index) => {
                let substitutes = self.elements.iter().filter(|element| element.head == Some(*index));
                std::iter::once(&self.elements[*index])
                    .chain(substitutes)
                    .map(|element| element.key.to_string())
                    .collect()
            }
            Leaf::Any(wildcard) if !wildcard.is_negated => wildcard.uris.iter().map(pattern).collect(),
            Leaf::Any(wildcard) => match wildcard.uris.first() {
                Some(uri) => vec![format!("##other{}", pattern(uri))],
                None => vec!["{*}*".to_owned(), "*".to_owned()],
            },
        });
        let mut seen = HashSet::default();
        match &names.filter(|name| seen.insert(name.clone())).take(MAX_LISTED_ALTERNATIVES).collect::<Vec<_>>()[..] {
            [] => String::new(),
            [only] => format!(" Expected is ( {only} )."),
            several => format!(" Expected is one of ( {} ).", several.join(", ")),
        }
    }
}

impl<'a> Validator<'a> {
    pub fn report(&mut self, node: NodeId, code: u32, complaint: impl std::fmt::Display) {
        let tree = self.tree;
        let subject = match tree[node].parent().filter(|_| tree[node].kind == Kind::Attribute) {
            Some(element) => format!("Element '{}', attribute '{}'", Key::of(&tree[element]), Key::of(&tree[node])),
            None => format!("Element '{}'", Key::of(&tree[node])),
        };
        self.outcome.problems.push(Problem::error(code, format!("{subject}: {complaint}")).at(tree, node));
    }

    /// Reports, and gives up on the node.
    fn refuse<T>(&mut self, node: NodeId, code: u32, complaint: impl std::fmt::Display) -> Option<T> {
        self.report(node, code, complaint);
        None
    }

    pub fn check_value(&mut self, node: NodeId, simple: &Simple, text: &[u8]) -> Option<Actual> {
        let is_attribute = self.tree[node].kind == Kind::Attribute;
        let checked = simple.check(text).and_then(|actual| {
            let is_duplicate = actual.is_id && is_attribute && !self.ids.insert(actual.canonical.clone());
            if is_duplicate { Err(vec![simple.rejection(text)]) } else { Ok(actual) }
        });
        let actual = checked
            .map_err(|all| all.into_iter().for_each(|(code, complaint)| self.report(node, code, complaint)))
            .ok()?;
        self.values.as_mut().map(|values| values.insert(node, actual.canonical.clone()));
        self.outcome.ids.extend((actual.is_id && is_attribute).then_some(node));
        Some(actual)
    }

    /// Finds a child's place in its parent. `None` if it is not to be validated, and `Some(None)` if it is undeclared.
    fn place(&mut self, element: NodeId, parent: &mut Frame<'a>) -> Option<Option<&'a Element>> {
        let (schema, key) = (self.schema, Key::of(&self.tree[element]));
        if std::mem::replace(&mut parent.has_bad_content, true) {
            return None;
        }
        let Some(matcher) = parent.matcher.as_mut().filter(|_| !parent.is_nil) else {
            let (code, reason) = match parent.of_type.content {
                _ if parent.is_nil => {
                    (1848, "Neither character nor element content is allowed, because the element was 'nilled'.")
                }
                _ if parent.of_type.is_simple => {
                    (1828, "Element content is not allowed, because the type definition is simple.")
                }
                Content::Empty => (1841, "Element content is not allowed, because the content type is empty."),
                _ => (1842, "Element content is not allowed, because the content type is a simple type definition."),
            };
            return self.refuse(parent.element, code, reason);
        };
        let accepts = |leaf: &Leaf| match leaf {
            Leaf::Element(index) => schema.stand_in(*index, &key).is_some(),
            Leaf::Any(wildcard) => wildcard.allows(&key.uri),
        };
        let Some(leaf) = matcher.advance(accepts) else {
            let is_unordered =
                matches!(&parent.of_type.content, Content::Elements { model, .. } if model.is_unordered());
            let expectation =
                if is_unordered && matcher.may_end() { String::new() } else { schema.expectation(matcher) };
            return self.refuse(element, 1871, format!("This element is not expected.{expectation}"));
        };
        parent.has_bad_content = false;
        let has_own_type = self.tree.attribute(element, INSTANCE_NAMESPACE, "type").is_some();
        match leaf {
            Leaf::Element(index) => Some(schema.stand_in(*index, &key)),
            Leaf::Any(wildcard) => match (wildcard.processing, schema.global_element(&key)) {
                (Processing::Skip, _) => None,
                (Processing::Strict, None) if !has_own_type => self.refuse(
                    element,
                    1845,
                    "No matching global element declaration available, but demanded by the strict wildcard.",
                ),
                (_, declaration) => Some(declaration),
            },
        }
    }

    fn open(&mut self, element: NodeId, parent: Option<&mut Frame<'a>>) -> Option<Frame<'a>> {
        let declaration = match (parent, self.schema.global_element(&Key::of(&self.tree[element]))) {
            (Some(parent), _) => self.place(element, parent)?,
            (None, None) => {
                return self.refuse(element, 1845, "No matching global declaration available for the validation root.");
            }
            (None, global) => global,
        };
        if declaration.is_some_and(|declaration| declaration.is_abstract) {
            return self.refuse(element, 1846, "The element declaration is abstract.");
        }
        let nil = self.tree.attribute_value(element, INSTANCE_NAMESPACE, "nil");
        let is_nillable = declaration.is_some_and(|declaration| declaration.is_nillable);
        if nil.is_some() && declaration.is_some() && !is_nillable {
            self.report(element, 1847, "The element is not 'nillable'.");
        }
        let is_nil = is_nillable && nil.is_some_and(|nil| matches!(nil.trim_ascii(), b"true" | b"1"));
        let declared = declaration.and_then(|declaration| declaration.declared_type.as_ref()).unwrap_or(self.any_type);
        let (of_type, structure) = self.chosen_type(element, declared).unwrap_or((declared.clone(), Some(declared)));
        if of_type.is_abstract {
            return self.refuse(element, 1876, "The type definition is abstract.");
        }
        self.check_attributes(element, &of_type);
        let matcher = structure.and_then(|it| {
            if let Content::Elements { model, .. } = &it.content { Some(Matcher::new(model)) } else { None }
        });
        Some(Frame {
            element,
            declaration,
            of_type,
            matcher,
            is_nil,
            has_bad_content: false,
            first_table: self.tables.len(),
        })
    }

    /// The type that `xsi:type` names, and the same as a lasting reference unless it is a built-in simple one.
    fn chosen_type(&mut self, element: NodeId, declared: &Type) -> Option<(Rc<Type>, Option<&'a Type>)> {
        let attribute = self.tree.attribute(element, INSTANCE_NAMESPACE, "type")?;
        let text = Name::new(self.tree.value(attribute));
        let Some(key) = Key::resolve(self.tree, element, &text) else {
            return self.refuse(
                attribute,
                1824,
                format!("The QName value '{text}' has no corresponding namespace declaration in scope."),
            );
        };
        let lasting = self.schema.types.get(&key).or(Some(self.any_type).filter(|any| any.key.as_ref() == Some(&key)));
        match lasting.cloned().or_else(|| builtin::type_named(&key)) {
            Some(chosen) if chosen.may_replace(declared) => Some((chosen, lasting.map(Rc::as_ref))),
            Some(_) => {
                let complaint =
                    "is blocked or not validly derived from the type definition of the element declaration.";
                self.refuse(attribute, 1852, format!("The type definition '{key}', specified by xsi:type, {complaint}"))
            }
            None => self.refuse(
                attribute,
                1851,
                format!("The QName value '{key}' of the xsi:type attribute does not resolve to a type definition."),
            ),
        }
    }

    fn check_text(&mut self, id: NodeId, parent: &Frame<'a>) {
        let node = &self.tree[id];
        let (code, complaint) = match parent.of_type.content {
            _ if !node.kind.is_text() || parent.has_bad_content => return,
            _ if parent.is_nil => {
                (1848, "Neither character nor element content is allowed because the element is 'nilled'.")
            }
            Content::Empty => (1841, "Character content is not allowed, because the content type is empty."),
            Content::Elements { is_mixed: false, .. } if node.kind == Kind::CData || !is_blank(&node.data) => (
                1843,
                "Character content other than whitespace is not allowed because the content type is 'element-only'.",
            ),
            _ => return,
        };
        self.report(parent.element, code, complaint);
    }

    fn close(&mut self, frame: Frame<'a>) {
        let Frame { element, declaration, .. } = frame;
        match (frame.of_type.simple(), &frame.matcher) {
            _ if frame.is_nil => {}
            (Some(simple), _) => self.check_simple_content(element, simple, declaration),
            (None, Some(matcher)) if !frame.has_bad_content && !matcher.may_end() => {
                self.report(element, 1871, format!("Missing child element(s).{}", self.schema.expectation(matcher)));
            }
            _ => {}
        }
        self.check_constraints(
            element,
            declaration.map_or(&[], |declaration| &declaration.constraints),
            frame.first_table,
        );
    }

    fn check_simple_content(&mut self, element: NodeId, simple: &Simple, declaration: Option<&Element>) {
        let (text, preset) =
            (self.tree.own_text(element), declaration.and_then(|declaration| declaration.preset.as_ref()));
        let text = preset.filter(|_| text.is_empty()).map_or(&*text, |preset| &preset.text);
        if let Some(actual) = self.check_value(element, simple, text)
            && let Some(fixed) = preset.filter(|preset| preset.is_fixed).map(|preset| &preset.text)
            && !simple.check(fixed).is_ok_and(|fixed| fixed.equals(&actual))
        {
            self.report(
                element,
                1858,
                format!("The actual value '{}' does not match the fixed value constraint '{fixed}'.", Name::new(text)),
            );
        }
    }
}
