//! The part of the extension "standard" that speaks to the system's services: names, mail, the system log, the C library.

#![forbid(unsafe_code)]

mod dns;
mod interfaces;
pub mod mail;
mod process;
mod syslog;
mod time;

use howdah_vm::*;

const NOT_BY_SCRIPTS: IniAccess = IniAccess::PER_DIRECTORY.union(IniAccess::SYSTEM);

pub const EXTENSION: Extension = Extension {
    functions: &[
        dns::FUNCTIONS,
        interfaces::FUNCTIONS,
        mail::FUNCTIONS,
        process::FUNCTIONS,
        syslog::FUNCTIONS,
        time::FUNCTIONS,
    ],
    constants: &[dns::CONSTANTS, syslog::CONSTANTS],
    settings: &[
        IniSetting::new("sendmail_path", "/usr/sbin/sendmail -t -i").access(IniAccess::SYSTEM),
        IniSetting::unset("sendmail_from"),
        IniSetting::new("mail.add_x_header", "0").access(NOT_BY_SCRIPTS),
        IniSetting::unset("mail.log").access(NOT_BY_SCRIPTS),
        IniSetting::unset("mail.force_extra_parameters").access(IniAccess::SYSTEM),
        IniSetting::new("mail.mixed_lf_and_crlf", "0").access(NOT_BY_SCRIPTS),
        IniSetting::new("syslog.ident", "php").access(IniAccess::SYSTEM),
        IniSetting::new("syslog.filter", "no-ctrl"),
    ],
    ..Extension::named("standard")
};
