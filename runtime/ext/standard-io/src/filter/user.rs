//! Filters that are PHP classes, and the buckets in which they get their data.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use howdah_vm::*;

use super::{End, Filter, Flush};
use crate::argument::invalid_resource;
use crate::constants::{PSFS_ERR_FATAL, PSFS_FEED_ME, PSFS_PASS_ON};
use crate::problem::fail;
use crate::wrapper::user::call_if_defined;
use crate::{Handle, Stream};

pub const FUNCTIONS: &[Builtin] = functions![
    stream_filter_register,
    stream_bucket_make_writeable,
    stream_bucket_new,
    stream_bucket_append,
    stream_bucket_prepend,
];

pub const CLASSES: &[BuiltinClass] = &[
    UserFilter::CLASS,
    BuiltinClass::declared(
        "StreamBucket",
        "final class StreamBucket { public $bucket = null; public string $data; public int $datalen; public int $dataLength; }",
    ),
];

/// Class names, by filter name or pattern.
#[derive(Default)]
struct Registry(Array);

pub fn registered_names(vm: &mut Vm) -> Vec<Value> {
    vm.state::<Registry>().0.keys().map(|name| name.to_str().into()).collect()
}

struct UserFilter(Object);

#[php_class(
    "class php_user_filter { public string $filtername = ''; public mixed $params = ''; public $stream = null; }",
    tentative
)]
impl UserFilter {
    fn filter(_this: &Object, _in: &Resource, _out: &Resource, #[ty("")] _consumed: &Ref, _closing: bool) -> i64 {
        PSFS_ERR_FATAL
    }

    fn on_create(_this: &Object) -> bool {
        true
    }

    fn on_close(_this: &Object) {}
}

/// `a.b.c` is served by that name, else by `a.b.*`, else by `a.*`.
pub(super) fn create(vm: &mut Vm, name: &[u8], parameters: Option<&Value>) -> Result<Option<Rc<dyn Filter>>> {
    let patterns = memchr::memrchr_iter(b'.', name).map(|dot| Str::concat(&[&name[..=dot], b"*"]));
    let registry = &vm.state::<Registry>().0;
    let class_name = [Str::new(name)].into_iter().chain(patterns).find_map(|key| registry.get(&key)?.as_str().cloned());
    let Some(class_name) = class_name else { return Ok(None) };
    let Some(class) = vm.find_class(&class_name)? else {
        let name = show(name);
        return fail(
            vm,
            format!("User-filter \"{name}\" requires class \"{class_name}\", but that class is not defined"),
        );
    };
    let object = vm.instantiate(class)?;
    vm.write_property(&object, &"filtername".into(), name.into(), Some(class))?;
    if let Some(parameters) = parameters {
        vm.write_property(&object, &"params".into(), parameters.clone(), Some(class))?;
    }
    let is_refused = call_if_defined(vm, &object, "onCreate", [])?.is_some_and(|it| it.as_bool() == Some(false));
    Ok(if is_refused { None } else { Some(Rc::new(UserFilter(object))) })
}

impl UserFilter {
    fn show_stream(&self, vm: &mut Vm, stream: Option<Resource>) -> Result<()> {
        let (name, class) = (Str::from("stream"), self.0.class());
        if class.property(&name).is_some() || self.0.dynamic_properties().is_some_and(|it| it.contains_key(&name)) {
            vm.write_property(&self.0, &name, stream.into(), Some(class))?;
        }
        Ok(())
    }
}

