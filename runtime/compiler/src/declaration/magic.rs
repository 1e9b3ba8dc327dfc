//! The signatures that magic methods must have.

use howdah_bytecode::{FunctionFlags, Modifiers, Prototype, TypeDecl, TypeSet};
use howdah_syntax::Severity;

use super::class::ClassBuilder;
use super::types::type_text;
use crate::compiler::{Compiler, Result, show};

struct Signature {
    /// What each parameter must accept, if it is typed. `None` allows any parameters.
    parameters: Option<&'static [TypeSet]>,
    /// What may be returned. The empty set allows no return type.
    returns: TypeSet,
    is_static: bool,
    /// Constructors and their like may be private, and have no result for `#[NoDiscard]`.
    is_lifecycle: bool,
}

fn magic_signature(name: &[u8]) -> Option<Signature> {
    use TypeSet as T;
    const ANYTHING: TypeSet = T::all();
    let method = |parameters, returns| Signature {
        parameters: Some(parameters),
        returns,
        is_static: false,
        is_lifecycle: false,
    };
    Some(match &name.strip_prefix(b"__")?.to_ascii_lowercase()[..] {
        b"construct" => Signature { parameters: None, is_lifecycle: true, ..method(&[], T::empty()) },
        b"destruct" => Signature { is_lifecycle: true, ..method(&[], T::empty()) },
        b"clone" => Signature { is_lifecycle: true, ..method(&[], T::VOID) },
        b"get" => method(&[T::STRING], ANYTHING),
        b"set" => method(&[T::STRING, ANYTHING], T::VOID),
        b"isset" => method(&[T::STRING], T::BOOL),
        b"unset" => method(&[T::STRING], T::VOID),
        b"call" => method(&[T::STRING, T::ARRAY], ANYTHING),
        b"callstatic" => Signature { is_static: true, ..method(&[T::STRING, T::ARRAY], ANYTHING) },
        b"invoke" => Signature { parameters: None, ..method(&[], ANYTHING) },
        b"tostring" => method(&[], T::STRING),
        b"debuginfo" => method(&[], T::ARRAY | T::NULL),
        b"serialize" | b"sleep" => method(&[], T::ARRAY),
        b"unserialize" => method(&[T::ARRAY], T::VOID),
        b"wakeup" => method(&[], T::VOID),
        b"set_state" => Signature { is_static: true, ..method(&[T::ARRAY], T::OBJECT) },
        _ => return None,
    })
}

impl<'a> Compiler<'a> {
    pub(super) fn check_magic_method(&mut self, class: &ClassBuilder<'a>, method: &Prototype) -> Result {
        let Some(signature) = magic_signature(&method.name) else { return Ok(()) };
        let name = class.member(&method.name);
        if let Some(expected) = signature.parameters {
            match expected.len() {
                count if count == method.parameters.iter().filter(|parameter| !parameter.variadic).count() => {}
                0 => fail!(self, "Method {name}() cannot take arguments"),
                1 => fail!(self, "Method {name}() must take exactly 1 argument"),
                count => fail!(self, "Method {name}() must take exactly {count} arguments"),
            }
            if method.parameters[..expected.len()].iter().any(|parameter| parameter.by_reference) {
                fail!(self, "Method {name}() cannot take arguments by reference");
            }
        }
        if method.modifiers.contains(Modifiers::STATIC) != signature.is_static {
            fail!(self, "Method {name}() {} be static", if signature.is_static { "must" } else { "cannot" });
        }
        if !signature.is_lifecycle && !method.modifiers.contains(Modifiers::PUBLIC) {
            self.warn(Severity::Warning, format!("The magic method {name}() must have public visibility"));
        }
        for (position, (parameter, &needed)) in
            (1..).zip(method.parameters.iter().zip(signature.parameters.unwrap_or_default()))
        {
            if !needed.is_all()
                && parameter.declared_type.as_ref().is_some_and(|declared| !declared.accepted_tags().contains(needed))
            {
                let (parameter, needed) = (show(&parameter.name), type_text(&TypeDecl::of(needed)));
                fail!(self, "{name}(): Parameter #{position} (${parameter}) must be of type {needed} when declared");
            }
        }
        if signature.is_lifecycle && method.flags.contains(FunctionFlags::NO_DISCARD) {
            fail!(self, "Method {name} cannot be #[\\NoDiscard]");
        }
        match &method.return_type {
            Some(_) if signature.returns.is_empty() => fail!(self, "Method {name}() cannot declare a return type"),
            Some(declared) if !is_within(declared, signature.returns) => {
                fail!(
                    self,
                    "{name}(): Return type must be {} when declared",
                    type_text(&TypeDecl::of(signature.returns))
                )
            }
            _ => Ok(()),
        }
    }
}

fn is_within(declared: &TypeDecl, allowed: TypeSet) -> bool {
    let names_class = !declared.classes.is_empty() || declared.builtin.contains(TypeSet::STATIC);
    allowed.contains(declared.builtin - TypeSet::STATIC - TypeSet::NEVER)
        && (!names_class || allowed.contains(TypeSet::OBJECT))
}
