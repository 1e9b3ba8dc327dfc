//! PHP's `mbstring` extension. The encodings themselves are in `howdah-charset`.
//!
//! A function decodes its text, works on the codes and encodes the result. The common ones work directly on valid
//! UTF-8 and on encodings of fixed width.

#![forbid(unsafe_code)]

mod case;
mod characters;
mod convert;
mod encodings;
mod entity;
mod http;
mod language;
mod layout;
mod mail;
mod mime;
mod regex;
mod script;
mod search;
mod settings;
mod utf8;

use howdah_vm::Extension;

pub const EXTENSION: Extension = Extension {
    functions: &[
        case::FUNCTIONS,
        characters::FUNCTIONS,
        convert::FUNCTIONS,
        encodings::FUNCTIONS,
        entity::FUNCTIONS,
        http::FUNCTIONS,
        layout::FUNCTIONS,
        mail::FUNCTIONS,
        mime::FUNCTIONS,
        regex::FUNCTIONS,
        regex::replace::FUNCTIONS,
        regex::scan::FUNCTIONS,
        search::FUNCTIONS,
        settings::FUNCTIONS,
    ],
    constants: &[case::CONSTANTS, regex::CONSTANTS],
    settings: settings::SETTINGS,
    services: &[&script::DECODER],
    ..Extension::named("mbstring")
};
