//! Modifier keywords, and which of them each kind of declaration takes.

use super::{Parser, Result, error::compile_error};
use crate::ast::Modifiers;
use crate::{TokenKind, TokenKind as T};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Modified {
    Class,
    AnonymousClass,
    Method,
    Property,
    Constant,
    Parameter,
    Hook,
}

impl Modified {
    fn allowed(self) -> Modifiers {
        match self {
            Self::Class => Modifiers::ABSTRACT | Modifiers::FINAL | Modifiers::READONLY,
            Self::AnonymousClass => Modifiers::READONLY,
            Self::Method => Modifiers::VISIBILITY | Modifiers::STATIC | Modifiers::ABSTRACT | Modifiers::FINAL,
            Self::Property => Modifiers::all(),
            Self::Constant => Modifiers::VISIBILITY | Modifiers::FINAL,
            Self::Parameter => Modifiers::all() - Modifiers::STATIC - Modifiers::ABSTRACT,
            Self::Hook => Modifiers::FINAL,
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::Class => "a class",
            Self::AnonymousClass => "an anonymous class",
            Self::Method => "a method",
            Self::Property => "a property",
            Self::Constant => "a class constant",
            Self::Parameter => "a parameter",
            Self::Hook => "a property hook",
        }
    }
}

pub(super) fn modifier(kind: TokenKind) -> Option<Modifiers> {
    Some(match kind {
        T::Public => Modifiers::PUBLIC,
        T::Protected => Modifiers::PROTECTED,
        T::Private => Modifiers::PRIVATE,
        T::PublicSet => Modifiers::PUBLIC_SET,
        T::ProtectedSet => Modifiers::PROTECTED_SET,
        T::PrivateSet => Modifiers::PRIVATE_SET,
        T::Static => Modifiers::STATIC,
        T::Abstract => Modifiers::ABSTRACT,
        T::Final => Modifiers::FINAL,
        T::Readonly => Modifiers::READONLY,
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    /// Modifiers in the order written. They are checked once it is known what they modify.
    pub(super) fn modifier_list(&mut self, accepted: Modifiers) -> Result<&'a [Modifiers]> {
        let mut list = self.list();
        while let Some(next) = modifier(self.token.kind).filter(|&next| accepted.contains(next)) {
            list.push(next);
            self.advance()?;
        }
        Ok(list.into_bump_slice())
    }

    pub(super) fn modifiers_of(&mut self, modified: Modified) -> Result<Modifiers> {
        let is_class = matches!(modified, Modified::Class | Modified::AnonymousClass);
        let list = self.modifier_list(if is_class { Modified::Class.allowed() } else { Modifiers::all() })?;
        self.combine_modifiers(list, modified)
    }

    pub(super) fn combine_modifiers(&self, list: &[Modifiers], modified: Modified) -> Result<Modifiers> {
        let mut all = Modifiers::empty();
        for &next in list {
            let keyword = || next.keywords().collect::<String>();
            let repeats = |group: Modifiers| group.contains(next) && all.intersects(group);
            let message = if !modified.allowed().contains(next) {
                format!("Cannot use the {} modifier on {}", keyword(), modified.description())
            } else if repeats(Modifiers::VISIBILITY) || repeats(Modifiers::SET_VISIBILITY) {
                "Multiple access type modifiers are not allowed".into()
            } else if all.contains(next) {
                format!("Multiple {} modifiers are not allowed", keyword())
            } else if (all | next).contains(Modifiers::ABSTRACT | Modifiers::FINAL) {
                let noun = modified.description().trim_start_matches("a ");
                format!("Cannot use the final modifier on an abstract {noun}")
            } else {
                all |= next;
                continue;
            };
            return compile_error(message, self.token.line);
        }
        Ok(all)
    }
}
