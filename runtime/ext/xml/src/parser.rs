//! `XMLParser`: making one, feeding it, and asking where it is.

use howdah_vm::*;
use howdah_xml::parse::{Options, Parser};

use crate::dispatch::Dispatcher;
use crate::handlers::Callbacks;
use crate::options::{Encoding, Presentation};
use crate::structure::Structure;

pub const CLASSES: &[BuiltinClass] = &[State::CLASS];

pub const FUNCTIONS: &[Builtin] = functions![
    xml_parser_create,
    xml_parser_create_ns,
    xml_parse,
    xml_parse_into_struct,
    xml_get_error_code,
    xml_get_current_line_number,
    xml_get_current_column_number,
    xml_get_current_byte_index,
    xml_parser_free,
];

#[derive(Default)]
pub struct State {
    pub parser: Parser,
    /// Between a namespace's URI and a local name. `None` if namespaces are not processed.
    pub separator: Option<Str>,
    pub presentation: Presentation,
    pub callbacks: Callbacks,
    pub is_parsing: bool,
    pub error_code: u32,
    /// Nothing more is parsed.
    pub has_failed: bool,
    /// The length of the `>` or `/>` that a handler for a start tag is told has not been read yet.
    pub unread: u32,
}

impl NativeState for State {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.callbacks.trace(tracer);
    }
}

const HANDLERS: Handlers = Handlers {
    forbid_new: Some("Cannot directly construct XMLParser, use xml_parser_create() or xml_parser_create_ns() instead"),
    compare: Some(|_, _, other, ()| Ok(other.as_object().map(|_| None))),
    ..Handlers::NONE
};

#[php_class("final class XMLParser", state = State, handlers = HANDLERS, uncloneable, not_serializable, strict_properties)]
impl State {}

/// The encoding is that of the results. The input's is always detected.
fn create(vm: &mut Vm, encoding: Option<&[u8]>, separator: Option<Str>) -> Result<Object> {
    let encoding = encoding.filter(|name| !name.is_empty()).map_or(Some(Encoding::Utf8), Encoding::named);
    let encoding = encoding.ok_or_else(|| argument_error(1, "is not a supported source encoding"))?;
    let (parser, class) = (Parser::for_events(Options::empty(), separator.is_some()), vm.class("XMLParser")?);
    let (object, presentation) = (vm.instantiate(class)?, Presentation { encoding, ..Presentation::default() });
    *object.state_mut::<State>()? = State { parser, separator, presentation, ..State::default() };
    Ok(object)
}

#[php_function(returns = "XMLParser")]
fn xml_parser_create(vm: &mut Vm, #[default(null)] encoding: Option<&[u8]>) -> Result<Object> {
    create(vm, encoding, None)
}

#[php_function(returns = "XMLParser")]
fn xml_parser_create_ns(
    vm: &mut Vm,
    #[default(null)] encoding: Option<&[u8]>,
    #[default(":")] separator: &[u8],
) -> Result<Object> {
    create(vm, encoding, Some(Str::new(separator.get(..1).unwrap_or_default())))
}

fn parse(vm: &mut Vm, object: &Object, data: &[u8], is_last: bool, structure: Option<&mut Structure>) -> Result<i64> {
    if std::mem::replace(&mut object.state_mut::<State>()?.is_parsing, true) {
        return Err(error("Parser must not be called recursively"));
    }
    object.state_mut::<State>()?.parser.feed(data, is_last);
    let outcome = Dispatcher { vm, object, structure }.run();
    let mut state = object.state_mut::<State>()?;
    state.is_parsing = false;
    outcome.map(|()| (state.error_code == 0).into())
}

#[php_function]
fn xml_parse(
    vm: &mut Vm,
    #[ty("XMLParser")] parser: &Object,
    data: &[u8],
    #[default(false)] is_final: bool,
) -> Result<i64> {
    parse(vm, parser, data, is_final, None)
}

#[php_function(returns = "int|false")]
fn xml_parse_into_struct(
    vm: &mut Vm,
    #[ty("XMLParser")] parser: &Object,
    data: &[u8],
    values: &Ref,
    #[default(null)] index: Option<&Ref>,
) -> Result<i64> {
    let mut structure = Structure::default();
    let outcome = parse(vm, parser, data, true, Some(&mut structure))?;
    vm.assign(values, structure.entries.into_iter().collect::<Array>())?;
    index.map_or(Ok(()), |index| vm.assign(index, structure.positions)).map(|()| outcome)
}

#[php_function]
fn xml_get_error_code(#[ty("XMLParser")] parser: &Object) -> Result<u32> {
    Ok(parser.state::<State>()?.error_code)
}

#[php_function]
fn xml_get_current_line_number(#[ty("XMLParser")] parser: &Object) -> Result<u32> {
    Ok(parser.state::<State>()?.parser.location().0)
}

#[php_function]
fn xml_get_current_column_number(#[ty("XMLParser")] parser: &Object) -> Result<u32> {
    parser.state::<State>().map(|state| state.parser.location().1.saturating_sub(state.unread))
}

#[php_function]
fn xml_get_current_byte_index(#[ty("XMLParser")] parser: &Object) -> Result<usize> {
    parser.state::<State>().map(|state| state.parser.byte_offset().saturating_sub(state.unread as usize))
}

#[php_function(attributes = "#[\\Deprecated(since: '8.5', message: 'as it has no effect since PHP 8.0')]")]
fn xml_parser_free(vm: &mut Vm, #[ty("XMLParser")] parser: &Object) -> Result<bool> {
    let is_parsing = parser.state::<State>()?.is_parsing;
    if is_parsing {
        vm.function_warning("Parser cannot be freed while it is parsing")?;
    }
    Ok(!is_parsing)
}
