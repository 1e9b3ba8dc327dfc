//! Start and end tags, and the namespaces of their names.

use super::{Attribute, Event, MAX_DEPTH, OpenElement, Options, Parser, Phase, QualifiedName, StartTag};
use crate::name::{XML_NAMESPACE, XMLNS_NAMESPACE, collapse, declared_prefix, is_qualified_name, split};
use crate::{Name, Namespace, Severity, uri};

impl QualifiedName {
    fn plain(name: Name) -> Self {
        Self { full: name.clone(), local: name, namespace: None }
    }

    fn uri(&self) -> Option<&Name> {
        self.namespace.as_ref().map(Namespace::uri)
    }
}

impl Parser {
    fn qualified_name(&mut self) -> Name {
        let name = self.names.get(self.input.take_name());
        if name.contains(&b':') && !self.ignores_namespaces && !is_qualified_name(&name) {
            self.report(Severity::Error, 202, format!("Failed to parse QName '{name}'"));
        }
        name
    }

    pub(super) fn start_tag(&mut self) {
        if self.open.len() > MAX_DEPTH && !self.allows_any_depth && !self.options.contains(Options::HUGE) {
            return self.halt(1, format!("Excessive depth in document: {MAX_DEPTH} use XML_PARSE_HUGE option"));
        }
        let (line, outer_scope) = (self.location().0, self.scope.len());
        self.input.take(1);
        let name = self.qualified_name();
        if name.is_empty() {
            return self.fail(68, "StartTag: invalid element name");
        }
        let mut attributes = self.attributes(&name, outer_scope);
        self.apply_declarations(&name, &mut attributes, outer_scope);
        self.resolve_attributes(&name, &mut attributes);
        let name = self.resolve(name, |prefix, local| format!("Namespace prefix {prefix} on {local} is not defined"));

        let is_empty = self.input.rest().starts_with(b"/>");
        let is_open = !is_empty && self.input.eat(">");
        let declarations = self.scope[outer_scope..].to_vec();
        self.emit(Event::Start(StartTag { name: name.clone(), declarations, attributes, is_empty }));
        if !is_open && !self.input.eat("/>") {
            let local = Name::new(split(&name.full).1);
            let place = if self.is_incremental { String::new() } else { format!(" line {line}") };
            self.fail(73, format!("Couldn't find end of Start Tag {local}{place}"));
        }
        self.open.push(OpenElement { name, line, outer_scope });
        if !is_open {
            self.close_element();
        }
    }

    /// Reads up to the end of the tag. Namespace declarations go into the scope.
    fn attributes(&mut self, element: &Name, outer_scope: usize) -> Vec<Attribute> {
        let mut attributes = Vec::new();
        let is_at_end = |parser: &Self| matches!(parser.input.rest(), [b'>', ..] | [b'/', b'>', ..]);
        self.input.skip_spaces();
        while !is_at_end(self)
            && !self.input.is_at_end()
            && self.forbidden_character().is_none()
            && self.phase != Phase::Done
        {
            let name = self.qualified_name();
            if name.is_empty() {
                self.fail(68, "error parsing attribute name");
            } else if let Some(value) = self.value_of(&name, element) {
                self.add_attribute(&mut attributes, name, value, false, outer_scope);
            }
            if !is_at_end(self) && !self.input.skip_spaces() {
                self.fail(65, "attributes construct error");
                break;
            }
        }
        attributes
    }

    fn value_of(&mut self, name: &Name, element: &Name) -> Option<Vec<u8>> {
        self.input.skip_spaces();
        if !self.input.eat("=") {
            self.fail(41, format!("Specification mandates value for attribute {}", Name::new(split(name).1)));
            return None;
        }
        self.input.skip_spaces();
        let value = self.attribute_value()?;
        let is_tokenized =
            self.dtd.as_ref().and_then(|dtd| dtd.attribute(element, name)).is_some_and(|it| it.keyword != "CDATA");
        Some(if is_tokenized { collapse(&value) } else { value })
    }

    fn add_attribute(
        &mut self,
        attributes: &mut Vec<Attribute>,
        name: Name,
        value: Vec<u8>,
        is_default: bool,
        outer_scope: usize,
    ) {
        let Some(prefix) = declared_prefix(&name).filter(|_| !self.ignores_namespaces) else {
            return attributes.push(Attribute {
                is_id: name.is("xml:id"),
                name: QualifiedName::plain(name),
                value,
                is_default,
            });
        };
        if self.scope[outer_scope..].iter().any(|namespace| namespace.prefix().is(prefix)) {
            if !is_default {
                self.fail(42, format!("Attribute {name} redefined"));
            }
            return;
        }
        let namespace = Namespace::new(prefix, value);
        let is_redundant = self.options.contains(Options::CLEAN_NAMESPACES) && self.lookup(prefix) == Some(&namespace);
        if self.check_declaration(&name, &namespace) && !is_redundant {
            self.scope.push(namespace);
        }
    }

