//! Filters: transformations of what a stream reads or writes.

mod builtin;
pub mod chunked;
mod transfer;
pub mod user;

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use howdah_vm::*;

use crate::argument::invalid_resource;
use crate::constants::{STREAM_FILTER_ALL, STREAM_FILTER_READ, STREAM_FILTER_WRITE};
use crate::problem::fail;
use crate::{Handle, Stream};

pub const FUNCTIONS: &[Builtin] =
    functions![stream_filter_append, stream_filter_prepend, stream_filter_remove, stream_get_filters];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flush {
    No,
    Partial,
    /// No more input will come.
    Close,
}

/// A family of filters that another extension offers, as one of its [`Extension::services`].
pub struct NativeFilter {
    /// As `stream_get_filters` lists it.
    pub pattern: &'static str,
    pub create: Create,
}

/// From a name and the parameters. `None` if the name is not of this family.
type Create = fn(&mut Vm, &[u8], Option<&Value>) -> Result<Option<Rc<dyn Filter>>>;

fn create(vm: &mut Vm, name: &[u8], parameters: Option<&Value>) -> Result<Option<Rc<dyn Filter>>> {
    if let Some(filter) = builtin::create(name).or(transfer::create(vm, name, parameters)?) {
        return Ok(Some(filter));
    }
    for family in vm.engine.clone().services::<NativeFilter>() {
        if let Some(filter) = (family.create)(vm, name, parameters)? {
            return Ok(Some(filter));
        }
    }
    user::create(vm, name, parameters)
}

pub trait Filter {
    /// Gives whatever output is ready, or `None` on failure.
    fn apply(&self, vm: &mut Vm, stream: &Stream, input: Vec<u8>, flush: Flush) -> Result<Option<Vec<u8>>>;

    fn close(&self, _vm: &mut Vm) -> Result<()> {
        Ok(())
    }
}

#[derive(Default)]
pub struct Chain(RefCell<Vec<Rc<dyn Filter>>>);

impl Chain {
    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    pub fn run(&self, vm: &mut Vm, stream: &Stream, input: Vec<u8>, flush: Flush) -> Result<Option<Vec<u8>>> {
        self.run_from(0, vm, stream, input, flush)
    }

    fn run_from(
        &self,
        first: usize,
        vm: &mut Vm,
        stream: &Stream,
        mut bytes: Vec<u8>,
        flush: Flush,
    ) -> Result<Option<Vec<u8>>> {
        let filters = self.0.borrow().clone();
        for filter in filters.iter().skip(first) {
            if bytes.is_empty() && flush == Flush::No {
                break;
            }
            let Some(output) = filter.apply(vm, stream, bytes, flush)? else { return Ok(None) };
            bytes = output;
        }
        Ok(Some(bytes))
    }

    pub fn close(&self, vm: &mut Vm) -> Result<()> {
        self.0.take().iter().try_for_each(|filter| filter.close(vm))
    }

    fn position(&self, filter: &Rc<dyn Filter>) -> Option<usize> {
        self.0.borrow().iter().position(|other| Rc::ptr_eq(other, filter))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

/// A filter on a stream. It keeps neither alive.
pub struct Attachment {
    stream: Weak<Stream>,
    filter: Weak<dyn Filter>,
}

impl ResourceData for Attachment {
    fn type_name(&self) -> &'static str {
        "stream filter"
    }
}

/// With no `directions`, those in which the stream is open.
pub fn attach(
    vm: &mut Vm,
    stream: &Handle,
    name: &[u8],
    mut directions: i64,
    parameters: Option<&Value>,
    end: End,
) -> Result<Option<Attachment>> {
    if directions & STREAM_FILTER_ALL == 0 {
        let is_readable = stream.mode.iter().any(|letter| b"r+".contains(letter));
        directions =
            i64::from(is_readable) * STREAM_FILTER_READ + i64::from(stream.is_writable()) * STREAM_FILTER_WRITE;
    }
    let mut attachment = None;
    for (direction, chain) in [(STREAM_FILTER_READ, &stream.read_filters), (STREAM_FILTER_WRITE, &stream.write_filters)]
    {
        if directions & direction == 0 {
            continue;
        }
        let Some(filter) = create(vm, name, parameters)? else {
            return fail(vm, format!("Unable to create or locate filter \"{}\"", show(name)));
        };
        if direction == STREAM_FILTER_READ && end == End::Back && stream.buffered() > 0 {
            let unread = stream.buffer.borrow().unread().to_vec();
            let Some(filtered) = filter.apply(vm, stream, unread, Flush::No)? else {
                return fail(vm, "Filter failed to process pre-buffered data");
            };
            stream.buffer.take();
            stream.buffer.borrow_mut().extend(filtered);
        }
        let owner = stream.resource.data::<Stream>().as_ref().map_or_else(Weak::new, Rc::downgrade);
        attachment = Some(Attachment { stream: owner, filter: Rc::downgrade(&filter) });
        let mut filters = chain.0.borrow_mut();
        let place = if end == End::Front { 0 } else { filters.len() };
        filters.insert(place, filter);
    }
    Ok(attachment)
}

#[php_function(returns = "")]
fn stream_filter_append(
    vm: &mut Vm,
    stream: Handle,
    filter_name: &[u8],
    #[default(0)] mode: i64,
    #[optional] params: Option<&Value>,
) -> Result<OrFalse<Resource>> {
    Ok(attach(vm, &stream, filter_name, mode, params, End::Back)?.map(|it| vm.new_resource(Rc::new(it))).into())
}

#[php_function(returns = "")]
fn stream_filter_prepend(
    vm: &mut Vm,
    stream: Handle,
    filter_name: &[u8],
    #[default(0)] mode: i64,
    #[optional] params: Option<&Value>,
) -> Result<OrFalse<Resource>> {
    Ok(attach(vm, &stream, filter_name, mode, params, End::Front)?.map(|it| vm.new_resource(Rc::new(it))).into())
}

#[php_function]
fn stream_filter_remove(vm: &mut Vm, stream_filter: &Resource) -> Result<bool> {
    let (stream, filter) = stream_filter
        .data::<Attachment>()
        .and_then(|attachment| attachment.stream.upgrade().zip(attachment.filter.upgrade()))
        .ok_or_else(|| invalid_resource(vm, "stream filter"))?;
    let is_reading = stream.read_filters.position(&filter).is_some();
    let chain = if is_reading { &stream.read_filters } else { &stream.write_filters };
    let rest = match (filter.apply(vm, &stream, Vec::new(), Flush::Close)?, chain.position(&filter)) {
        (Some(rest), Some(position)) => chain.run_from(position + 1, vm, &stream, rest, Flush::No)?,
        _ => None,
    };
    match rest {
        None => return fail(vm, "Unable to flush filter, not removing"),
        Some(rest) if is_reading => stream.buffer.borrow_mut().extend(rest),
        Some(rest) => drop(stream.write_unfiltered(vm, &rest)?),
    }
    chain.0.borrow_mut().retain(|other| !Rc::ptr_eq(other, &filter));
    filter.close(vm)?;
    stream_filter.close(vm).map(|()| true)
}

#[php_function]
fn stream_get_filters(vm: &mut Vm) -> Array {
    let engine = vm.engine.clone();
    let native = engine.services::<NativeFilter>().map(|family| family.pattern);
    native.chain(builtin::NAMES).map(Value::from).chain(user::registered_names(vm)).collect()
}
