//! Where sessions are kept: in files, or by the script's own handler.

use std::rc::Rc;

use howdah_vm::*;

use crate::settings::text;
use crate::user::{Step, UserHandler};
use crate::{files, id};

#[derive(Clone, Default)]
pub enum Store {
    #[default]
    Files,
    User(Rc<UserHandler>),
}

impl Store {
    /// For messages.
    pub fn describe(&self, vm: &Vm) -> String {
        let name = if matches!(self, Self::Files) { "files" } else { "user" };
        format!("{name} (path: {})", text(vm, "session.save_path"))
    }

    /// Whether the call comes from within the handler.
    pub fn is_running(&self) -> bool {
        matches!(self, Self::User(user) if user.is_running())
    }

    pub fn open(&self, vm: &mut Vm) -> Result<bool> {
        let path = text(vm, "session.save_path");
        match self {
            Self::Files => files::open(vm, &path),
            Self::User(user) => user.confirm(vm, Step::Open, [path.into(), text(vm, "session.name").into()]),
        }
    }

    pub fn close(&self, vm: &mut Vm) -> Result<bool> {
        match self {
            Self::Files => Ok(files::close(vm)),
            Self::User(user) => user.confirm(vm, Step::Close, []),
        }
    }

    pub fn read(&self, vm: &mut Vm, id: &Str) -> Result<Option<Str>> {
        match self {
            Self::Files => files::read(vm, id),
            Self::User(user) => Ok(user.call(vm, Step::Read, [id.into()])?.as_str().cloned()),
        }
    }

    /// Data that has not changed is only marked as used, where the store can do that. Warns if it fails.
    pub fn write(&self, vm: &mut Vm, id: &Str, data: &Str, has_changed: bool) -> Result<bool> {
        let path = text(vm, "session.save_path");
        let complaint = match self {
            Self::Files if !has_changed && files::touch(vm, id) || files::write(vm, id, data)? => return Ok(true),
            Self::Files => {
                format!("(files). Please verify that the current setting of session.save_path is correct ({path})")
            }
            Self::User(user) => {
                let step =
                    if has_changed || !user.has(Step::UpdateTimestamp) { Step::Write } else { Step::UpdateTimestamp };
                if user.confirm(vm, step, [id.into(), data.into()])? {
                    return Ok(true);
                }
                format!("using user defined save handler. (session.save_path: {path}, handler: {})", user.name_of(step))
            }
        };
        vm.function_warning(format!("Failed to write session data {complaint}")).map(|()| false)
    }

    pub fn destroy(&self, vm: &mut Vm, id: &Str) -> Result<bool> {
        match self {
            Self::Files => Ok(files::destroy(vm, id)),
            Self::User(user) => user.confirm(vm, Step::Destroy, [id.into()]),
        }
    }

    /// Removes the sessions that have expired, and gives their number.
    pub fn collect(&self, vm: &mut Vm) -> Result<Option<i64>> {
        let lifetime = vm.ini_int("session.gc_maxlifetime");
        let Self::User(user) = self else { return files::collect(vm, lifetime) };
        let count = user.call(vm, Step::Collect, [lifetime.into()])?;
        Ok(count.as_int().filter(|&count| count >= 0).or((count.as_bool() == Some(true)).then_some(1)))
    }

    /// A handler that cannot tell has a session if it has data for it.
    pub fn has(&self, vm: &mut Vm, id: &Str) -> Result<bool> {
        match self {
            Self::Files => Ok(files::exists(vm, id)),
            Self::User(user) if user.has(Step::Validate) => user.confirm(vm, Step::Validate, [id.into()]),
            Self::User(_) => Ok(self.read(vm, id)?.is_some_and(|data| !data.is_empty())),
        }
    }

    pub fn new_id(&self, vm: &mut Vm) -> Result<Str> {
        match self {
            Self::User(user) if user.has(Step::CreateId) => {
                user.call(vm, Step::CreateId, [])?.as_str().cloned().ok_or_else(|| error("Session id must be a string"))
            }
            _ => id::random(vm),
        }
    }

    /// A new id that no session has, if a few attempts find one.
    pub fn unused_id(&self, vm: &mut Vm) -> Result<Option<Str>> {
        let can_tell = !matches!(self, Self::User(user) if !user.has(Step::Validate));
        for _ in 0..3 {
            let id = self.new_id(vm)?;
            if !can_tell || !self.has(vm, &id)? {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }
}
