//! `XMLReader`.

use howdah_ext_dom::{node_of, wrap};
use howdah_ext_libxml::accessor::Accessors;
use howdah_ext_libxml::validator::{Given, Language};
use howdah_ext_libxml::{Voice, report_parsing, require_text};
use howdah_ext_standard_io::PathName;
use howdah_vm::*;
use howdah_xml::parse::Options;
use howdah_xml::serialize::xml::{self, Style};
use howdah_xml::{Handle, Kind, NodeId, Tree};

use crate::cursor::{Cursor, Position};
use crate::opening::Opening;
use crate::view::Wanted;

pub const CLASSES: &[BuiltinClass] = &[Reader::CLASS];

#[derive(Default)]
pub struct Reader(pub Option<Cursor>);

impl NativeState for Reader {}

/// `None` if nothing has been opened. Problems are reported afterwards, when an error handler can use the reader.
fn with_cursor<T>(
    vm: &mut Vm,
    this: &Object,
    act: impl FnOnce(&mut Vm, &mut Cursor) -> Result<T>,
) -> Result<Option<T>> {
    let mut reader = this.state_mut::<Reader>()?;
    let Some(cursor) = &mut reader.0 else { return Ok(None) };
    let (result, problems, options) =
        (act(vm, cursor)?, std::mem::take(&mut cursor.problems), *cursor.parser.options_mut());
    drop(reader);
    report_parsing(vm, problems, options, Voice::Detailed).map(|()| Some(result))
}

fn at_position<T>(this: &Object, act: impl FnOnce(&mut Position) -> Option<T>) -> Result<Option<T>> {
    Ok(this.state_mut::<Reader>()?.0.as_mut().and_then(|cursor| act(cursor.position.as_mut()?)))
}

fn attribute_value(this: &Object, wanted: Wanted<'_>) -> Result<Option<Vec<u8>>> {
    at_position(this, |position| position.find_attribute(wanted)?.1.value)
}

fn move_to(this: &Object, wanted: Wanted<'_>) -> Result<bool> {
    let moved = at_position(this, |position| {
        position.find_attribute(wanted).map(|(index, _)| position.attribute = Some(index))
    });
    Ok(moved?.is_some())
}

fn named(name: &[u8]) -> Result<Wanted<'_>> {
    require_text(1, name).map(|()| Wanted::Name(name))
}

fn namespaced<'a>(local: &'a [u8], uri: &'a [u8]) -> Result<Wanted<'a>> {
    require_text(1, local).and(require_text(2, uri)).map(|()| Wanted::Namespaced { local, uri })
}

fn parser_option(property: i64) -> Result<Options> {
    match property {
        1 => Ok(Options::LOAD_DTD),
        2 => Ok(Options::DEFAULT_ATTRIBUTES),
        3 => Ok(Options::VALIDATE),
        4 => Ok(Options::SUBSTITUTE_ENTITIES),
        _ => Err(argument_error(1, "must be a valid parser property")),
    }
}

fn with_options<T>(this: &Object, act: impl FnOnce(&mut Options) -> Result<T>) -> Result<T> {
    let mut reader = this.state_mut::<Reader>()?;
    act(reader
        .0
        .as_mut()
        .ok_or_else(|| error("Cannot access parser properties before loading data"))?
        .parser
        .options_mut())
}

/// A schema can be removed at any time, but set only before the first node is read.
fn set_validator(vm: &mut Vm, this: &Object, language: Language, given: Option<Given<'_>>) -> Result<bool> {
    this.state::<Reader>()?.0.as_ref().ok_or_else(|| error("Schema must be set prior to reading"))?;
    let validator = given.map(|given| language.load(vm, given)).transpose()?.flatten();
    let is_usable = |cursor: &&mut Cursor| given.is_none() || (validator.is_some() && !cursor.has_started);
    if let Some(cursor) = this.state_mut::<Reader>()?.0.as_mut().filter(is_usable) {
        cursor.schema = validator;
        return Ok(true);
    }
    vm.function_warning("Schema contains errors").map(|()| false)
}

fn step(vm: &mut Vm, this: &Object, enters: bool) -> Result<bool> {
    with_cursor(vm, this, |vm, cursor| cursor.advance(vm, enters))?
        .ok_or_else(|| error("Data must be loaded before reading"))
}

fn expanded(vm: &mut Vm, this: &Object) -> Result<Option<Handle>> {
    with_cursor(vm, this, |vm, cursor| cursor.expand(vm)).map(Option::flatten)
}

/// By way of a copy, which declares the namespaces that the node inherits.
fn markup(tree: &mut Tree, node: NodeId) -> Vec<u8> {
    let copy = tree.copy(node, tree[node].owner(), true);
    let text = xml::node(tree, copy, Style::default());
    tree.discard(copy);
    text
}

#[php_class(
    "class XMLReader {
        const int NONE = 0, ELEMENT = 1, ATTRIBUTE = 2, TEXT = 3, CDATA = 4, ENTITY_REF = 5, ENTITY = 6, PI = 7,
            COMMENT = 8, DOC = 9, DOC_TYPE = 10, DOC_FRAGMENT = 11, NOTATION = 12, WHITESPACE = 13,
            SIGNIFICANT_WHITESPACE = 14, END_ELEMENT = 15, END_ENTITY = 16, XML_DECLARATION = 17;
        const int LOADDTD = 1, DEFAULTATTRS = 2, VALIDATE = 3, SUBST_ENTITIES = 4;
        public int $attributeCount;
        public string $baseURI;
        public int $depth;
        public bool $hasAttributes, $hasValue, $isDefault, $isEmptyElement;
        public string $localName, $name, $namespaceURI;
        public int $nodeType;
        public string $prefix, $value, $xmlLang;
    }",
    state = Reader, handlers = Reader::HANDLERS, methods = Opening, tentative, uncloneable, virtual_properties
)]
impl Reader {
    #[php(returns = "true")]
    fn close(this: &Object) -> Result<bool> {
        this.state_mut::<Self>()?.0 = None;
        Ok(true)
    }

