//! Checks a document against its DTD.

use foldhash::HashSet;

use super::display::write_model;
use super::{AttributeDeclaration, Content, Dtd, Presence};
use crate::content_model::{Matcher, Particle};
use crate::name::{is_blank, is_name, is_token, words};
use crate::{Kind, Name, NodeId, Problem, Tree};

struct Validator<'a> {
    tree: &'a Tree,
    dtd: &'a Dtd,
    ids: HashSet<Name>,
    /// The element, the attribute and the ID that it names.
    references: Vec<(NodeId, &'a AttributeDeclaration, Name)>,
    problems: Vec<Problem>,
}

/// The document is valid if there are no problems.
pub fn validate(tree: &Tree, document: NodeId, dtd: Option<&Dtd>) -> Vec<Problem> {
    let Some(dtd) = dtd else { return vec![Problem::error(522, "no DTD found!")] };
    let Some(root) = tree.root_element(document) else { return vec![Problem::error(525, "no root element")] };
    let mut validator = Validator { tree, dtd, ids: HashSet::default(), references: Vec::new(), problems: Vec::new() };
    let name = Name::new(tree[root].qualified_name());
    if name != dtd.name && !(dtd.name.is("HTML") && name.is("html")) {
        validator.report(root, 531, format!("root and DTD name do not match '{name}' and '{}'", dtd.name));
        return validator.problems;
    }
    tree.subtree(root).filter(|&node| tree[node].is_element()).for_each(|element| validator.check_element(element));
    for (element, declaration, id) in std::mem::take(&mut validator.references) {
        if !validator.ids.contains(&id) {
            let (keyword, name) = (declaration.keyword, &declaration.name);
            validator.report(element, 536, format!("{keyword} attribute {name} references an unknown ID \"{id}\""));
        }
    }
    validator.problems
}

impl<'a> Validator<'a> {
    fn report(&mut self, node: NodeId, code: u32, message: String) {
        self.problems.push(Problem::error(code, message).at(self.tree, node));
    }

    fn check_element(&mut self, element: NodeId) {
        let (tree, name) = (self.tree, Name::new(self.tree[element].qualified_name()));
        match self.dtd.elements.get(&name).map(|declaration| &declaration.content) {
            None => self.report(element, 534, format!("No declaration for element {name}")),
            Some(Content::Empty) if tree[element].first_child().is_some() => {
                self.report(element, 528, format!("Element {name} was declared EMPTY this one has content"));
            }
            Some(Content::Empty | Content::Any) => {}
            Some(Content::Mixed(allowed)) if allowed.is_empty() => {
                if tree.child_elements(element).next().is_some() {
                    self.report(
                        element,
                        529,
                        format!("Element {name} was declared #PCDATA but contains non text nodes"),
                    );
                }
            }
            Some(Content::Mixed(allowed)) => {
                let children = tree.child_elements(element).map(|child| Name::new(tree[child].qualified_name()));
                for child in children.filter(|child| !allowed.contains(child)) {
                    self.report(
                        element,
                        515,
                        format!("Element {child} is not declared in {name} list of possible children"),
                    );
                }
            }
            Some(Content::Children(model)) => self.check_children(element, &name, model),
        }
        self.check_attributes(element, &name);
    }

    fn check_children(&mut self, element: NodeId, name: &Name, model: &Particle<Name>) {
        let (tree, mut matcher) = (self.tree, Matcher::new(model));
        let fits = tree.children(element).all(|child| match tree[child].kind {
            Kind::Element => matcher.advance(|expected| expected.is(tree[child].qualified_name())).is_some(),
            Kind::Text | Kind::EntityReference => is_blank(&tree.text_content(child)),
            kind => kind != Kind::CData,
        });
        if fits && matcher.may_end() {
            return;
        }
        let (mut expected, mut found) = (Vec::new(), Vec::new());
        write_model(&mut expected, model, true);
        for child in tree.children(element).map(|child| &tree[child]) {
            match child.kind {
                Kind::Element => found.extend(child.qualified_name()),
                Kind::Text if is_blank(&child.data) => continue,
                Kind::Text | Kind::CData | Kind::EntityReference => found.extend(b"CDATA"),
                _ => continue,
            }
            found.extend(child.next().map(|_| b' '));
        }
        let found =
            if tree[element].first_child().is_some() { format!("({})", Name::new(found)) } else { String::new() };
        let expected = Name::new(expected);
        self.report(
            element,
            504,
            format!("Element {name} content does not follow the DTD, expecting {expected}, got {found}"),
        );
    }

    fn check_attributes(&mut self, element: NodeId, element_name: &Name) {
        let (tree, dtd) = (self.tree, self.dtd);
        let ordinary =
            tree.attributes(element).map(|it| (Name::new(tree[it].qualified_name()), Name::new(tree.value(it))));
        let declared = tree[element].declarations.iter().map(|it| (Name::new(it.attribute_name()), it.uri().clone()));
        let present: Vec<(Name, Name)> = ordinary.chain(declared).collect();
        for wanted in dtd.attributes_of(element_name).iter().filter(|it| it.presence == Presence::Required) {
            if present.iter().all(|(name, _)| *name != wanted.name) {
                self.report(element, 518, format!("Element {element_name} does not carry attribute {}", wanted.name));
            }
        }
        for (name, value) in present {
            match dtd.attribute(element_name, &name) {
                Some(declaration) => self.check_value(element, declaration, value),
                None => {
                    self.report(element, 533, format!("No declaration for attribute {name} of element {element_name}"))
                }
            }
        }
    }

    fn check_value(&mut self, element: NodeId, declaration: &'a AttributeDeclaration, value: Name) {
        let subject = format!("attribute {} of {}", declaration.name, declaration.element);
        let is_well_formed = match declaration.keyword {
            "ID" | "IDREF" | "ENTITY" | "NOTATION" => is_name(&value),
            "IDREFS" | "ENTITIES" => !is_blank(&value) && words(&value).all(is_name),
            "NMTOKEN" | "" => is_token(&value),
            "NMTOKENS" => !is_blank(&value) && words(&value).all(is_token),
            _ => true,
        };
        if !is_well_formed {
            self.report(element, 502, format!("Syntax of value for {subject} is not valid"));
        }
        let fixed = declaration.default.as_ref().filter(|_| declaration.presence == Presence::Fixed);
        if let Some(fixed) = fixed.filter(|fixed| !value.is(fixed)).map(Name::new) {
            self.report(element, 500, format!("Value for {subject} is different from default \"{fixed}\""));
        }
        if !declaration.choices.is_empty() && !declaration.choices.contains(&value) {
            self.report(element, 502, format!("Value \"{value}\" for {subject} is not among the enumerated set"));
        }
        match declaration.keyword {
            "ID" if !self.ids.insert(value.clone()) => self.report(element, 513, format!("ID {value} already defined")),
            "IDREF" | "IDREFS" => self.references.extend(words(&value).map(|id| (element, declaration, Name::new(id)))),
            _ => {}
        }
    }
}
