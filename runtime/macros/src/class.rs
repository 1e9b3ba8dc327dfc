//! Turns an `impl` block into a `BuiltinClass`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::{Expr, Ident, ImplItem, ItemImpl, LitStr, Token, Type};

use crate::function::{self, Style};

pub struct Options {
    declaration: LitStr,
    state: Option<Type>,
    handlers: Option<Expr>,
    more_methods: Vec<Type>,
    flags: Vec<Ident>,
}

impl Parse for Options {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let mut options = Self {
            declaration: input.parse()?,
            state: None,
            handlers: None,
            more_methods: Vec::new(),
            flags: Vec::new(),
        };
        while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            let key: Ident = input.parse()?;
            input.parse::<Option<Token![=]>>()?;
            match key.to_string().as_str() {
                "state" => options.state = Some(input.parse()?),
                "handlers" => options.handlers = Some(input.parse()?),
                "methods" => options.more_methods.push(input.parse()?),
                flag => options.flags.push(Ident::new(&flag.to_uppercase(), key.span())),
            }
        }
        Ok(options)
    }
}

pub fn declare(options: &Options, item: ItemImpl) -> syn::Result<TokenStream> {
    let Options { declaration, more_methods, flags, .. } = options;
    let name =
        class_name(&declaration.value()).ok_or_else(|| syn::Error::new_spanned(declaration, "names no class"))?;
    let owner = item.self_ty.clone();
    let methods = declare_methods(item)?;
    let state =
        options.state.as_ref().map_or(quote!(None), |state| quote!(Some(::howdah_vm::StateFactory::of::<#state>())));
    let handlers = options.handlers.as_ref().map_or(quote!(None), |handlers| quote!(Some(&#handlers)));
    Ok(quote! {
        #methods

        impl #owner {
            pub const CLASS: ::howdah_vm::BuiltinClass = ::howdah_vm::BuiltinClass {
                name: #name,
                declaration: #declaration,
                methods: &[Self::METHODS #(, <#more_methods>::METHODS)*],
                state: #state,
                handlers: #handlers,
                flags: ::howdah_vm::ClassFlags::empty()#(.union(::howdah_vm::ClassFlags::#flags))*,
            };
        }
    })
}

pub fn declare_methods(mut item: ItemImpl) -> syn::Result<TokenStream> {
    let owner = item.self_ty.clone();
    let mut methods = Vec::new();
    for member in &mut item.items {
        let ImplItem::Fn(method) = member else { continue };
        let mut options = function::Options::default();
        for attribute in method.attrs.extract_if(.., |attribute| attribute.path().is_ident("php")) {
            attribute.parse_nested_meta(|meta| options.parse(&meta))?;
        }
        let name = method.sig.ident.clone();
        methods.push(function::declare(&mut method.sig, &options, &quote!(<#owner>::#name), Style::Method)?);
    }
    Ok(quote! {
        #[allow(clippy::too_many_arguments)]
        #item

        impl #owner {
            pub const METHODS: &'static [::howdah_vm::Builtin] = &[#(#methods),*];
        }
    })
}

/// The qualified name in `namespace N; final class Name extends …`.
fn class_name(declaration: &str) -> Option<String> {
    let words: Vec<&str> = declaration.split([' ', '\n', ';', '{', ':']).filter(|word| !word.is_empty()).collect();
    let after = |keywords: &[&str]| words.windows(2).find(|pair| keywords.contains(&pair[0])).map(|pair| pair[1]);
    let name = after(&["class", "interface", "enum", "trait"])?;
    Some(after(&["namespace"]).map_or_else(|| name.to_owned(), |namespace| format!("{namespace}\\{name}")))
}
