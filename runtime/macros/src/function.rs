//! Turns a function's signature into a `Builtin`, with a wrapper that converts its arguments and result.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::{Ident, LitStr, ReturnType, Signature};

use crate::parameter::{Input, with_static_lifetimes};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Function,
    /// Names become camel case, as those of PHP's methods and their parameters are.
    Method,
}

impl Style {
    pub fn php_name(self, name: &Ident) -> String {
        let name = name.unraw().to_string();
        if let Some(magic) = name.strip_prefix("__") {
            return format!("__{}", self.join_words(magic));
        }
        self.join_words(name.trim_matches('_'))
    }

    fn join_words(self, name: &str) -> String {
        if self == Style::Function {
            return name.to_owned();
        }
        let mut words = name.split('_').filter(|word| !word.is_empty());
        let first = words.next().unwrap_or_default().to_owned();
        words.fold(first, |joined, word| joined + &word[..1].to_uppercase() + &word[1..])
    }
}

#[derive(Default)]
pub struct Options {
    name: Option<LitStr>,
    returns: Option<LitStr>,
    attributes: Option<LitStr>,
    flags: Vec<Ident>,
}

impl Options {
    pub fn parse(&mut self, meta: &ParseNestedMeta<'_>) -> syn::Result<()> {
        let key = meta.path.require_ident()?;
        match key.unraw().to_string().as_str() {
            "name" => self.name = Some(meta.value()?.parse()?),
            "returns" => self.returns = Some(meta.value()?.parse()?),
            "attributes" => self.attributes = Some(meta.value()?.parse()?),
            flag @ ("private" | "protected" | "is_final" | "tentative" | "firm") => {
                self.flags.push(Ident::new(&flag.trim_start_matches("is_").to_uppercase(), key.span()));
            }
            _ => return Err(meta.error("unknown option")),
        }
        Ok(())
    }
}

/// Returns the expression for the `Builtin`, and takes our attributes off the signature.
pub fn declare(
    signature: &mut Signature,
    options: &Options,
    path: &TokenStream,
    style: Style,
) -> syn::Result<TokenStream> {
    let inputs =
        signature.inputs.iter_mut().map(|input| Input::parse(input, style)).collect::<syn::Result<Vec<_>>>()?;
    let (mut parameters, mut conversions, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
    let mut vm_uses = Vec::new();
    let mut flags: Vec<TokenStream> = options.flags.iter().map(|flag| quote!(#flag)).collect();
    for input in &inputs {
        arguments.push(match input {
            Input::Vm => quote!(vm),
            Input::This => quote!(arguments.this()?),
            Input::CalledClass => quote!(arguments.called_class()?),
            Input::NamedRest => quote!(arguments.named_rest()),
            Input::Parameter(parameter) => {
                let variable = quote::format_ident!("argument_{}", parameters.len());
                conversions.push(parameter.conversion(parameters.len(), &variable));
                parameters.push(parameter.declaration());
                vm_uses.push(parameter.uses_vm());
                quote!(#variable)
            }
        });
    }
    let has = |wanted: fn(&Input) -> bool| inputs.iter().any(wanted);
    flags.extend(has(|input| matches!(input, Input::Vm)).then(|| quote!(USES_VM)));
    flags.extend(has(|input| matches!(input, Input::NamedRest)).then(|| quote!(NAMED_REST)));
    flags.extend((style == Style::Method && !has(|input| matches!(input, Input::This))).then(|| quote!(STATIC)));

    let name = options.name.as_ref().map_or_else(|| style.php_name(&signature.ident), LitStr::value);
    let attributes = options.attributes.as_ref().map(LitStr::value).unwrap_or_default();
    let returns = match (&options.returns, &signature.output) {
        (Some(name), _) => quote!(::howdah_vm::TypeName::new(#name)),
        (None, _) if name == "__construct" || name == "__destruct" => quote!(::howdah_vm::TypeName::new("")),
        (None, ReturnType::Default) => quote!(<() as ::howdah_vm::IntoResult>::TYPE),
        (None, ReturnType::Type(_, output)) => {
            let output = with_static_lifetimes(output);
            quote!(<#output as ::howdah_vm::IntoResult>::TYPE)
        }
    };
    Ok(quote! {
        ::howdah_vm::Builtin {
            name: #name,
            parameters: &[#(#parameters),*],
            returns: #returns,
            attributes: #attributes,
            flags: ::howdah_vm::BuiltinFlags::empty()#(.union(::howdah_vm::BuiltinFlags::#flags))*#(.using_vm_if(#vm_uses))*,
            run: |vm, arguments| {
                let _ = (&vm, &arguments);
                #(#conversions)*
                ::howdah_vm::IntoResult::into_result(#path(#(#arguments),*))
            },
        }
    })
}
