//! A DTD as text.

use super::{Content, Declaration, Dtd, ExternalId, Presence};
use crate::Name;
use crate::content_model::{Compositor, Particle, Term};
use crate::serialize::{put, write_quoted};

impl ExternalId {
    /// With a space before it, unless there is nothing to write.
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        match (&self.public, &self.system) {
            (Some(_), _) => put!(out, " PUBLIC"),
            (None, Some(_)) => put!(out, " SYSTEM"),
            (None, None) => {}
        }
        for literal in self.public.iter().chain(&self.system) {
            out.push(b' ');
            write_quoted(out, literal);
        }
    }
}

pub(super) fn write_model(out: &mut Vec<u8>, particle: &Particle<Name>, is_outermost: bool) {
    match &particle.term {
        Term::Leaf(name) if is_outermost => put!(out, "(", name, ")"),
        Term::Leaf(name) => put!(out, name),
        Term::Group(compositor, members) => {
            let separator = if *compositor == Compositor::Choice { " | " } else { " , " };
            for (index, member) in members.iter().enumerate() {
                put!(out, if index == 0 { "(" } else { separator });
                write_model(out, member, false);
            }
            out.push(b')');
        }
    }
    match (particle.min, particle.max) {
        (1, 1) => {}
        (0, 1) => out.push(b'?'),
        (0, _) => out.push(b'*'),
        _ => out.push(b'+'),
    }
}

impl Declaration {
    fn write(&self, out: &mut Vec<u8>) {
        match self {
            Self::Remark(text) => return put!(out, text),
            Self::Element(element) => {
                put!(out, "<!ELEMENT ", element.name, " ");
                match &element.content {
                    Content::Empty => put!(out, "EMPTY"),
                    Content::Any => put!(out, "ANY"),
                    Content::Mixed(names) if names.is_empty() => put!(out, "(#PCDATA)"),
                    Content::Mixed(names) => put!(out, "(#PCDATA | ", names.join(&b" | "[..]), ")*"),
                    Content::Children(model) => write_model(out, model, true),
                }
            }
            Self::Attribute(attribute) => {
                put!(out, "<!ATTLIST ", attribute.element, " ", attribute.name);
                if !attribute.keyword.is_empty() {
                    put!(out, " ", attribute.keyword);
                }
                if !attribute.choices.is_empty() {
                    put!(out, " (", attribute.choices.join(&b" | "[..]), ")");
                }
                match attribute.presence {
                    Presence::Required => put!(out, " #REQUIRED"),
                    Presence::Implied => put!(out, " #IMPLIED"),
                    Presence::Fixed => put!(out, " #FIXED "),
                    Presence::Defaulted => put!(out, " "),
                }
                attribute.default.iter().for_each(|default| write_quoted(out, default));
            }
            Self::Entity(entity) => {
                put!(out, "<!ENTITY ", if entity.is_parameter { "% " } else { "" }, entity.name);
                entity.external.write(out);
                if entity.text.is_some() {
                    out.push(b' ');
                    write_quoted(out, &entity.literal);
                }
                entity.notation.iter().for_each(|notation| put!(out, " NDATA ", notation));
            }
            Self::Notation(notation) => {
                put!(out, "<!NOTATION ", notation.name);
                notation.external.write(out);
                out.push(b' ');
            }
        }
        put!(out, ">\n");
    }
}

impl Dtd {
    fn declarations_as_text(&self, are_notations: bool) -> Vec<u8> {
        let mut out = Vec::new();
        let chosen = self.declarations.iter().filter(|it| matches!(it, Declaration::Notation(_)) == are_notations);
        chosen.for_each(|declaration| declaration.write(&mut out));
        out
    }

    pub fn subset_without_notations(&self) -> Vec<u8> {
        self.declarations_as_text(false)
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        put!(out, "<!DOCTYPE ", self.name);
        self.external.write(out);
        // HTML allows a public identifier alone, and XML does not.
        if self.external.public.is_some() && self.external.system.is_none() {
            put!(out, " \"\"");
        }
        if self.declarations.iter().any(|declaration| !matches!(declaration, Declaration::Remark(_))) {
            put!(out, " [\n", self.declarations_as_text(true), self.subset_without_notations(), "]");
        }
        out.push(b'>');
    }
}
