//! A method's signature, as errors about inheritance print it.

use std::fmt;

use howdah_bytecode::{FunctionFlags, Initializer, Literal, Parameter, TypeDecl};

use super::variance::ScopedType;
use crate::operators::float_text;
use crate::{Class, Function, show};

#[derive(Clone, Copy)]
pub(crate) struct Signature {
    pub function: &'static Function,
    /// What `self` means. For a trait's abstract method, that is the class that uses it.
    pub scope: &'static Class,
}

impl Signature {
    pub(super) fn scoped(self, decl: &'static Option<TypeDecl>) -> Option<ScopedType> {
        ScopedType::of(decl, self.scope)
    }
}

const SHOWN_STRING_LENGTH: usize = 10;

fn default_text(parameter: &Parameter) -> String {
    let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\\' | b':' | 0x80..);
    match &parameter.default {
        None => parameter.default_source.as_ref().map_or("<default>".to_owned(), |source| show(source).to_string()),
        Some(Initializer::Code { source, .. }) if source.iter().all(is_name) => {
            show(crate::names::without_leading_backslash(source)).to_string()
        }
        Some(Initializer::Code { .. }) => "<expression>".to_owned(),
        Some(Initializer::Literal(literal)) => match literal {
            Literal::Null => "null".to_owned(),
            Literal::Bool(flag) => flag.to_string(),
            Literal::Int(integer) => integer.to_string(),
            Literal::Float(float) => float_text(*float, 14).to_string(),
            Literal::String(text) if text.len() > SHOWN_STRING_LENGTH => {
                format!("'{}...'", show(&text[..SHOWN_STRING_LENGTH]))
            }
            Literal::String(text) => format!("'{}'", show(text)),
            Literal::Array(entries) => if entries.is_empty() { "[]" } else { "[...]" }.to_owned(),
        },
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (function, prototype) = (self.function, &self.function.prototype);
        write!(out, "{}{function}(", if function.has(FunctionFlags::RETURNS_REFERENCE) { "& " } else { "" })?;
        for (position, parameter) in prototype.parameters.iter().enumerate() {
            out.write_str(if position == 0 { "" } else { ", " })?;
            self.scoped(&parameter.declared_type).map_or(Ok(()), |declared| write!(out, "{declared} "))?;
            out.write_str(if parameter.by_reference { "&" } else { "" })?;
            write!(out, "{}${}", if parameter.variadic { "..." } else { "" }, show(&parameter.name))?;
            if position >= function.required_count as usize && !parameter.variadic {
                write!(out, " = {}", default_text(parameter))?;
            }
        }
        out.write_str(")")?;
        self.scoped(&prototype.return_type).map_or(Ok(()), |declared| write!(out, ": {declared}"))
    }
}
