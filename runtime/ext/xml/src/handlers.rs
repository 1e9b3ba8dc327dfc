//! Setting the callbacks of a parser.

use howdah_vm::*;

use crate::parser::State;

pub const FUNCTIONS: &[Builtin] = functions![
    xml_set_object,
    xml_set_element_handler,
    xml_set_character_data_handler,
    xml_set_processing_instruction_handler,
    xml_set_default_handler,
    xml_set_unparsed_entity_decl_handler,
    xml_set_notation_decl_handler,
    xml_set_external_entity_ref_handler,
    xml_set_start_namespace_decl_handler,
    xml_set_end_namespace_decl_handler,
];

#[derive(Clone, Copy)]
pub enum Occasion {
    ElementStart,
    ElementEnd,
    Text,
    Instruction,
    /// Whatever has no handler of its own, as it was written.
    Default,
    UnparsedEntity,
    Notation,
    ExternalEntity,
    NamespaceStart,
    /// PHP never calls this one.
    NamespaceEnd,
}

#[derive(Clone)]
struct Callback {
    callable: Callable,
    /// For a method of the object of `xml_set_object()`: its name, and the function that it was given to.
    method: Option<(Str, Str)>,
}

#[derive(Clone, Default)]
pub struct Callbacks {
    object: Option<Object>,
    by_occasion: [Option<Callback>; Occasion::NamespaceEnd as usize + 1],
}

impl Callbacks {
    pub fn get(&self, occasion: Occasion) -> Option<&Callable> {
        self.by_occasion[occasion as usize].as_ref().map(|callback| &callback.callable)
    }

    pub fn trace(&self, tracer: &mut Tracer<'_>) {
        self.object.iter().for_each(|object| tracer.object(object));
        self.by_occasion.iter().flatten().for_each(|callback| callback.callable.trace(tracer));
    }
}

/// Whatever its visibility.
fn method_of(object: &Object, name: &Str) -> Option<Callable> {
    Callable::method(object, name, object.class().method(name)?.scope).ok()
}

fn resolve_method(vm: &mut Vm, parser: &Object, position: u32, handler: &Value) -> Result<Option<Callback>> {
    let (name, setter) = (handler.to_str(vm)?, vm.frame().function().name.clone());
    if name.is_empty() {
        return Ok(None);
    }
    let object = parser.state::<State>()?.callbacks.object.clone();
    let object = object.ok_or_else(|| {
        argument_error(position, "an object must be set via xml_set_object() to be able to lookup method")
    })?;
    let callable = method_of(&object, &name)
        .ok_or_else(|| argument_error(position, format!("method {}::{name}() does not exist", object.class())))?;
    Ok(Some(Callback { callable, method: Some((name, setter)) }))
}

/// The handlers are the arguments from the second on.
fn set(vm: &mut Vm, parser: &Object, handlers: &[(Occasion, &Value)]) -> Result<bool> {
    let mut has_warned = false;
    for (&(occasion, handler), position) in handlers.iter().zip(2..) {
        let callback = match vm.resolve_callable(handler)? {
            Ok(callable) => Some(Callback { callable, method: None }),
            Err(_) if handler.is_null() => None,
            Err(_) if matches!(handler.view(), View::Array(_) | View::Object(_) | View::Resource(_)) => {
                return Err(argument_type_error(position, "must be of type callable|string|null"));
            }
            Err(_) => {
                if !std::mem::replace(&mut has_warned, true) {
                    vm.function_deprecated("Passing non-callable strings is deprecated since 8.4")?;
                }
                resolve_method(vm, parser, position, handler)?
            }
        };
        parser.state_mut::<State>()?.callbacks.by_occasion[occasion as usize] = callback;
    }
    Ok(true)
}

#[php_function(
    returns = "true",
    attributes = "#[\\Deprecated(since: '8.4', message: 'provide a proper method callable to xml_set_*_handler() functions')]"
)]
fn xml_set_object(#[ty("XMLParser")] parser: &Object, object: &Object) -> Result<bool> {
    let mut callbacks = Callbacks { object: Some(object.clone()), ..parser.state::<State>()?.callbacks.clone() };
    for Callback { callable, method } in callbacks.by_occasion.iter_mut().flatten() {
        let Some((name, setter)) = method else { continue };
        *callable = method_of(object, name).ok_or_else(|| {
            let reason = format!("method \"{name}\" does not exist, which was set via {setter}()");
            argument_error(2, format!("cannot safely swap to object of class {} as {reason}", object.class()))
        })?;
    }
    parser.state_mut::<State>()?.callbacks = callbacks;
    Ok(true)
}

/// An argument that is declared as `callable|string|null`, and that [`set`] checks.
struct Handler<'a>(&'a Value);

impl<'a> FromArgument<'a> for Handler<'a> {
    const TYPE: TypeName = TypeName::new("callable|string|null");

    fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
        <&Value>::from_argument(vm, arguments, position).map(Self)
    }
}

#[php_function(returns = "true")]
fn xml_set_element_handler(
    vm: &mut Vm,
    #[ty("XMLParser")] parser: &Object,
    start_handler: Handler<'_>,
    end_handler: Handler<'_>,
) -> Result<bool> {
    set(vm, parser, &[(Occasion::ElementStart, start_handler.0), (Occasion::ElementEnd, end_handler.0)])
}

macro_rules! setters {
    ($($function:ident: $occasion:ident,)*) => {$(
        #[php_function(returns = "true")]
        fn $function(vm: &mut Vm, #[ty("XMLParser")] parser: &Object, handler: Handler<'_>) -> Result<bool> {
            set(vm, parser, &[(Occasion::$occasion, handler.0)])
        }
    )*};
}

setters! {
    xml_set_character_data_handler: Text,
    xml_set_processing_instruction_handler: Instruction,
    xml_set_default_handler: Default,
    xml_set_unparsed_entity_decl_handler: UnparsedEntity,
    xml_set_notation_decl_handler: Notation,
    xml_set_external_entity_ref_handler: ExternalEntity,
    xml_set_start_namespace_decl_handler: NamespaceStart,
    xml_set_end_namespace_decl_handler: NamespaceEnd,
}
