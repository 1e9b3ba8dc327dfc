//! `DOMParentNode` and `DOMChildNode`: methods that insert any number of nodes and strings.

use howdah_ext_libxml::accessor::Accessor;
use howdah_vm::*;
use howdah_xml::{Handle, Kind, Name, Node, NodeId, Tree};

use crate::insertion::{check_hierarchy, check_writable, insert};
use crate::refusal::{Attempt, Refusal, settle};
use crate::wrapper::{Wrapper, create, node_of, relative};

pub const CLASSES: &[BuiltinClass] = &[
    BuiltinClass::declared(
        "DOMParentNode",
        "interface DOMParentNode {
            function append(...$nodes): void;
            function prepend(...$nodes): void;
            function replaceChildren(...$nodes): void;
        }",
    ),
    BuiltinClass::declared(
        "DOMChildNode",
        "interface DOMChildNode {
            function remove(): void;
            function before(...$nodes): void;
            function after(...$nodes): void;
            function replaceWith(...$nodes): void;
        }",
    ),
];

pub const FIRST_ELEMENT_CHILD: Accessor<Handle> =
    Accessor::new("firstElementChild", |vm, node| relative(vm, node, |tree, id| tree.child_elements(id).next()));
pub const LAST_ELEMENT_CHILD: Accessor<Handle> = Accessor::new("lastElementChild", |vm, node| {
    relative(vm, node, |tree, id| element_back_from(tree, tree[id].last_child()))
});
pub const CHILD_ELEMENT_COUNT: Accessor<Handle> =
    Accessor::new("childElementCount", |_, node| Ok(node.tree.read().child_elements(node.id()).count().into()));
pub const PREVIOUS_ELEMENT_SIBLING: Accessor<Handle> = Accessor::new("previousElementSibling", |vm, node| {
    relative(vm, node, |tree, id| element_back_from(tree, tree[id].previous()))
});
pub const NEXT_ELEMENT_SIBLING: Accessor<Handle> = Accessor::new("nextElementSibling", |vm, node| {
    relative(vm, node, |tree, id| tree.siblings_from(tree[id].next()).find(|&it| tree[it].is_element()))
});

fn element_back_from(tree: &Tree, last: Option<NodeId>) -> Option<NodeId> {
    tree.siblings_back_from(last).find(|&it| tree[it].is_element())
}

/// The arguments as nodes, in the document of `beside` if they are strings.
fn nodes_of(beside: &Handle, arguments: &[Value]) -> Result<Vec<Handle>> {
    let convert = |(argument, position): (&Value, u32)| match argument.view() {
        View::String(text) => Ok(create(beside, Node::holding(Kind::Text, text.as_bytes()))),
        View::Object(object) if object.state_cell::<Wrapper>().is_some() => node_of(object),
        _ => Err(argument_type_error(
            position,
            format!("must be of type DOMNode|string, {} given", argument.type_name()),
        )),
    };
    arguments.iter().zip(1..).map(convert).collect()
}

fn check_all(tree: &Tree, parent: NodeId, nodes: &[Handle]) -> Attempt<()> {
    nodes.iter().map(Handle::id).try_for_each(|node| {
        Refusal::WrongDocument.unless(tree[node].owner() == tree[parent].owner())?;
        Refusal::Hierarchy.unless(tree[node].kind != Kind::Attribute)?;
        check_hierarchy(tree, parent, node)
    })
}

/// Takes the nodes from wherever they are, and puts them below `parent`, before what `make_room` then returns.
fn place(
    vm: &mut Vm,
    parent: &Handle,
    nodes: &[Handle],
    make_room: impl FnOnce(&mut Tree) -> Option<NodeId>,
) -> Result<()> {
    let verdict = check_all(&parent.tree.read(), parent.id(), nodes);
    if settle(vm, parent, verdict)?.is_some() {
        let (gathered, mut tree) = (create(parent, Node::named(Kind::Fragment, Name::default())), parent.tree.write());
        for node in nodes.iter().map(Handle::id) {
            let members = if tree[node].kind == Kind::Fragment { tree.children(node).collect() } else { vec![node] };
            members.into_iter().for_each(|member| tree.insert(gathered.id(), member, None));
        }
        let next = make_room(&mut tree);
        insert(&mut tree, parent.id(), gathered.id(), next);
    }
    Ok(())
}

pub struct ParentNode;

#[php_methods]
impl ParentNode {
    #[php(firm)]
    fn append(vm: &mut Vm, this: &Object, #[ty("")] nodes: &[Value]) -> Result<()> {
        let parent = node_of(this)?;
        place(vm, &parent, &nodes_of(&parent, nodes)?, |_| None)
    }

    #[php(firm)]
    fn prepend(vm: &mut Vm, this: &Object, #[ty("")] nodes: &[Value]) -> Result<()> {
        let parent = node_of(this)?;
        place(vm, &parent, &nodes_of(&parent, nodes)?, |tree| tree[parent.id()].first_child())
    }

    #[php(firm)]
    fn replace_children(vm: &mut Vm, this: &Object, #[ty("")] nodes: &[Value]) -> Result<()> {
        let parent = node_of(this)?;
        place(vm, &parent, &nodes_of(&parent, nodes)?, |tree| {
            tree.remove_children(parent.id());
            None
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Before,
    After,
    Instead,
}

fn place_beside(vm: &mut Vm, this: &Object, arguments: &[Value], side: Side) -> Result<()> {
    let node = node_of(this)?;
    let nodes = nodes_of(&node, arguments)?;
    let Some(parent) = node.reach(|tree, id| tree[id].parent()) else { return Ok(()) };
    // The place is marked by the nearest sibling that is not itself about to move.
    let stays = |sibling: &NodeId| nodes.iter().all(|moved| moved.id() != *sibling);
    let mark = node.reach(|tree, id| match side {
        Side::Before => tree.siblings_back_from(tree[id].previous()).find(stays),
        Side::After | Side::Instead => tree.siblings_from(tree[id].next()).find(stays),
    });
    place(vm, &parent, &nodes, |tree| {
        if side == Side::Instead && tree[node.id()].parent() == Some(parent.id()) {
            tree.detach(node.id());
        }
        match (side, mark.as_ref().map(Handle::id)) {
            (Side::Before, Some(previous)) => tree[previous].next(),
            (Side::Before, None) => tree[parent.id()].first_child(),
            (_, next) => next,
        }
    })
}

pub struct ChildNode;

#[php_methods]
impl ChildNode {
    #[php(firm)]
    fn remove(vm: &mut Vm, this: &Object) -> Result<()> {
        let node = node_of(this)?;
        let parent = node.node().parent().ok_or(Refusal::NotFound);
        let verdict = check_writable(&node.tree.read(), node.id()).and(parent);
        Ok(settle(vm, &node, verdict)?.into_iter().for_each(|_| node.tree.write().detach(node.id())))
    }

    #[php(firm)]
    fn before(vm: &mut Vm, this: &Object, #[ty("")] nodes: &[Value]) -> Result<()> {
        place_beside(vm, this, nodes, Side::Before)
    }

    #[php(firm)]
    fn after(vm: &mut Vm, this: &Object, #[ty("")] nodes: &[Value]) -> Result<()> {
        place_beside(vm, this, nodes, Side::After)
    }

    #[php(firm)]
    fn replace_with(vm: &mut Vm, this: &Object, #[ty("")] nodes: &[Value]) -> Result<()> {
        place_beside(vm, this, nodes, Side::Instead)
    }
}