    fn get_attribute(this: &Object, name: &[u8]) -> Result<Option<Vec<u8>>> {
        attribute_value(this, named(name)?)
    }

    fn get_attribute_no(this: &Object, index: i64) -> Result<Option<Vec<u8>>> {
        attribute_value(this, Wanted::Index(index))
    }

    fn get_attribute_ns(this: &Object, name: &[u8], namespace: &[u8]) -> Result<Option<Vec<u8>>> {
        attribute_value(this, namespaced(name, namespace)?)
    }

    fn get_parser_property(this: &Object, property: i64) -> Result<bool> {
        with_options(this, |options| Ok(options.contains(parser_option(property)?)))
    }

    fn is_valid(this: &Object) -> Result<bool> {
        Ok(this.state::<Self>()?.0.as_ref().is_some_and(|cursor| cursor.is_valid))
    }

    fn lookup_namespace(this: &Object, prefix: &[u8]) -> Result<Option<Str>> {
        require_text(1, prefix)?;
        at_position(this, |at| {
            at.node.tree.read().namespace_for_prefix(at.node.id(), prefix).map(|it| Str::new(it.uri()))
        })
    }

    fn move_to_attribute(this: &Object, name: &[u8]) -> Result<bool> {
        move_to(this, named(name)?)
    }

    fn move_to_attribute_no(this: &Object, index: i64) -> Result<bool> {
        move_to(this, Wanted::Index(index))
    }

    fn move_to_attribute_ns(this: &Object, name: &[u8], namespace: &[u8]) -> Result<bool> {
        move_to(this, namespaced(name, namespace)?)
    }

    fn move_to_element(this: &Object) -> Result<bool> {
        Ok(at_position(this, |position| position.attribute.take())?.is_some())
    }

    fn move_to_first_attribute(this: &Object) -> Result<bool> {
        move_to(this, Wanted::Index(0))
    }

    fn move_to_next_attribute(this: &Object) -> Result<bool> {
        move_to(
            this,
            Wanted::Index(at_position(this, |position| position.attribute)?.map_or(0, |index| index as i64 + 1)),
        )
    }

    fn read(vm: &mut Vm, this: &Object) -> Result<bool> {
        step(vm, this, true)
    }

    fn next(vm: &mut Vm, this: &Object, #[default(null)] name: Option<&[u8]>) -> Result<bool> {
        while step(vm, this, false)? {
            if at_position(this, |at| Some(name.is_none_or(|name| at.sight().local_name.is(name))))? == Some(true) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn read_inner_xml(vm: &mut Vm, this: &Object) -> Result<Vec<u8>> {
        let Some(node) = expanded(vm, this)? else { return Ok(Vec::new()) };
        let children: Vec<NodeId> = node.tree.read().children(node.id()).collect();
        Ok(children.into_iter().flat_map(|child| markup(&mut node.tree.write(), child)).collect())
    }

    fn read_outer_xml(vm: &mut Vm, this: &Object) -> Result<Vec<u8>> {
        Ok(expanded(vm, this)?.map(|node| markup(&mut node.tree.write(), node.id())).unwrap_or_default())
    }

    fn read_string(vm: &mut Vm, this: &Object) -> Result<Str> {
        let node = expanded(vm, this)?.filter(|node| node.kind().is_text() || node.kind() == Kind::Element);
        Ok(node.map(|node| Str::new(&node.tree.read().text_content(node.id()))).unwrap_or_default())
    }

    fn set_schema(vm: &mut Vm, this: &Object, filename: Option<PathName<'_>>) -> Result<bool> {
        set_validator(vm, this, Language::XmlSchema, filename.map(|path| Given::File(path.0)))
    }

    #[php(name = "setRelaxNGSchema")]
    fn set_relax_ng_schema(vm: &mut Vm, this: &Object, filename: Option<PathName<'_>>) -> Result<bool> {
        set_validator(vm, this, Language::RelaxNg, filename.map(|path| Given::File(path.0)))
    }

    #[php(name = "setRelaxNGSchemaSource")]
    fn set_relax_ng_schema_source(vm: &mut Vm, this: &Object, source: Option<&[u8]>) -> Result<bool> {
        set_validator(vm, this, Language::RelaxNg, source.map(Given::Text))
    }

    fn set_parser_property(this: &Object, property: i64, value: bool) -> Result<bool> {
        with_options(this, |options| parser_option(property).map(|option| options.set(option, value))).map(|()| true)
    }

    #[php(returns = "DOMNode|false")]
    fn expand(
        vm: &mut Vm,
        this: &Object,
        #[ty("?DOMNode")]
        #[default(null)]
        base_node: Option<&Object>,
    ) -> Result<OrFalse<Object>> {
        let base = base_node.map(node_of).transpose()?;
        let node = with_cursor(vm, this, |vm, cursor| cursor.expand(vm))?;
        let Some(node) = node.ok_or_else(|| error("Data must be loaded before expanding"))? else {
            return vm.function_warning("An Error Occurred while expanding").map(|()| OrFalse::FALSE);
        };
        wrap(vm, node.make(|tree, id| tree.copy(id, base.as_ref().and_then(|base| tree[base.id()].owner()), true)))
            .map(OrFalse::some)
    }
}
