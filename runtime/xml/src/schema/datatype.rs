//! The built-in simple types, as RELAX NG borrows them.

use std::rc::Rc;

use super::builtin::type_named;
use super::component::Key;
use super::simple::{Facet, Simple};
use crate::Name;

pub struct Datatype(Simple);

impl Datatype {
    pub fn named(name: &Name) -> Option<Self> {
        Some(Self(Simple::clone(type_named(&Key::builtin(&name.to_string()))?.simple()?)))
    }

    /// `None` if there is no such facet, or the value does not suit it.
    pub fn restrict(&mut self, facet: &[u8], value: &Name) -> Option<()> {
        Facet::named(facet, value, &self.0).map(|facet| self.0.facets.push(Rc::new(facet)))
    }

    pub fn allows(&self, text: &[u8]) -> bool {
        self.0.check(text).is_ok()
    }

    pub fn are_equal(&self, left: &[u8], right: &[u8]) -> bool {
        self.0.check(left).is_ok_and(|left| self.0.check(right).is_ok_and(|right| left.equals(&right)))
    }
}
