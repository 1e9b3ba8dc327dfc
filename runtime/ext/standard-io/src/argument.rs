//! The parameter types of the file functions.

use std::ops::Deref;
use std::rc::Rc;

use howdah_vm::*;

use crate::Stream;

/// A string without NUL bytes, which the system would take for its end.
#[derive(Clone, Copy)]
pub struct PathName<'a>(pub &'a [u8]);

impl<'a> FromArgument<'a> for PathName<'a> {
    const TYPE: TypeName = TypeName::new("string");

    fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
        let text = <&[u8]>::from_argument(vm, arguments, position)?;
        if text.contains(&0) {
            return Err(argument_error(position as u32 + 1, "must not contain any null bytes"));
        }
        Ok(Self(text))
    }
}

impl Deref for PathName<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.0
    }
}

/// An open stream and the resource that stands for it.
#[derive(Clone)]
pub struct Handle {
    pub resource: Resource,
    stream: Rc<Stream>,
}

#[derive(Clone, Copy)]
struct DetectsLineEndings(bool);

impl Handle {
    pub fn new(vm: &mut Vm, stream: Stream) -> Self {
        if vm.derived_from_settings(|vm| DetectsLineEndings(vm.ini_bool(crate::stream::DETECT_LINE_ENDINGS.name))).0 {
            stream.line_ending.set(None);
        }
        let stream = Rc::new(stream);
        let resource = vm.new_resource(stream.clone());
        stream.id.set(resource.id());
        Self { resource, stream }
    }

    pub fn of(resource: &Resource) -> Option<Self> {
        Some(Self { resource: resource.clone(), stream: resource.data()? })
    }

    pub fn close(self, vm: &mut Vm) -> Result<()> {
        self.resource.close(vm)
    }
}

impl<'a> FromArgument<'a> for Handle {
    const TYPE: TypeName = TypeName::new("");

    fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
        Self::of(<&Resource>::from_argument(vm, arguments, position)?)
            .ok_or_else(|| argument_type_error(position as u32 + 1, "must be an open stream resource"))
    }
}

impl Deref for Handle {
    type Target = Stream;

    fn deref(&self) -> &Stream {
        &self.stream
    }
}

impl From<Handle> for Value {
    fn from(handle: Handle) -> Self {
        handle.resource.into()
    }
}

/// For a resource that is closed or of another kind.
pub fn invalid_resource(vm: &Vm, kind: &str) -> Thrown {
    type_error(format!("{}(): supplied resource is not a valid {kind} resource", vm.frame().function().name))
}

pub fn non_negative(position: u32, number: i64) -> Result<usize> {
    usize::try_from(number).map_err(|_| argument_error(position, "must be greater than or equal to 0"))
}

pub fn positive(position: u32, number: i64) -> Result<usize> {
    if number > 0 { Ok(number as usize) } else { Err(argument_error(position, "must be greater than 0")) }
}
