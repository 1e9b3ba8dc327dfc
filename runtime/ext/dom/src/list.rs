//! `DOMNodeList`. Lists of children and of elements by name are live: they follow the document as it changes.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use howdah_ext_libxml::accessor::{Accessor, Accessors};
use howdah_vm::*;
use howdah_xml::{Handle, Name, NodeId, Tree};

use crate::wrapper::{node_of, try_node_of, wrap_or_null};

pub const CLASSES: &[BuiltinClass] = &[NodeList::CLASS];

/// `None` is a wildcard.
struct Filter {
    uri: Option<Name>,
    name: Option<Name>,
}

/// What is known of a live list, for as long as its document has this revision.
#[derive(Clone, Copy, Default)]
struct Memo {
    revision: u64,
    length: Option<usize>,
    last_read: Option<(usize, NodeId)>,
}

pub struct Live {
    root: Handle,
    /// Without one, the list is of the root's children.
    filter: Option<Filter>,
    memo: Cell<Memo>,
}

impl Live {
    fn after(&self, tree: &Tree, member: Option<NodeId>) -> Option<NodeId> {
        let root = self.root.id();
        let Some(Filter { uri, name }) = &self.filter else {
            return member.map_or(tree[root].first_child(), |member| tree[member].next());
        };
        let mut later = std::iter::successors(Some(member.unwrap_or(root)), |&node| tree.following(node, root)).skip(1);
        later.find(|&id| {
            let node = &tree[id];
            node.is_element()
                && name.as_ref().is_none_or(|it| *it == node.name)
                && uri.as_ref().is_none_or(|it| it.is(node.uri()))
        })
    }

    fn members_from<'a>(&'a self, tree: &'a Tree, first: Option<NodeId>) -> impl Iterator<Item = NodeId> + 'a {
        // `successors` would search for one member more than is asked for.
        let mut last = None;
        std::iter::from_fn(move || {
            if last.is_none() { first } else { self.after(tree, last) }.inspect(|&id| last = Some(id))
        })
    }

    fn memo(&self, tree: &Tree) -> Memo {
        let revision = tree.revision(self.root.id());
        Some(self.memo.get()).filter(|memo| memo.revision == revision).unwrap_or(Memo { revision, ..Memo::default() })
    }

    fn length(&self) -> usize {
        let tree = self.root.tree.read();
        let memo = self.memo(&tree);
        let length = memo.length.unwrap_or_else(|| self.members_from(&tree, self.after(&tree, None)).count());
        self.memo.set(Memo { length: Some(length), ..memo });
        length
    }

    fn item(&self, index: usize) -> Option<Handle> {
        self.root.reach(|tree, _| {
            let memo = self.memo(tree);
            let found = match memo.last_read {
                Some((known, node)) if known <= index => self.members_from(tree, Some(node)).nth(index - known),
                Some((known, node)) if self.filter.is_none() && known - index < index => {
                    tree.siblings_back_from(Some(node)).nth(known - index)
                }
                _ => self.members_from(tree, self.after(tree, None)).nth(index),
            };
            found.inspect(|&node| self.memo.set(Memo { last_read: Some((index, node)), ..memo }))
        })
    }
}

#[derive(Clone)]
pub enum NodeList {
    /// Objects, as XPath has found them.
    Fixed(Array),
    Live(Rc<Live>),
}

impl Default for NodeList {
    fn default() -> Self {
        Self::Fixed(Array::new())
    }
}

impl NativeState for NodeList {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        if let Self::Fixed(objects) = self {
            tracer.array(objects);
        }
    }
}

impl NodeList {
    pub fn of_children(parent: &Handle) -> Self {
        Self::live(parent.clone(), None)
    }

    fn live(root: Handle, filter: Option<Filter>) -> Self {
        Self::Live(Rc::new(Live { root, filter, memo: Cell::default() }))
    }

    pub fn into_object(self, vm: &mut Vm) -> Result<Object> {
        let class = vm.class("DOMNodeList")?;
        let object = vm.instantiate(class)?;
        *object.state_mut::<Self>()? = self;
        Ok(object)
    }

    fn length(&self) -> usize {
        match self {
            Self::Fixed(objects) => objects.len(),
            Self::Live(live) => live.length(),
        }
    }

    fn get(&self, vm: &mut Vm, index: i64) -> Result<Value> {
        match self {
            Self::Fixed(objects) => Ok(objects.get(index).into()),
            Self::Live(live) => wrap_or_null(vm, usize::try_from(index).ok().and_then(|index| live.item(index))),
        }
    }
}

