//! One input of a builtin: how it is declared to PHP, and how its argument is converted.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::parse::ParseStream;
use syn::{Expr, ExprLit, FnArg, GenericArgument, Ident, Lit, LitStr, Pat, PathArguments, Token, Type};

use crate::function::Style;

pub enum Input {
    Vm,
    This,
    CalledClass,
    NamedRest,
    Parameter(Box<Parameter>),
}

pub struct Parameter {
    name: String,
    rust_type: Type,
    php_type: Option<LitStr>,
    default: Option<(Expr, String)>,
    /// Optional, with no default that PHP code could write.
    optional: bool,
    /// What Reflection says the default of an optional parameter is.
    shown_default: String,
    passing: Option<Ident>,
    sensitive: bool,
}

impl Input {
    pub fn parse(input: &mut FnArg, style: Style) -> syn::Result<Self> {
        let FnArg::Typed(input) = input else {
            return Err(syn::Error::new_spanned(input, "a method takes `this: &Object`"));
        };
        let Pat::Ident(pattern) = &*input.pat else {
            return Err(syn::Error::new_spanned(&input.pat, "a parameter needs a name"));
        };
        match pattern.ident.to_string().trim_start_matches('_') {
            "vm" => return Ok(Self::Vm),
            "this" => return Ok(Self::This),
            "called_class" => return Ok(Self::CalledClass),
            "named_rest" => return Ok(Self::NamedRest),
            _ => {}
        }
        let mut parameter = Parameter {
            name: style.php_name(&pattern.ident),
            rust_type: (*input.ty).clone(),
            php_type: None,
            default: None,
            optional: false,
            shown_default: String::new(),
            passing: None,
            sensitive: false,
        };
        for attribute in input.attrs.drain(..) {
            match attribute.path().require_ident()?.to_string().as_str() {
                "name" => parameter.name = attribute.parse_args::<LitStr>()?.value(),
                "ty" => parameter.php_type = Some(attribute.parse_args()?),
                "default" => parameter.default = Some(attribute.parse_args_with(parse_default)?),
                "optional" => {
                    parameter.optional = true;
                    if let Ok(list) = attribute.meta.require_list() {
                        parameter.shown_default = list.parse_args::<LitStr>()?.value();
                    }
                }
                "sensitive" => parameter.sensitive = true,
                "by_reference" => parameter.passing = Some(format_ident!("Reference")),
                "prefer_reference" => parameter.passing = Some(format_ident!("PreferReference")),
                _ => return Err(syn::Error::new_spanned(attribute, "unknown attribute")),
            }
        }
        Ok(Self::Parameter(Box::new(parameter)))
    }
}

/// `expression`, or `expression, php = "source"` where PHP spells it otherwise.
fn parse_default(input: ParseStream<'_>) -> syn::Result<(Expr, String)> {
    let value: Expr = input.parse()?;
    if input.parse::<Option<Token![,]>>()?.is_some() {
        input.parse::<Ident>()?;
        input.parse::<Token![=]>()?;
        return Ok((value, input.parse::<LitStr>()?.value()));
    }
    let source = match &value {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => php_string(&text.value()),
        _ => value.to_token_stream().to_string().replace(" :: ", "::").replace("- ", "-"),
    };
    Ok((value, source))
}

