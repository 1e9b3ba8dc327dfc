//! A Rust signature declares a builtin. `howdah_vm::builtin` documents the attributes.

#![forbid(unsafe_code)]

mod class;
mod function;
mod parameter;

use proc_macro::TokenStream;
use quote::quote;
use syn::{ItemFn, ItemImpl, parse_macro_input};

/// Declares a PHP function. List it in its module's `functions![…]`.
#[proc_macro_attribute]
pub fn php_function(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut item = parse_macro_input!(item as ItemFn);
    let mut options = function::Options::default();
    let parser = syn::meta::parser(|meta| options.parse(&meta));
    parse_macro_input!(arguments with parser);
    let (name, visibility) = (item.sig.ident.clone(), item.vis.clone());
    let builtin = match function::declare(&mut item.sig, &options, &quote!(#name), function::Style::Function) {
        Ok(builtin) => builtin,
        Err(error) => return error.into_compile_error().into(),
    };
    // Types and functions have namespaces of their own, so the declaration can go by the function's name.
    quote! {
        #[allow(clippy::too_many_arguments)]
        #item

        #[doc(hidden)]
        #[allow(non_camel_case_types)]
        #visibility struct #name {}

        impl #name {
            pub const BUILTIN: ::howdah_vm::Builtin = #builtin;
        }
    }
    .into()
}

/// Declares a PHP class: its header, constants and properties in PHP, and its methods as the functions of the block.
#[proc_macro_attribute]
pub fn php_class(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let options = parse_macro_input!(arguments as class::Options);
    class::declare(&options, parse_macro_input!(item as ItemImpl)).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Declares methods that are written apart from their class, or shared by several: `Type::METHODS`.
#[proc_macro_attribute]
pub fn php_methods(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    class::declare_methods(parse_macro_input!(item as ItemImpl)).unwrap_or_else(syn::Error::into_compile_error).into()
}
