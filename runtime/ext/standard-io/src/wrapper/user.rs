//! Wrappers that are PHP classes.

use std::cell::Cell;
use std::fs::File;
use std::rc::Rc;

use howdah_vm::*;

use super::Opened;
use crate::device::{Chunk, Device};
use crate::problem::fail;
use crate::status::Status;
use crate::{Handle, Stream};

#[derive(Clone, Copy)]
pub struct UserWrapper {
    pub class: &'static Class,
    pub is_remote: bool,
}

/// `None` if there is no such method.
pub fn call_if_defined<const N: usize>(
    vm: &mut Vm,
    object: &Object,
    method: &str,
    arguments: [Value; N],
) -> Result<Option<Value>> {
    let Ok(callable) = Callable::method(object, &method.into(), None) else { return Ok(None) };
    vm.call(&callable, arguments).map(|result| Some(result.into_plain()))
}

/// Warns if there is no such method.
fn call<const N: usize>(vm: &mut Vm, object: &Object, method: &str, arguments: [Value; N]) -> Result<Option<Value>> {
    match call_if_defined(vm, object, method, arguments)? {
        None => fail(vm, format!("{}::{method} is not implemented!", object.class().name)),
        result => Ok(result),
    }
}

fn is_true(result: Option<Value>) -> bool {
    result.is_some_and(|result| result.to_bool())
}

impl UserWrapper {
    fn instantiate(self, vm: &mut Vm, context: Option<&Resource>) -> Result<Object> {
        let object = vm.instantiate(self.class)?;
        let name = Str::from("context");
        match self.class.property(&name) {
            Some(_) => _ = vm.write_property(&object, &name, context.cloned().into(), Some(self.class))?,
            None => object.put(&name, context.cloned()),
        }
        if self.class.method(b"__construct").is_some() {
            vm.call_method(&object, "__construct", [])?;
        }
        Ok(object)
    }

    pub fn open(
        self,
        vm: &mut Vm,
        url: &[u8],
        mode: &[u8],
        options: i64,
        context: Option<&Resource>,
    ) -> Opened<Stream> {
        let object = self.instantiate(vm, context)?;
        let opened_path = Ref::new(Value::NULL);
        let arguments = [url.into(), mode.into(), options.into(), opened_path.clone().into()];
        let result = call_if_defined(vm, &object, "stream_open", arguments)?;
        let opened_path = opened_path.get().as_str().cloned();
        let device = UserDevice { object, opened_path, is_directory: false, can_seek: true.into() };
        Ok(self.finish_opening("stream_open", result, device, mode))
    }

    pub fn open_directory(self, vm: &mut Vm, url: &[u8], context: &Resource) -> Opened<Stream> {
        let object = self.instantiate(vm, Some(context))?;
        let result = call_if_defined(vm, &object, "dir_opendir", [url.into(), 0.into()])?;
        let device = UserDevice { object, opened_path: None, is_directory: true, can_seek: true.into() };
        Ok(self.finish_opening("dir_opendir", result, device, b"rb"))
    }

    fn finish_opening(
        self,
        method: &str,
        result: Option<Value>,
        device: UserDevice,
        mode: &[u8],
    ) -> Result<Stream, String> {
        match result {
            Some(result) if result.to_bool() => Ok(Stream::new(Box::new(device), mode)),
            Some(_) => Err(format!("\"{}::{method}\" call failed", self.class.name)),
            None => Err(format!("\"{}::{method}\" is not implemented", self.class.name)),
        }
    }

    /// An operation on a path, such as `unlink`.
    pub fn perform<const N: usize>(
        self,
        vm: &mut Vm,
        method: &str,
        arguments: [Value; N],
        context: Option<&Resource>,
    ) -> Result<bool> {
        let context = crate::context::or_default(vm, context)?;
        let object = self.instantiate(vm, Some(&context))?;
        Ok(call(vm, &object, method, arguments)?.and_then(|result| result.as_bool()) == Some(true))
    }

    pub fn status(self, vm: &mut Vm, url: &[u8], flags: i64) -> Result<Option<Status>> {
        let object = self.instantiate(vm, None)?;
        let result = call(vm, &object, "url_stat", [url.into(), flags.into()])?;
        Status::from_result(vm, result)
    }
}

pub struct UserDevice {
    pub object: Object,
    pub opened_path: Option<Str>,
    is_directory: bool,
    can_seek: Cell<bool>,
}

impl UserDevice {
    pub fn lock(&self, vm: &mut Vm, operation: i64) -> Result<bool> {
        call(vm, &self.object, "stream_lock", [operation.into()]).map(is_true)
    }

