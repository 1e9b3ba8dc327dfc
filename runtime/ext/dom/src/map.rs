//! `DOMNamedNodeMap`: the attributes of an element, or the entities or notations of a document type.

use std::cell::{Cell, RefCell};

use howdah_ext_libxml::accessor::{Accessor, Accessors};
use howdah_vm::*;
use howdah_xml::dtd::Declaration;
use howdah_xml::{Handle, Kind, Node};

use crate::list::{index_of, refuse_references};
use crate::wrapper::{create, wrap_or_null};

pub const CLASSES: &[BuiltinClass] = &[NodeMap::CLASS];

const INDEX_COMPLAINT: &str = "must be between 0 and 2147483647";

#[derive(Clone)]
pub enum NodeMap {
    Attributes(Handle),
    Declarations(Vec<Handle>),
}

impl Default for NodeMap {
    fn default() -> Self {
        Self::Declarations(Vec::new())
    }
}

impl NativeState for NodeMap {}

impl NodeMap {
    pub fn of_declarations(doctype: &Handle, kind: Kind) -> Self {
        let dtd = doctype.node().dtd().cloned().unwrap_or_default();
        let entities = dtd.declarations.iter().filter_map(|declaration| match (declaration, kind) {
            (Declaration::Entity(entity), Kind::Entity) if !entity.is_parameter => Some(entity),
            (Declaration::Notation(notation), Kind::Notation) => Some(notation),
            _ => None,
        });
        Self::Declarations(entities.map(|entity| create(doctype, Node::declared(kind, entity.clone()))).collect())
    }

    pub fn into_value(self, vm: &mut Vm) -> Result<Value> {
        let class = vm.class("DOMNamedNodeMap")?;
        let object = vm.instantiate(class)?;
        *object.state_mut::<Self>()? = self;
        Ok(object.into())
    }

    fn length(&self) -> usize {
        match self {
            Self::Attributes(element) => element.tree.read().attributes(element.id()).count(),
            Self::Declarations(nodes) => nodes.len(),
        }
    }

    fn nth(&self, index: usize) -> Option<Handle> {
        match self {
            Self::Attributes(element) => element.reach(|tree, id| tree.attributes(id).nth(index)),
            Self::Declarations(nodes) => nodes.get(index).cloned(),
        }
    }

    fn find(&self, is_wanted: impl Fn(&Node) -> bool) -> Option<Handle> {
        match self {
            Self::Attributes(element) => element.reach(|tree, id| tree.attributes(id).find(|&it| is_wanted(&tree[it]))),
            Self::Declarations(nodes) => nodes.iter().find(|node| is_wanted(&node.node())).cloned(),
        }
    }
}

impl Accessors for NodeMap {
    type Subject = usize;

    fn subject(object: &Object) -> Result<usize> {
        Self::count(object)
    }

    fn declared_by(_: &Class) -> &'static [Accessor<usize>] {
        const { &[Accessor::new("length", |_, length: &usize| Ok((*length).into()))] }
    }
}

fn checked_index(index: i64) -> Option<usize> {
    usize::try_from(i32::try_from(index).ok()?).ok()
}

fn read_element(vm: &mut Vm, map: &Object, key: &Value, quiet: bool) -> Result<Value> {
    match index_of(vm, key)? {
        None => NodeMap::get_named_item(vm, map, key.as_str().map_or(&[], Str::as_bytes)),
        Some(index) if checked_index(index).is_some() => NodeMap::item(vm, map, index),
        Some(_) if quiet => Ok(Value::NULL),
        Some(_) => Err(value_error(INDEX_COMPLAINT)),
    }
}

const HANDLERS: Handlers = Handlers {
    read_element: Some(read_element),
    has_element: Some(|vm, map, key, _| Ok(Some(!read_element(vm, map, key, true)?.is_null()))),
    iterator: Some(|_, map, by_reference| {
        refuse_references(by_reference).and_then(|()| Position::start(map)).map(Some)
    }),
    ..NodeMap::HANDLERS
};

#[php_class(
    "class DOMNamedNodeMap implements IteratorAggregate, Countable { public int $length; }",
    state = NodeMap, handlers = HANDLERS, tentative, uncloneable, virtual_properties
)]
impl NodeMap {
    /// The name is matched without its prefix.
    #[php(returns = "?DOMNode")]
    fn get_named_item(vm: &mut Vm, this: &Object, qualified_name: &[u8]) -> Result<Value> {
        wrap_or_null(vm, this.state::<Self>()?.find(|node| node.name.is(qualified_name)))
    }

    #[php(name = "getNamedItemNS", returns = "?DOMNode")]
    fn get_named_item_ns(vm: &mut Vm, this: &Object, namespace: Option<&[u8]>, local_name: &[u8]) -> Result<Value> {
        let uri = namespace.unwrap_or_default();
        wrap_or_null(vm, this.state::<Self>()?.find(|node| node.name.is(local_name) && node.uri() == uri))
    }

    #[php(returns = "?DOMNode")]
    fn item(vm: &mut Vm, this: &Object, index: i64) -> Result<Value> {
        let index = checked_index(index).ok_or_else(|| argument_error(1, INDEX_COMPLAINT))?;
        wrap_or_null(vm, this.state::<Self>()?.nth(index))
    }

    fn count(this: &Object) -> Result<usize> {
        Ok(this.state::<Self>()?.length())
    }

    #[php(firm, returns = "Iterator")]
    fn get_iterator(vm: &mut Vm, this: &Object) -> Result<Object> {
        vm.new_internal_iterator(Position::start(this)?)
    }
}

struct Position {
    map: NodeMap,
    index: Cell<usize>,
    current: RefCell<Option<Handle>>,
}

impl Position {
    fn start(map: &Object) -> Result<Box<dyn NativeIterator>> {
        Ok(Box::new(Self { map: map.state::<NodeMap>()?.clone(), index: Cell::new(0), current: RefCell::default() }))
    }
}

impl NativeIterator for Position {
    fn rewind(&self, _: &mut Vm) -> Result<()> {
        self.index.set(0);
        Ok(drop(self.current.replace(self.map.nth(0))))
    }

    fn valid(&self, _: &mut Vm) -> Result<bool> {
        Ok(self.current.borrow().is_some())
    }

    fn current(&self, vm: &mut Vm) -> Result<Value> {
        let current = self.current.borrow().clone();
        wrap_or_null(vm, current)
    }

    fn key(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.current.borrow().as_ref().map(|node| Str::new(&node.node().name)).into())
    }

    fn next(&self, _: &mut Vm) -> Result<()> {
        self.index.update(|index| index + 1);
        let next = match self.map {
            NodeMap::Attributes(_) => self.current.take().and_then(|node| node.reach(|tree, id| tree[id].next())),
            NodeMap::Declarations(_) => self.map.nth(self.index.get()),
        };
        Ok(drop(self.current.replace(next)))
    }

    fn trace(&self, _: &mut Tracer<'_>) {}
}