    /// Returns whether the declaration takes effect.
    fn check_declaration(&mut self, attribute: &Name, namespace: &Namespace) -> bool {
        let uri = namespace.uri();
        let complaint = match namespace.prefix().as_bytes() {
            b"xml" if uri.is(XML_NAMESPACE) => return false,
            b"xml" => "xml namespace prefix mapped to wrong URI".to_owned(),
            b"" if uri.is(XML_NAMESPACE) => "xml namespace URI cannot be the default namespace".to_owned(),
            _ if uri.is(XML_NAMESPACE) => "xml namespace URI mapped to wrong prefix".to_owned(),
            b"xmlns" => "redefinition of the xmlns prefix is forbidden".to_owned(),
            _ if uri.is(XMLNS_NAMESPACE) => "reuse of the xmlns namespace name is forbidden".to_owned(),
            [_, ..] if uri.is_empty() => format!("{attribute}: Empty XML namespace is not allowed"),
            prefix => {
                if !uri::is_valid(uri) {
                    self.report(Severity::Error, 99, format!("{attribute}: '{uri}' is not a valid URI"));
                } else if prefix.is_empty() && !uri.is_empty() && !uri::has_scheme(uri) {
                    self.report(Severity::Warning, 100, format!("xmlns: URI {uri} is not absolute"));
                }
                return true;
            }
        };
        self.report(Severity::Error, 200, complaint);
        false
    }

    /// Marks the IDs and adds the defaults that the DTD declares.
    fn apply_declarations(&mut self, element: &Name, attributes: &mut Vec<Attribute>, outer_scope: usize) {
        let declarations = self.dtd.as_ref().map(|dtd| dtd.attributes_of(element).to_vec());
        for declaration in declarations.unwrap_or_default() {
            match (attributes.iter_mut().find(|it| it.name.full == declaration.name), &declaration.default) {
                (Some(attribute), _) => attribute.is_id |= declaration.is_id(),
                (None, Some(value)) if self.charge(value.len()) => {
                    self.add_attribute(attributes, declaration.name.clone(), value.clone(), true, outer_scope);
                }
                (None, _) => {}
            }
        }
    }

    fn lookup(&self, prefix: &[u8]) -> Option<&Namespace> {
        self.scope.iter().rfind(|namespace| namespace.prefix().is(prefix)).filter(|it| !it.uri().is_empty())
    }

    fn resolve(&mut self, full: Name, complain: impl FnOnce(Name, Name) -> String) -> QualifiedName {
        if self.ignores_namespaces {
            return QualifiedName::plain(full);
        }
        let (prefix, local) = split(&full);
        let namespace = if prefix == b"xml" { Some(Namespace::xml()) } else { self.lookup(prefix).cloned() };
        if namespace.is_none() && !prefix.is_empty() {
            self.report(Severity::Error, 201, complain(Name::new(prefix), Name::new(local)));
        }
        let local = if namespace.is_none() || prefix.is_empty() { full.clone() } else { self.names.get(local) };
        QualifiedName { full, local, namespace }
    }

    fn resolve_attributes(&mut self, element: &Name, attributes: &mut [Attribute]) {
        for index in 0..attributes.len() {
            let (earlier, rest) = attributes.split_at_mut(index);
            let name = &mut rest[0].name;
            if name.full.contains(&b':') {
                let element = Name::new(split(element).1);
                let complain =
                    |prefix, local| format!("Namespace prefix {prefix} for {local} on {element} is not defined");
                *name = self.resolve(name.full.clone(), complain);
            }
            match (
                earlier.iter().find(|other| other.name.local == name.local && other.name.uri() == name.uri()),
                name.uri(),
            ) {
                (Some(other), Some(uri)) if other.name.full != name.full => {
                    self.report(
                        Severity::Error,
                        203,
                        format!("Namespaced Attribute {} in '{uri}' redefined", name.local),
                    );
                }
                (Some(_), _) => self.fail(42, format!("Attribute {} redefined", name.full)),
                (None, _) => {}
            }
        }
    }

    pub(super) fn end_tag(&mut self) {
        let floor = self.expansions.last().map_or(0, |expansion| expansion.depth);
        let Some(element) = self.open.last().filter(|_| self.open.len() > floor) else {
            return self.halt(85, "chunk is not well balanced");
        };
        self.input.take(2);
        let found = self.input.take_name();
        let mismatch = (!element.name.full.is(found)).then(|| {
            let found = if element.name.full.contains(&b':') { split(found).1 } else { found };
            let found = Name::new(if found.is_empty() { b"unparsable" } else { found });
            format!(
                "Opening and ending tag mismatch: {} line {} and {found}",
                Name::new(split(&element.name.full).1),
                element.line
            )
        });
        self.input.skip_spaces();
        if !self.input.eat(">") {
            self.fail(73, "expected '>'");
        }
        mismatch.into_iter().for_each(|message| self.fail(76, message));
        self.close_element();
    }

    fn close_element(&mut self) {
        if let Some(element) = self.open.pop() {
            self.scope.truncate(element.outer_scope);
            self.emit(Event::End(element.name));
        }
    }
}