    /// The system's file behind the stream that `stream_cast` gives, for the given purpose.
    pub fn cast(&self, vm: &mut Vm, purpose: i64) -> Result<Option<Rc<File>>> {
        let result = call(vm, &self.object, "stream_cast", [purpose.into()])?;
        let Some(result) = result.filter(Value::to_bool) else { return Ok(None) };
        let class = &self.object.class().name;
        let Some(stream) = result.as_resource().and_then(Handle::of) else {
            return fail(vm, format!("{class}::stream_cast must return a stream resource"));
        };
        if stream.device.downcast::<Self>().is_some_and(|other| std::ptr::eq(self, other)) {
            return fail(vm, format!("{class}::stream_cast must not return itself"));
        }
        vm.check_native_stack()?;
        stream.cast(vm, purpose)
    }

    pub fn set_option(&self, vm: &mut Vm, option: i64, first: i64, second: Option<i64>) -> Result<bool> {
        call(vm, &self.object, "stream_set_option", [option.into(), first.into(), second.into()]).map(is_true)
    }
}

impl Device for UserDevice {
    fn wrapper_data(&self) -> Option<Value> {
        Some(self.object.clone().into())
    }

    fn opened_path(&self) -> Option<Str> {
        self.opened_path.clone()
    }

    fn kind(&self) -> &'static str {
        if self.is_directory { "user-space-dir" } else { "user-space" }
    }

    fn read(&self, vm: &mut Vm, count: usize) -> Result<Chunk> {
        let result = call(vm, &self.object, "stream_read", [count.into()])?;
        let Some(result) = result.filter(|result| result.as_bool() != Some(false)) else {
            return Ok(Chunk { bytes: None, is_last: false });
        };
        let mut bytes = result.to_str(vm)?.to_vec();
        if bytes.len() > count {
            let (class, read) = (&self.object.class().name, bytes.len());
            vm.function_warning(format!(
                "{class}::stream_read - read {} bytes more data than requested ({read} read, {count} max) - excess data will be lost",
                read - count
            ))?;
            bytes.truncate(count);
        }
        Ok(Chunk { bytes: Some(bytes), is_last: self.has_ended(vm)? })
    }

    fn has_ended(&self, vm: &mut Vm) -> Result<bool> {
        if let Some(result) = call_if_defined(vm, &self.object, "stream_eof", [])? {
            return Ok(result.to_bool());
        }
        vm.function_warning(format!("{}::stream_eof is not implemented! Assuming EOF", self.object.class().name))?;
        Ok(true)
    }

    fn write(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Option<usize>> {
        let result = call(vm, &self.object, "stream_write", [bytes.into()])?;
        let Some(result) = result.filter(|result| result.as_bool() != Some(false)) else { return Ok(None) };
        let Ok(written) = usize::try_from(result.to_int(vm)?) else { return Ok(None) };
        if written > bytes.len() {
            let (class, count) = (&self.object.class().name, bytes.len());
            vm.function_warning(format!(
                "{class}::stream_write wrote {} bytes more data than requested ({written} written, {count} max)",
                written - count
            ))?;
        }
        Ok(Some(written.min(bytes.len())))
    }

    fn write_size(&self, pending: usize, chunk_size: usize) -> usize {
        pending.min(chunk_size)
    }

    fn flush(&self, vm: &mut Vm) -> Result<bool> {
        call_if_defined(vm, &self.object, "stream_flush", []).map(is_true)
    }

    fn is_seekable(&self) -> bool {
        self.can_seek.get()
    }

    fn seek(&self, vm: &mut Vm, offset: i64, whence: i64) -> Result<Option<i64>> {
        if self.is_directory {
            return call_if_defined(vm, &self.object, "dir_rewinddir", []).map(|_| Some(0));
        }
        let result = call_if_defined(vm, &self.object, "stream_seek", [offset.into(), whence.into()])?;
        self.can_seek.set(result.is_some());
        if !is_true(result) {
            return Ok(None);
        }
        Ok(call(vm, &self.object, "stream_tell", [])?.and_then(|position| position.as_int()))
    }

    fn truncate(&self, vm: &mut Vm, size: usize) -> Result<Option<bool>> {
        let Some(result) = call_if_defined(vm, &self.object, "stream_truncate", [size.into()])? else {
            return Ok(None);
        };
        if result.as_bool().is_none() {
            let (class, given) = (&self.object.class().name, result.value_name());
            vm.function_warning(format!("{class}::stream_truncate value must be of type bool, {given} given"))?;
        }
        Ok(Some(result.as_bool() == Some(true)))
    }

    fn status(&self, vm: &mut Vm) -> Result<Option<Status>> {
        let result = call(vm, &self.object, "stream_stat", [])?;
        Status::from_result(vm, result)
    }

    fn is_directory(&self) -> bool {
        self.is_directory
    }

    fn next_entry(&self, vm: &mut Vm) -> Result<Option<Str>> {
        let entry = call(vm, &self.object, "dir_readdir", [])?;
        entry.filter(|entry| entry.as_bool().is_none()).map(|entry| entry.to_str(vm)).transpose()
    }

    fn close(&self, vm: &mut Vm) -> Result<()> {
        let method = if self.is_directory { "dir_closedir" } else { "stream_close" };
        call_if_defined(vm, &self.object, method, []).map(drop)
    }
}
