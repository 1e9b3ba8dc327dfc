//! The part of the extension "standard" that looks into files of other formats: images, IPTC, HTML heads, browscap.

#![forbid(unsafe_code)]

mod browser;
mod image;
mod iptc;
mod meta_tags;

use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[browser::FUNCTIONS, image::FUNCTIONS, iptc::FUNCTIONS, meta_tags::FUNCTIONS],
    constants: &[image::CONSTANTS],
    settings: &[IniSetting::unset("browscap").access(IniAccess::SYSTEM)],
    ..Extension::named("standard")
};
