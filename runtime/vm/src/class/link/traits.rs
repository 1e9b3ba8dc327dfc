//! Copies the methods of traits into a class, as its `insteadof` and `as` rules say.

use std::sync::Arc;

use howdah_bytecode::{ClassKind, Initializer, Modifiers, TraitRule};

use super::methods::method_key;
use super::signature::Signature;
use super::{Linker, Obligation};
use crate::{Class, Function, Level, Str, show};

/// A class's trait rules, with the methods that they are about.
#[derive(Default)]
pub(super) struct Rules {
    excluded: Vec<&'static Function>,
    aliases: Vec<Alias>,
}

struct Alias {
    method: &'static Function,
    name: Option<Str>,
    modifiers: Modifiers,
}

impl Alias {
    fn modifiers(&self) -> Modifiers {
        let replaced =
            if self.modifiers.intersects(Modifiers::VISIBILITY) { Modifiers::VISIBILITY } else { Modifiers::empty() };
        (self.method.modifiers - replaced) | self.modifiers
    }
}

/// The complaint about two definitions of `member` that differ. The first is the class's own, unless a trait's.
pub(super) fn clash(class: &Class, first: Option<&Class>, second: &Class, member: &str) -> String {
    format!(
        "{} and {second} define the same {member} in the composition of {class}. However, the definition differs and \
         is considered incompatible. Class was composed",
        first.unwrap_or(class)
    )
}

/// Yields what each class name in the rules means, in order.
struct Subjects<'a> {
    class: &'static Class,
    found: std::slice::Iter<'a, Option<&'static Class>>,
}

impl Subjects<'_> {
    fn next(&mut self, name: &[u8]) -> Result<&'static Class, String> {
        match self.found.next().copied().flatten() {
            None => Err(format!("Could not find trait {}", show(name))),
            Some(other) if other.kind() != ClassKind::Trait => {
                Err(format!("Class {other} is not a trait, Only traits may be used in 'as' and 'insteadof' statements"))
            }
            Some(other) if !self.class.traits.contains(&other) => {
                Err(format!("Required Trait {other} wasn't added to {}", self.class))
            }
            Some(source) => Ok(source),
        }
    }
}

/// The one method of that name among the class's traits.
fn unambiguous_method(class: &Class, method: &[u8], alias: Option<&[u8]>) -> Result<&'static Function, String> {
    let (mut found, name) =
        (class.traits.iter().filter_map(|source| Some((source, source.method(method)?))), show(method));
    match (found.next(), found.next(), alias) {
        (Some((_, only)), None, _) => Ok(only),
        (Some((first, _)), Some((second, _)), _) => Err(format!(
            "An alias was defined for method {name}(), which exists in both {first} and {second}. Use {first}::{name} \
             or {second}::{name} to resolve the ambiguity"
        )),
        (None, _, Some(alias)) => {
            Err(format!("An alias ({}) was defined for method {name}(), but this method does not exist", show(alias)))
        }
        (None, _, None) => Err(format!(
            "The modifiers of the trait method {name}() are changed, but this method does not exist. Error"
        )),
    }
}

impl Rules {
    fn add(&mut self, rule: &TraitRule, subjects: &mut Subjects<'_>) -> Result<(), String> {
        let method_of = |source: &Class, name: &[u8], rule: &str| {
            source.method(name).ok_or_else(|| {
                format!("{rule} was defined for {source}::{} but this method does not exist", show(name))
            })
        };
        match rule {
            TraitRule::Alias { source, method, modifiers, alias } => {
                let method = match source {
                    Some(source) => method_of(subjects.next(source)?, method, "An alias")?,
                    None => unambiguous_method(subjects.class, method, alias.as_deref())?,
                };
                self.aliases.push(Alias { method, name: alias.as_deref().map(Str::intern), modifiers: *modifiers });
            }
            TraitRule::InsteadOf { source, method, excluded } => {
                let (source, name) = (subjects.next(source)?, show(method));
                method_of(source, method, "A precedence rule")?;
                for loser in excluded {
                    let loser = subjects.next(loser)?;
                    if loser.method(method).is_some_and(|method| self.excluded.contains(&method)) {
                        return Err(format!(
                            "Failed to evaluate a trait precedence ({name}). Method of trait {loser} was defined to be \
                             excluded multiple times"
                        ));
                    }
                    if loser == source {
                        return Err(format!(
                            "Inconsistent insteadof definition. The method {name} is to be used from {source}, but \
                             {source} is also on the exclude list"
                        ));
                    }
                    self.excluded.extend(loser.method(method));
                }
            }
        }
        Ok(())
    }
}

