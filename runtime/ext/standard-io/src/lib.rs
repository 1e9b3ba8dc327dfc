//! The part of the extension "standard" that reaches outside: streams, files, directories, processes and clocks.
//!
//! A `wrapper` turns a path or URL into a `device`, which moves bytes. A [`Stream`] adds what all devices share: a
//! read buffer, a position and `filter`s. Writes are never buffered, so none can be lost at exit.

#![forbid(unsafe_code)]

mod argument;
mod clock;
pub mod constants;
pub mod contents;
pub mod context;
pub mod control;
pub mod device;
mod directory;
mod filesystem;
pub mod filter;
pub mod formatted;
mod getopt;
pub mod glob;
pub mod handle;
pub mod ini;
pub mod input;
mod netdb;
mod plumbing;
pub mod problem;
pub mod process;
mod select;
pub mod shell;
pub mod socket;
pub mod status;
mod stream;
pub mod system;
pub mod uploads;
pub mod wait;
pub mod wrapper;

pub use argument::{Handle, PathName};
use howdah_vm::*;
pub use stream::Stream;

pub const EXTENSION: Extension = Extension {
    functions: &[
        clock::FUNCTIONS,
        contents::FUNCTIONS,
        context::FUNCTIONS,
        control::FUNCTIONS,
        directory::FUNCTIONS,
        filesystem::FUNCTIONS,
        filter::FUNCTIONS,
        filter::user::FUNCTIONS,
        formatted::FUNCTIONS,
        getopt::FUNCTIONS,
        glob::FUNCTIONS,
        handle::FUNCTIONS,
        ini::FUNCTIONS,
        netdb::FUNCTIONS,
        process::FUNCTIONS,
        select::FUNCTIONS,
        shell::FUNCTIONS,
        socket::functions::FUNCTIONS,
        socket::names::FUNCTIONS,
        status::FUNCTIONS,
        system::FUNCTIONS,
        uploads::FUNCTIONS,
        wrapper::FUNCTIONS,
    ],
    classes: &[directory::CLASSES, filter::user::CLASSES],
    constants: &[constants::CONSTANTS, socket::functions::CONSTANTS],
    settings: &[IniSetting::new("default_socket_timeout", "60"), stream::DETECT_LINE_ENDINGS],
    services: &[&glob::WRAPPER],
    start_request: Some(start_request),
    ..Extension::named("standard")
};

fn start_request(vm: &mut Vm) -> Result<()> {
    vm.request.source_opener = Some(wrapper::open_source);
    if vm.request.output.send_head.is_some() {
        return Ok(());
    }
    for (name, url, mode) in
        [("STDIN", "php://stdin", "rb"), ("STDOUT", "php://stdout", "wb"), ("STDERR", "php://stderr", "wb")]
    {
        if let Ok(stream) = wrapper::try_open(vm, url.as_bytes(), mode.as_bytes(), 0, None)? {
            vm.define_constant(&name.into(), stream.into(), None)?;
        }
    }
    Ok(())
}
