//! Compiles complex types, their content models and their attributes.

use std::rc::Rc;

use super::compile::{Compiled, Compiler};
use super::component::{Attribute, AttributeSet, Content, Key, Leaf, Model, Processing, Type, Wildcard};
use super::simple::Simple;
use super::sources::Space;
use crate::content_model::{Compositor, Particle, Term, UNBOUNDED};
use crate::name::words;
use crate::{Name, NodeId};

const MODELS: &[&str] = &["sequence", "choice", "all", "group"];

impl Compiler<'_> {
    pub fn complex_type(&mut self, node: NodeId, key: Option<Key>) -> Compiled<Type> {
        let sources = self.sources;
        let wrapper = sources.child(node, &["simpleContent", "complexContent"]);
        let derivation = |wrapper| {
            sources.child(wrapper, &["extension", "restriction"]).ok_or_else(|| sources.invalid_content(wrapper))
        };
        let body = wrapper.map(derivation).transpose()?.unwrap_or(node);
        let base = wrapper.map(|_| self.named_type(body, "base", &sources.required(body, "base")?)).transpose()?;
        let extended = base.as_deref().filter(|_| sources.tag(body) == b"extension");

        let content = if wrapper.is_some_and(|wrapper| sources.tag(wrapper) == b"simpleContent") {
            let inner = sources.child(body, &["simpleType"]).map(|inner| self.type_definition(inner)).transpose()?;
            let simple = inner
                .as_ref()
                .or(base.as_ref())
                .and_then(|it| it.simple())
                .ok_or_else(|| sources.invalid_content(body))?;
            Content::Simple(if extended.is_some() {
                simple.clone()
            } else {
                Rc::new(self.restrict(simple, body, None)?)
            })
        } else {
            let is_mixed = sources.flag(node, "mixed") || wrapper.is_some_and(|wrapper| sources.flag(wrapper, "mixed"));
            self.complex_content(body, extended.map(|base| &base.content), is_mixed)?
        };

        let mut attributes = self.attribute_set(body)?;
        let prohibited =
            sources.children(body).filter(|&it| sources.attribute(it, "use").is_some_and(|it| it.is("prohibited")));
        let mut hidden = prohibited.map(|it| Ok(self.attribute(it)?.key)).collect::<Compiled<Vec<_>>>()?;
        hidden.extend(attributes.uses.iter().map(|own| own.key.clone()));
        attributes
            .uses
            .extend(base.iter().flat_map(|base| &base.attributes.uses).filter(|it| !hidden.contains(&it.key)).cloned());
        if let Some(inherited) = extended.and_then(|base| base.attributes.wildcard.as_ref()) {
            attributes.wildcard =
                Some(attributes.wildcard.as_ref().unwrap_or(inherited).combine(inherited, |a, b| a || b));
        }
        Ok(Type { key, base, is_simple: false, is_abstract: sources.flag(node, "abstract"), content, attributes })
    }

    fn complex_content(&mut self, body: NodeId, inherited: Option<&Content>, is_mixed: bool) -> Compiled<Content> {
        let own =
            self.sources.child(body, MODELS).map(|node| self.particle(node)).transpose()?.filter(|it| it.has_leaves());
        let members = match (inherited, own) {
            (Some(Content::Elements { model, .. }), Some(own)) => vec![model.clone(), own],
            (_, Some(model)) => return Ok(Content::Elements { model, is_mixed }),
            (None | Some(Content::Empty), None) if is_mixed => Vec::new(),
            (inherited, None) => return Ok(inherited.cloned().unwrap_or_default()),
        };
        let model =
            Particle::new(Term::Group(Compositor::Sequence, members), 1, 1).ok_or_else(|| self.too_complex(body))?;
        Ok(Content::Elements { model, is_mixed })
    }

    fn occurrences(&self, node: NodeId, place: &str) -> Compiled<u32> {
        let Some(text) = self.sources.attribute(node, place) else { return Ok(1) };
        match text.as_bytes() {
            b"unbounded" if place == "maxOccurs" => Ok(UNBOUNDED),
            digits @ [_, ..] if digits.iter().all(u8::is_ascii_digit) => {
                Ok(text.to_string().parse().unwrap_or(UNBOUNDED))
            }
            _ => {
                let expected =
                    if place == "maxOccurs" { "(xs:nonNegativeInteger | unbounded)" } else { "xs:nonNegativeInteger" };
                Err(self.sources.problem(
                    node,
                    Some(place),
                    3037,
                    &format!("The value '{text}' is not valid. Expected is '{expected}'."),
                ))
            }
        }
    }

    fn particle(&mut self, node: NodeId) -> Compiled<Model> {
        let sources = self.sources;
        let mut group = |compositor| {
            let members = self.nested(node, |it| sources.children(node).map(|member| it.particle(member)).collect());
            members.map(|members| Term::Group(compositor, members))
        };
        let term = match sources.tag(node) {
            b"sequence" => group(Compositor::Sequence)?,
            b"choice" => group(Compositor::Choice)?,
            b"all" => group(Compositor::All)?,
            b"element" => Term::Leaf(Leaf::Element(self.element(node)?)),
            b"any" => Term::Leaf(Leaf::Any(self.wildcard(node))),
            b"group" => {
                let definition =
                    self.referenced(Space::Group, node, "ref")?.ok_or_else(|| sources.invalid_content(node))?;
                Term::Group(Compositor::Sequence, vec![self.group(definition)?])
            }
            _ => return Err(sources.invalid_content(node)),
        };
        let (min, max) = (self.occurrences(node, "minOccurs")?, self.occurrences(node, "maxOccurs")?);
        Particle::new(term, min, max).ok_or_else(|| self.too_complex(node))
    }

    pub fn group(&mut self, definition: NodeId) -> Compiled<Model> {
        if let Some(known) = self.groups.get(&definition) {
            return Ok(known.clone());
        }
        let body = self.sources.child(definition, MODELS).ok_or_else(|| self.sources.invalid_content(definition))?;
        let model = self.nested(definition, |it| it.particle(body))?;
        Ok(self.groups.entry(definition).or_insert(model).clone())
    }

    fn wildcard(&self, node: NodeId) -> Wildcard {
        let processing = match self.sources.attribute(node, "processContents").as_deref() {
            Some(b"lax") => Processing::Lax,
            Some(b"skip") => Processing::Skip,
            _ => Processing::Strict,
        };
        let uri = |word: &[u8]| match word {
            b"##targetNamespace" => self.sources.target(node),
            b"##local" => Name::default(),
            uri => Name::new(uri),
        };
        let (uris, is_negated) = match self.sources.attribute(node, "namespace").as_deref() {
            None | Some(b"##any") => (Vec::new(), true),
            Some(b"##other") => (vec![self.sources.target(node), Name::default()], true),
            Some(list) => (words(list).map(uri).collect(), false),
        };
        Wildcard { uris, is_negated, processing }
    }

    pub fn attribute(&mut self, node: NodeId) -> Compiled<Attribute> {
        let declaration = self.referenced(Space::Attribute, node, "ref")?.unwrap_or(node);
        let declared_type = match self.type_at(declaration, "type")? {
            Some(declared) => self.as_simple(&declared, declaration)?,
            None => Rc::new(Simple::any()),
        };
        Ok(Attribute {
            key: self.declared_key(declaration, "attributeFormDefault")?,
            declared_type,
            is_required: self.sources.attribute(node, "use").is_some_and(|it| it.is("required")),
            preset: self.preset(node).or_else(|| self.preset(declaration)),
        })
    }

    pub fn attribute_group(&mut self, definition: NodeId) -> Compiled<AttributeSet> {
        if let Some(known) = self.attribute_groups.get(&definition) {
            return Ok(known.clone());
        }
        let set = self.nested(definition, |it| it.attribute_set(definition))?;
        Ok(self.attribute_groups.entry(definition).or_insert(set).clone())
    }

    fn attribute_set(&mut self, parent: NodeId) -> Compiled<AttributeSet> {
        let (sources, mut set) = (self.sources, AttributeSet::default());
        for node in sources.children(parent) {
            let more = match (sources.tag(node), sources.attribute(node, "use")) {
                (b"attribute", Some(usage)) if usage.is("prohibited") => continue,
                (b"attribute", _) => AttributeSet { uses: vec![Rc::new(self.attribute(node)?)], wildcard: None },
                (b"anyAttribute", _) => AttributeSet { uses: Vec::new(), wildcard: Some(self.wildcard(node)) },
                (b"attributeGroup", _) => {
                    let definition = self.referenced(Space::AttributeGroup, node, "ref")?;
                    self.attribute_group(definition.ok_or_else(|| sources.invalid_content(node))?)?
                }
                (b"element" | b"", _) => return Err(sources.invalid_content(parent)),
                _ => continue,
            };
            for attribute in more.uses {
                if set.uses.iter().all(|earlier| earlier.key != attribute.key) {
                    set.uses.push(attribute);
                }
            }
            set.wildcard = match (more.wildcard, set.wildcard) {
                (Some(later), Some(earlier)) => Some(later.combine(&earlier, |a, b| a && b)),
                (later, earlier) => later.or(earlier),
            };
        }
        Ok(set)
    }
}
