//! The interfaces of save handlers, and the files handler as a class to extend.

use howdah_ext_standard_io::problem::{Failure, fail};
use howdah_vm::*;

use crate::state::session;
use crate::store::Store;
use crate::{files, id};

pub const CLASSES: &[BuiltinClass] = &[
    BuiltinClass::declared(
        "SessionHandlerInterface",
        "interface SessionHandlerInterface {
            function open(string $path, string $name): bool;
            function close(): bool;
            function read(string $id): string|false;
            function write(string $id, string $data): bool;
            function destroy(string $id): bool;
            function gc(int $max_lifetime): int|false;
        }",
    )
    .with_flags(ClassFlags::TENTATIVE),
    BuiltinClass::declared("SessionIdInterface", "interface SessionIdInterface { function create_sid(): string; }")
        .with_flags(ClassFlags::TENTATIVE),
    BuiltinClass::declared(
        "SessionUpdateTimestampHandlerInterface",
        "interface SessionUpdateTimestampHandlerInterface {
            function validateId(string $id): bool;
            function updateTimestamp(string $id, string $data): bool;
        }",
    )
    .with_flags(ClassFlags::TENTATIVE),
    SessionHandler::CLASS,
];

fn check_usable(vm: &mut Vm) -> Result<()> {
    match session(vm) {
        session if !session.is_active => Err(error("Session is not active")),
        session if matches!(session.store, Store::Files) => Err(error("Cannot call default session handler")),
        _ => Ok(()),
    }
}

fn when_open<T: Failure>(vm: &mut Vm, work: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T> {
    check_usable(vm)?;
    if files::is_open(vm) { work(vm) } else { fail(vm, "Parent session handler is not open") }
}

struct SessionHandler;

#[php_class("class SessionHandler implements SessionHandlerInterface, SessionIdInterface", tentative)]
impl SessionHandler {
    fn open(vm: &mut Vm, _this: &Object, path: &[u8], _name: &[u8]) -> Result<bool> {
        check_usable(vm).and_then(|()| files::open(vm, path))
    }

    fn close(vm: &mut Vm, _this: &Object) -> Result<bool> {
        when_open(vm, |vm| Ok(files::close(vm)))
    }

    fn read(vm: &mut Vm, _this: &Object, id: &Str) -> Result<OrFalse<Str>> {
        when_open(vm, |vm| files::read(vm, id)).map(OrFalse)
    }

    fn write(vm: &mut Vm, _this: &Object, id: &Str, data: &[u8]) -> Result<bool> {
        when_open(vm, |vm| files::write(vm, id, data))
    }

    fn destroy(vm: &mut Vm, _this: &Object, id: &Str) -> Result<bool> {
        when_open(vm, |vm| Ok(files::destroy(vm, id)))
    }

    fn gc(vm: &mut Vm, _this: &Object, #[name("max_lifetime")] max_lifetime: i64) -> Result<OrFalse<i64>> {
        when_open(vm, |vm| files::collect(vm, max_lifetime)).map(OrFalse)
    }

    #[php(name = "create_sid")]
    fn create_sid(vm: &mut Vm, _this: &Object) -> Result<Str> {
        check_usable(vm).and_then(|()| id::random(vm))
    }
}