impl Linker<'_> {
    pub(super) fn resolve_trait_rules(&mut self, subjects: &[Option<&'static Class>]) -> Rules {
        let (mut rules, mut subjects) = (Rules::default(), Subjects { class: self.class, found: subjects.iter() });
        if let Err(complaint) = self.class.decl.trait_rules.iter().try_for_each(|rule| rules.add(rule, &mut subjects)) {
            self.fail(complaint);
        }
        rules
    }

    /// Concrete methods come before those of the parent, and abstract ones after.
    pub(super) fn import_methods(&mut self, rules: &Rules, abstract_ones: bool) {
        let class = self.class;
        // For each method that is imported, in order: the trait's.
        let mut originals: Vec<&'static Function> = Vec::new();
        for (key, &supplied) in class.traits.iter().flat_map(|source| &source.members().methods) {
            if supplied.is_abstract() != abstract_ones {
                continue;
            }
            let mut modifiers = supplied.modifiers;
            for alias in rules.aliases.iter().filter(|alias| alias.method == supplied) {
                match &alias.name {
                    Some(name) => {
                        self.import_method(supplied, &method_key(name), name, alias.modifiers(), &mut originals)
                    }
                    None => modifiers = alias.modifiers(),
                }
            }
            if !rules.excluded.contains(&supplied) {
                self.import_method(supplied, key, &supplied.name, modifiers, &mut originals);
            }
        }
    }

    fn import_method(
        &mut self,
        supplied: &'static Function,
        key: &Str,
        name: &Str,
        modifiers: Modifiers,
        originals: &mut Vec<&'static Function>,
    ) {
        const PRIVATE_FINAL: Modifiers = Modifiers::PRIVATE.union(Modifiers::FINAL);
        let class = self.class;
        if modifiers.contains(PRIVATE_FINAL) && !supplied.modifiers.contains(Modifiers::FINAL) && *key != "__construct"
        {
            let message = "Private methods cannot be final as they are never overridden by other classes";
            self.report(Level::COMPILE_WARNING, message.to_owned(), class.location());
        }
        let Some((index, _, &known)) = self.members.methods.get_full(key) else {
            let mut method = Function::new(supplied.prototype.clone(), Some(class), None);
            (method.name, method.modifiers) = (name.clone(), modifiers);
            self.members.methods.insert(key.clone(), self.vm.worker.keep(method));
            return originals.push(supplied);
        };
        let original = (index + originals.len()).checked_sub(self.members.methods.len()).map(|index| originals[index]);
        let is_same = Arc::ptr_eq(&known.prototype, &supplied.prototype)
            && !(known.modifiers ^ modifiers).intersects(Modifiers::VISIBILITY);
        match original {
            _ if is_same => {}
            _ if supplied.is_abstract() => {
                self.check_modifiers(known, supplied);
                self.check_signature(known, Signature { function: supplied, scope: class });
            }
            Some(original) => self.fail(format!(
                "Trait method {supplied} has not been applied as {class}::{name}, because of collision with {}::{}",
                original.scope.unwrap_or(class),
                known.name
            )),
            None => {}
        }
    }

    pub(super) fn require_same_value(
        &mut self,
        first: Option<&'static Initializer>,
        second: Option<&'static Initializer>,
        complaint: impl FnOnce() -> String,
    ) {
        match (first, second) {
            (None, None) => {}
            (Some(Initializer::Literal(first)), Some(Initializer::Literal(second))) if first == second => {}
            (Some(first), Some(second)) => {
                self.obligations
                    .push(Obligation::AreIdentical { values: [first, second], complaint: complaint().into() });
            }
            _ => self.fail(complaint()),
        }
    }
}
