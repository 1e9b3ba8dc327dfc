//! Stream contexts: options for wrappers.

use std::cell::RefCell;
use std::rc::Rc;

use howdah_vm::*;

use crate::Handle;
use crate::argument::invalid_resource;

pub const FUNCTIONS: &[Builtin] = functions![
    stream_context_create,
    stream_context_get_default,
    stream_context_set_default,
    stream_context_get_options,
    stream_context_set_option,
    stream_context_set_options,
    stream_context_get_params,
    stream_context_set_params,
];

#[derive(Default)]
struct Context {
    /// By wrapper, then by name.
    options: RefCell<Array>,
    notification: RefCell<Option<Value>>,
}

impl ResourceData for Context {
    fn type_name(&self) -> &'static str {
        "stream-context"
    }
}

#[derive(Default)]
struct DefaultContext(Option<Resource>);

pub fn or_default(vm: &mut Vm, given: Option<&Resource>) -> Result<Resource> {
    if let Some(given) = given {
        return given.data::<Context>().map(|_| given.clone()).ok_or_else(|| invalid_resource(vm, "Stream-Context"));
    }
    let known = vm.state::<DefaultContext>().0.clone().filter(|context| !context.is_closed());
    let context = known.unwrap_or_else(|| vm.new_resource(Rc::new(Context::default())));
    Ok(vm.state::<DefaultContext>().0.insert(context).clone())
}

/// The options that a context has for one wrapper.
pub fn options_for(context: Option<&Resource>, wrapper: &str) -> Array {
    let context = context.and_then(Resource::data::<Context>);
    context.and_then(|context| context.options.borrow().get(wrapper)?.as_array().cloned()).unwrap_or_default()
}

pub fn set_option(context: &Resource, wrapper: &str, name: &str, value: Value) {
    context.data::<Context>().inspect(|context| context.set(&wrapper.into(), &name.into(), value));
}

/// The callback that is to be told how a transfer is going.
pub fn notification(context: &Resource) -> Option<Value> {
    context.data::<Context>()?.notification.borrow().clone()
}

impl Context {
    /// A context itself, or that of a stream.
    fn of(vm: &mut Vm, resource: &Resource) -> Result<Rc<Self>> {
        let context = match Handle::of(resource) {
            Some(stream) => {
                stream.context.borrow_mut().get_or_insert_with(|| vm.new_resource(Rc::new(Self::default()))).data()
            }
            None => resource.data(),
        };
        context.ok_or_else(|| argument_type_error(1, "must be a valid stream/context"))
    }

    fn set(&self, wrapper: &Str, name: &Str, value: Value) {
        let mut options = self.options.borrow_mut();
        let mut section = options.get(wrapper).and_then(Value::as_array).cloned().unwrap_or_default();
        section.insert(name, value);
        options.insert(wrapper, section);
    }

    fn set_options(&self, options: &Array) -> Result<()> {
        for (wrapper, section) in options.iter() {
            let section = section.plain();
            let (Some(wrapper), Some(section)) = (wrapper.as_str(), section.as_array()) else {
                return Err(value_error("Options should have the form [\"wrappername\"][\"optionname\"] = $value"));
            };
            for (name, value) in section.iter().filter_map(|(name, value)| Some((name.as_str()?, value))) {
                self.set(wrapper, name, value.to_plain());
            }
        }
        Ok(())
    }

    fn set_parameters(&self, vm: &mut Vm, parameters: &Array) -> Result<()> {
        if let Some(notification) = parameters.get("notification") {
            vm.resolve_callable(&notification.plain())?.map_err(|reason| {
                argument_type_error(1, format!("must be an array with valid callbacks as values, {reason}"))
            })?;
            self.notification.replace(Some(notification.to_plain()));
        }
        let Some(options) = parameters.get("options").map(Value::to_plain) else { return Ok(()) };
        self.set_options(options.as_array().ok_or_else(|| type_error("Invalid stream/context parameter"))?)
    }
}

#[php_function]
fn stream_context_create(
    vm: &mut Vm,
    #[default(null)] options: Option<&Array>,
    #[default(null)] params: Option<&Array>,
) -> Result<Resource> {
    let context = Context::default();
    options.map(|options| context.set_options(options)).transpose()?;
    params.map(|params| context.set_parameters(vm, params)).transpose()?;
    Ok(vm.new_resource(Rc::new(context)))
}

#[php_function]
fn stream_context_get_default(vm: &mut Vm, #[default(null)] options: Option<&Array>) -> Result<Resource> {
    let context = or_default(vm, None)?;
    options.map(|options| stream_context_set_options(vm, &context, options)).transpose()?;
    Ok(context)
}

#[php_function]
fn stream_context_set_default(vm: &mut Vm, options: &Array) -> Result<Resource> {
    stream_context_get_default(vm, Some(options))
}

#[php_function]
fn stream_context_get_options(vm: &mut Vm, stream_or_context: &Resource) -> Result<Array> {
    Ok(Context::of(vm, stream_or_context)?.options.borrow().clone())
}

#[php_function(returns = "true")]
fn stream_context_set_option(
    vm: &mut Vm,
    context: &Resource,
    #[ty("array|string")] wrapper_or_options: &Value,
    #[default(null)] option_name: Option<&Str>,
    #[optional] value: Option<&Value>,
) -> Result<bool> {
    if vm.frame().argument_count() == 2 {
        vm.deprecated(
            "Calling stream_context_set_option() with 2 arguments is deprecated, use stream_context_set_options() instead",
        )?;
    }
    let context = Context::of(vm, context)?;
    let refuse = |position, complaint, kind| {
        Err(argument_error(position, format!("{complaint} when argument #2 ($wrapper_or_options) is {kind}")))
    };
    match (wrapper_or_options.as_array(), option_name, value) {
        (Some(options), None, None) => context.set_options(options)?,
        (Some(_), Some(_), _) => return refuse(3, "must be null", "an array"),
        (Some(_), ..) => return refuse(4, "cannot be provided", "an array"),
        (None, None, _) => return refuse(3, "cannot be null", "a string"),
        (None, _, None) => return refuse(4, "must be provided", "a string"),
        (None, Some(name), Some(value)) => context.set(&wrapper_or_options.to_str(vm)?, name, value.clone()),
    }
    Ok(true)
}

#[php_function(returns = "true")]
fn stream_context_set_options(vm: &mut Vm, context: &Resource, options: &Array) -> Result<bool> {
    Context::of(vm, context)?.set_options(options).map(|()| true)
}

#[php_function]
fn stream_context_get_params(vm: &mut Vm, context: &Resource) -> Result<Array> {
    let context = Context::of(vm, context)?;
    let notification = context.notification.borrow().clone().map(|callback| ("notification", callback));
    let options = ("options", context.options.borrow().clone().into());
    Ok(Array::from_entries(notification.into_iter().chain([options])))
}

#[php_function(returns = "true")]
fn stream_context_set_params(vm: &mut Vm, context: &Resource, params: &Array) -> Result<bool> {
    Context::of(vm, context)?.set_parameters(vm, params).map(|()| true)
}