fn php_string(text: &str) -> String {
    let escaped = text.chars().map(|character| match character {
        '"' | '\\' | '$' => format!("\\{character}"),
        '\n' | '\r' | '\t' => character.escape_default().to_string(),
        '\x0b' => "\\v".to_owned(),
        '\x0c' => "\\f".to_owned(),
        '\0'..' ' => format!("\\x{:02x}", character as u32),
        _ => character.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

impl Parameter {
    /// The type that an argument converts to, if one is given.
    fn argument_type(&self) -> &Type {
        option_inner(&self.rust_type).filter(|_| self.optional).unwrap_or(&self.rust_type)
    }

    /// A constant that says whether its conversion may use the VM.
    pub fn uses_vm(&self) -> TokenStream {
        let argument_type = with_static_lifetimes(self.argument_type());
        let conversion = quote!(<#argument_type as ::howdah_vm::FromArgument<'static>>);
        match (&self.php_type, &self.passing) {
            // What a reference holds is for the VM to check.
            (Some(_), Some(_)) => quote!(true),
            (Some(_), None) => {
                quote!(#conversion::USES_VM || !matches!(#conversion::PASSING, ::howdah_vm::Passing::Value))
            }
            (None, _) => quote!(#conversion::USES_VM),
        }
    }

    pub fn declaration(&self) -> TokenStream {
        let Self { name, sensitive, shown_default, .. } = self;
        let argument_type = with_static_lifetimes(self.argument_type());
        let conversion = quote!(<#argument_type as ::howdah_vm::FromArgument<'static>>);
        let php_type =
            self.php_type.as_ref().map_or(quote!(#conversion::TYPE), |name| quote!(::howdah_vm::TypeName::new(#name)));
        let passing = self
            .passing
            .as_ref()
            .map_or(quote!(#conversion::PASSING), |passing| quote!(::howdah_vm::Passing::#passing));
        let default = match &self.default {
            Some((_, source)) => quote!(Some(#source)),
            None if self.optional => quote!(Some(#shown_default)),
            None => quote!(None),
        };
        quote! {
            ::howdah_vm::BuiltinParameter {
                name: #name,
                declared_type: #php_type,
                default: #default,
                passing: #passing,
                variadic: #conversion::VARIADIC,
                sensitive: #sensitive,
            }
        }
    }

    /// Statements that leave the argument at `position` in `variable`.
    pub fn conversion(&self, position: usize, variable: &Ident) -> TokenStream {
        let argument_type = self.argument_type();
        let check = self.php_type.as_ref().map(|_| quote!(arguments.check(vm, #position)?;));
        let convert =
            quote!(<#argument_type as ::howdah_vm::FromArgument<'_>>::from_argument(vm, arguments, #position)?);
        let holder = format_ident!("default_{position}");
        let value = match &self.default {
            Some((default, _)) => {
                let default = default_value(default, argument_type, &holder);
                quote!(if arguments.has(#position) { #convert } else { #default })
            }
            None if self.optional => quote!(if arguments.has(#position) { Some(#convert) } else { None }),
            None => convert,
        };
        let holder = value.to_string().contains(&holder.to_string()).then(|| quote!(let #holder;));
        quote!(#check #holder let #variable = #value;)
    }
}

/// The default as a value of the parameter's type. One that is borrowed lives in `holder`.
fn default_value(default: &Expr, rust_type: &Type, holder: &Ident) -> TokenStream {
    let source = default.to_token_stream().to_string();
    if let Some(inner) = option_inner(rust_type) {
        let value = default_value(default, inner, holder);
        return if source == "null" { quote!(None) } else { quote!(Some(#value)) };
    }
    let value = match source.as_str() {
        "null" => quote!(::howdah_vm::Value::NULL),
        "[]" => quote!(::howdah_vm::Array::new()),
        _ => quote!(#default),
    };
    let Type::Reference(reference) = rust_type else {
        let converts = matches!(rust_type.to_token_stream().to_string().as_str(), "Value" | "Str");
        return if converts { quote!(<#rust_type>::from(#value)) } else { value };
    };
    let target = &reference.elem;
    match target.to_token_stream().to_string().as_str() {
        "[u8]" => quote!(#value.as_bytes()),
        "Str" => quote!(::howdah_vm::name!(#value)),
        _ => quote!({ #holder = <#target>::from(#value); &#holder }),
    }
}

fn option_inner(rust_type: &Type) -> Option<&Type> {
    let Type::Path(path) = rust_type else { return None };
    let last = path.path.segments.last().filter(|segment| segment.ident == "Option")?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    match arguments.args.first()? {
        GenericArgument::Type(inner) => Some(inner),
        _ => None,
    }
}

/// The type with every named lifetime made `'static`, so that a constant can mention it.
pub fn with_static_lifetimes(rust_type: &Type) -> TokenStream {
    fn replace(tokens: TokenStream) -> TokenStream {
        let mut in_lifetime = false;
        let replaced = tokens.into_iter().map(|token| {
            let is_quote = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '\'');
            match (token, std::mem::replace(&mut in_lifetime, is_quote)) {
                (TokenTree::Ident(name), true) => Ident::new("static", name.span()).into(),
                (TokenTree::Group(group), _) => Group::new(group.delimiter(), replace(group.stream())).into(),
                (token, _) => token,
            }
        });
        replaced.collect()
    }
    replace(rust_type.to_token_stream())
}
