//! What a `SimpleXMLElement` stands for.

use howdah_vm::*;
use howdah_xml::xpath::Prefixes;
use howdah_xml::{Handle, Kind, Name, Node, NodeId, Tree};

/// Which namespace the children and attributes that an object shows are in.
#[derive(Clone, Default)]
pub enum Filter {
    /// No namespace, or the default one.
    #[default]
    Unprefixed,
    Prefix(Name),
    Uri(Name),
}

impl Filter {
    pub fn new(text: &[u8], is_prefix: bool) -> Self {
        match text {
            b"" => Self::Unprefixed,
            _ if is_prefix => Self::Prefix(Name::new(text)),
            _ => Self::Uri(Name::new(text)),
        }
    }

    pub fn passes(&self, node: &Node) -> bool {
        match self {
            Self::Unprefixed => node.prefix().is_empty(),
            Self::Prefix(prefix) => prefix.is(node.prefix()),
            Self::Uri(uri) => uri.is(node.uri()),
        }
    }
}

#[derive(Clone)]
pub enum Scope {
    /// The node itself, whose members are its child elements.
    Itself,
    /// `$node->name`.
    Named(Str),
    Children,
    /// All of them, or the one that XPath has found.
    Attributes(Option<Str>),
}

#[derive(Clone)]
pub struct Selection {
    pub node: Handle,
    pub scope: Scope,
    pub filter: Filter,
    /// That of the objects which are reached from this one.
    pub class: &'static Class,
}

#[derive(Default)]
pub struct State {
    pub selection: Option<Selection>,
    /// Where the methods of `Iterator` have got to.
    pub current: Option<Object>,
    pub prefixes: Prefixes,
}

impl NativeState for State {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.current.iter().for_each(|current| tracer.object(current));
    }

    fn duplicate(&self) -> Self {
        let copy = |selection: &Selection| Selection { node: selection.node.make(copy_node), ..selection.clone() };
        Self { selection: self.selection.as_ref().map(copy), ..Self::default() }
    }
}

/// A root element takes its document with it.
fn copy_node(tree: &mut Tree, node: NodeId) -> NodeId {
    let owner = tree[node].owner();
    let Some(document) = owner.filter(|_| tree.root_element(node) == Some(node)) else {
        return tree.copy(node, owner, true);
    };
    let document = tree.copy(document, None, true);
    tree.root_element(document).unwrap_or(document)
}

impl Selection {
    pub fn of(object: &Object) -> Result<Self> {
        object.state::<State>()?.selection.clone().ok_or_else(|| error("SimpleXMLElement is not properly initialized"))
    }

    pub fn into_object(self, vm: &mut Vm) -> Result<Object> {
        let object = vm.instantiate(self.class)?;
        object.state_mut::<State>()?.selection = Some(self);
        Ok(object)
    }

    /// Keeps the filter and the class.
    pub fn at(&self, node: Handle, scope: Scope) -> Self {
        Self { node, scope, filter: self.filter.clone(), class: self.class }
    }

    /// The object for one node, or null.
    pub fn present(&self, vm: &mut Vm, node: Option<Handle>) -> Result<Value> {
        node.map_or(Ok(Value::NULL), |node| self.at(node, Scope::Itself).into_object(vm).map(Value::from))
    }

    pub fn is_of_attributes(&self) -> bool {
        matches!(self.scope, Scope::Attributes(_))
    }

    /// The members from `start` on.
    pub fn members_from<'a>(&'a self, tree: &'a Tree, start: Option<NodeId>) -> impl Iterator<Item = NodeId> + 'a {
        let name = if let Scope::Named(name) | Scope::Attributes(Some(name)) = &self.scope { Some(name) } else { None };
        tree.siblings_from(start).filter(move |&id| {
            let node = &tree[id];
            matches!(node.kind, Kind::Element | Kind::Attribute)
                && name.is_none_or(|name| node.name.is(name))
                && self.filter.passes(node)
        })
    }

    /// What `foreach` and `count()` see.
    pub fn members<'a>(&'a self, tree: &'a Tree) -> impl Iterator<Item = NodeId> + 'a {
        let node = &tree[self.node.id()];
        self.members_from(tree, if self.is_of_attributes() { node.first_attribute() } else { node.first_child() })
    }

    pub fn count(&self) -> usize {
        self.members(&self.node.tree.read()).count()
    }

    pub fn member(&self, index: usize) -> Option<Handle> {
        self.node.reach(|tree, _| self.members(tree).nth(index))
    }

    pub fn member_after(&self, member: &Handle) -> Option<Handle> {
        member.reach(|tree, id| self.members_from(tree, tree[id].next()).next())
    }

    /// `$object[index]`.
    pub fn nth(&self, index: i64) -> Option<Handle> {
        match self.scope {
            Scope::Itself => (index == 0).then(|| self.node.clone()),
            _ => self.member(usize::try_from(index).ok()?),
        }
    }

    /// The node that the object means where a single one is needed.
    pub fn first(&self) -> Option<Handle> {
        self.nth(0)
    }

    /// The element in which `->name` and `['name']` look.
    pub fn container(&self) -> Option<Handle> {
        if matches!(self.scope, Scope::Named(_)) { self.first() } else { Some(self.node.clone()) }
    }

    /// The text directly in the first node.
    pub fn text(&self) -> Str {
        self.first().map(|node| Str::new(&node.tree.read().own_text(node.id()))).unwrap_or_default()
    }
}