impl Filter for UserFilter {
    fn apply(&self, vm: &mut Vm, stream: &Stream, input: Vec<u8>, flush: Flush) -> Result<Option<Vec<u8>>> {
        let (incoming, outgoing) = (Rc::new(Brigade::default()), Rc::new(Brigade::default()));
        incoming.0.borrow_mut().extend((!input.is_empty()).then(|| input.into()));
        // A closing stream has lost its resource, yet the filter needs one to make its last buckets.
        let resource = vm.open_resources().into_iter().find(|resource| resource.id() == stream.id.get());
        let resource = resource.unwrap_or_else(|| {
            let placeholder = crate::device::Memory::new("MEMORY", Vec::new(), b"r");
            Handle::new(vm, Stream::new(Box::new(placeholder), b"r")).resource
        });
        self.show_stream(vm, Some(resource))?;
        let arguments = [
            vm.new_resource(incoming.clone()).into(),
            vm.new_resource(outgoing.clone()).into(),
            Ref::new(0.into()).into(),
            (flush == Flush::Close).into(),
        ];
        let verdict = vm.call_method(&self.0, "filter", arguments);
        self.show_stream(vm, None)?;
        let verdict = verdict?.to_int(vm)?;
        if !incoming.0.borrow().is_empty() {
            vm.function_warning("Unprocessed filter buckets remaining on input brigade")?;
        }
        Ok(match verdict {
            PSFS_PASS_ON => Some(outgoing.0.take().iter().flat_map(|bucket| bucket.iter().copied()).collect()),
            PSFS_FEED_ME => Some(Vec::new()),
            _ => None,
        })
    }

    fn close(&self, vm: &mut Vm) -> Result<()> {
        call_if_defined(vm, &self.0, "onClose", []).map(drop)
    }
}

#[derive(Default)]
struct Brigade(RefCell<VecDeque<Str>>);

impl ResourceData for Brigade {
    fn type_name(&self) -> &'static str {
        "userfilter.bucket brigade"
    }
}

impl Brigade {
    fn of(vm: &Vm, resource: &Resource) -> Result<Rc<Self>> {
        resource.data().ok_or_else(|| invalid_resource(vm, "userfilter.bucket brigade"))
    }
}

/// Only a token: the bytes are in the property `data`.
struct Bucket;

impl ResourceData for Bucket {
    fn type_name(&self) -> &'static str {
        "userfilter.bucket"
    }
}

fn new_bucket(vm: &mut Vm, data: Str) -> Result<Object> {
    let class = vm.class("StreamBucket")?;
    let bucket = vm.instantiate(class)?;
    bucket.put(&"bucket".into(), vm.new_resource(Rc::new(Bucket)));
    bucket.put(&"datalen".into(), data.len());
    bucket.put(&"dataLength".into(), data.len());
    bucket.put(&"data".into(), data);
    Ok(bucket)
}

fn add_bucket(vm: &mut Vm, brigade: &Resource, bucket: &Object, end: End) -> Result<()> {
    if bucket.stored(&"bucket".into()).as_resource().is_none() {
        return Err(argument_error(2, "must have a \"bucket\" property"));
    }
    let data = bucket.stored(&"data".into()).to_str(vm)?;
    let brigade = Brigade::of(vm, brigade)?;
    let mut buckets = brigade.0.borrow_mut();
    Ok(if end == End::Front { buckets.push_front(data) } else { buckets.push_back(data) })
}

#[php_function]
fn stream_filter_register(vm: &mut Vm, filter_name: &Str, class: &Str) -> Result<bool> {
    if filter_name.is_empty() || class.is_empty() {
        return Err(argument_error(if filter_name.is_empty() { 1 } else { 2 }, "must be a non-empty string"));
    }
    let registry = &mut vm.state::<Registry>().0;
    let is_new = !registry.contains_key(filter_name) && !super::builtin::NAMES.iter().any(|name| filter_name == name);
    if is_new {
        registry.insert(filter_name, class.clone());
    }
    Ok(is_new)
}

#[php_function(returns = "?StreamBucket")]
fn stream_bucket_make_writeable(vm: &mut Vm, brigade: &Resource) -> Result<Option<Object>> {
    let data = Brigade::of(vm, brigade)?.0.borrow_mut().pop_front();
    data.map(|data| new_bucket(vm, data)).transpose()
}

#[php_function(returns = "StreamBucket")]
fn stream_bucket_new(vm: &mut Vm, _stream: Handle, buffer: Str) -> Result<Object> {
    new_bucket(vm, buffer)
}

#[php_function]
fn stream_bucket_append(vm: &mut Vm, brigade: &Resource, #[ty("StreamBucket")] bucket: &Object) -> Result<()> {
    add_bucket(vm, brigade, bucket, End::Back)
}

#[php_function]
fn stream_bucket_prepend(vm: &mut Vm, brigade: &Resource, #[ty("StreamBucket")] bucket: &Object) -> Result<()> {
    add_bucket(vm, brigade, bucket, End::Front)
}