impl Accessors for NodeList {
    type Subject = Self;

    fn subject(object: &Object) -> Result<Self> {
        Ok(object.state::<Self>()?.clone())
    }

    fn declared_by(_: &Class) -> &'static [Accessor<Self>] {
        const { &[Accessor::new("length", |_, list: &Self| Ok(list.length().into()))] }
    }
}

/// `None` for a string that is no number.
pub fn index_of(vm: &mut Vm, key: &Value) -> Result<Option<i64>> {
    let is_name = key.as_str().is_some_and(|text| !text.first().is_some_and(|first| b"-0123456789".contains(first)));
    (!is_name).then(|| key.to_int(vm)).transpose()
}

fn read_element(vm: &mut Vm, list: &Object, key: &Value) -> Result<Value> {
    index_of(vm, key)?.map_or(Ok(Value::NULL), |index| NodeList::item(vm, list, index))
}

pub fn refuse_references(by_reference: bool) -> Result<()> {
    if by_reference { Err(error("An iterator cannot be used with foreach by reference")) } else { Ok(()) }
}

const HANDLERS: Handlers = Handlers {
    read_element: Some(|vm, list, key, _| read_element(vm, list, key)),
    has_element: Some(|vm, list, key, _| Ok(Some(!read_element(vm, list, key)?.is_null()))),
    iterator: Some(|_, list, by_reference| refuse_references(by_reference).map(|()| Some(Position::start(list)))),
    ..NodeList::HANDLERS
};

#[php_class(
    "class DOMNodeList implements IteratorAggregate, Countable { public int $length; }",
    state = NodeList, handlers = HANDLERS, tentative, uncloneable, virtual_properties
)]
impl NodeList {
    fn count(this: &Object) -> Result<usize> {
        Ok(this.state::<Self>()?.length())
    }

    #[php(firm, returns = "Iterator")]
    fn get_iterator(vm: &mut Vm, this: &Object) -> Result<Object> {
        vm.new_internal_iterator(Position::start(this))
    }

    #[php(returns = "")]
    fn item(vm: &mut Vm, this: &Object, index: i64) -> Result<Value> {
        this.state::<Self>()?.get(vm, index)
    }
}

struct Position {
    list: Object,
    index: Cell<i64>,
    current: RefCell<Value>,
}

impl Position {
    fn start(list: &Object) -> Box<dyn NativeIterator> {
        Box::new(Self { list: list.clone(), index: Cell::new(0), current: RefCell::default() })
    }
}

impl NativeIterator for Position {
    fn rewind(&self, vm: &mut Vm) -> Result<()> {
        self.index.set(0);
        Ok(drop(self.current.replace(NodeList::item(vm, &self.list, 0)?)))
    }

    fn valid(&self, _: &mut Vm) -> Result<bool> {
        Ok(!self.current.borrow().is_null())
    }

    fn current(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.current.borrow().clone())
    }

    fn key(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.index.get().into())
    }

    /// Among children it goes on from the current node, wherever that is by now.
    fn next(&self, vm: &mut Vm) -> Result<()> {
        self.index.update(|index| index + 1);
        let current = self.current.borrow().as_object().and_then(try_node_of);
        let next = match &*self.list.state::<NodeList>()? {
            NodeList::Live(live) if live.filter.is_none() => {
                wrap_or_null(vm, current.and_then(|node| node.reach(|tree, id| tree[id].next())))
            }
            list => list.get(vm, self.index.get()),
        };
        Ok(drop(self.current.replace(next?)))
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.object(&self.list);
        tracer.value(&self.current.borrow());
    }
}

/// For documents and elements.
pub struct ElementSearch;

#[php_methods]
impl ElementSearch {
    #[php(returns = "DOMNodeList")]
    fn get_elements_by_tag_name(vm: &mut Vm, this: &Object, qualified_name: &[u8]) -> Result<Object> {
        Self::get_elements_by_tag_name_ns(vm, this, Some(b"*"), qualified_name)
    }

    #[php(name = "getElementsByTagNameNS", returns = "DOMNodeList")]
    fn get_elements_by_tag_name_ns(
        vm: &mut Vm,
        this: &Object,
        namespace: Option<&[u8]>,
        local_name: &[u8],
    ) -> Result<Object> {
        let [uri, name] = [namespace.unwrap_or_default(), local_name].map(|it| (it != b"*").then(|| Name::new(it)));
        NodeList::live(node_of(this)?, Some(Filter { uri, name })).into_object(vm)
    }
}
