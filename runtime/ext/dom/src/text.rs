//! The nodes that hold text: `DOMCharacterData` with its subclasses, and `DOMProcessingInstruction`.

use std::ops::Range;

use howdah_ext_libxml::accessor::Accessor;
use howdah_vm::*;
use howdah_xml::name::{characters, is_blank};
use howdah_xml::{Handle, Kind, Node};

use crate::names::plain_node;
use crate::neighbours::{ChildNode, NEXT_ELEMENT_SIBLING, PREVIOUS_ELEMENT_SIBLING};
use crate::node_properties::{local_name, set_text_content, text_content};
use crate::refusal::{Refusal, settle};
use crate::wrapper::{construct, create, node_of, wrap};

pub const CLASSES: &[BuiltinClass] =
    &[CharacterData::CLASS, Text::CLASS, Comment::CLASS, CData::CLASS, Instruction::CLASS];

const DATA: Accessor<Handle> = Accessor::writable("data", text_content, set_text_content);

pub const CHARACTER_DATA_ACCESSORS: &[Accessor<Handle>] = &[
    DATA,
    Accessor::new("length", |_, node| Ok(characters(&node.node().data).count().into())),
    PREVIOUS_ELEMENT_SIBLING,
    NEXT_ELEMENT_SIBLING,
];
pub const TEXT_ACCESSORS: &[Accessor<Handle>] = &[Accessor::new("wholeText", whole_text)];
pub const INSTRUCTION_ACCESSORS: &[Accessor<Handle>] = &[Accessor::new("target", local_name), DATA];

fn whole_text(_: &mut Vm, node: &Handle) -> Result<Value> {
    let tree = node.tree.read();
    let first = tree.siblings_back_from(Some(node.id())).take_while(|&it| tree[it].kind.is_text()).last();
    let run = tree.siblings_from(first).take_while(|&it| tree[it].kind.is_text());
    Ok(run.flat_map(|it| &tree[it].data).copied().collect::<Vec<u8>>().into())
}

/// The bytes of up to `count` characters from `offset` on.
fn span(text: &[u8], offset: i64, count: i64) -> Option<Range<usize>> {
    let (offset, count) = (usize::try_from(offset).ok()?, usize::try_from(count).ok()?);
    let mut lengths = characters(text).map(<[u8]>::len);
    let start = (0..offset).map(|_| lengths.next()).sum::<Option<usize>>()?;
    Some(start..start + lengths.take(count).sum::<usize>())
}

fn checked_span(vm: &mut Vm, node: &Handle, offset: i64, count: i64) -> Result<Option<Range<usize>>> {
    let found = span(&node.node().data, offset, count);
    settle(vm, node, found.ok_or(Refusal::IndexSize))
}

struct CharacterData;

#[php_class(
    "class DOMCharacterData extends DOMNode implements DOMChildNode {
        public string $data;
        public int $length;
        public ?DOMElement $previousElementSibling, $nextElementSibling;
    }",
    methods = ChildNode, tentative, virtual_properties
)]
impl CharacterData {
    #[php(returns = "true")]
    fn append_data(this: &Object, data: &[u8]) -> Result<bool> {
        let node = node_of(this)?;
        node.tree.write()[node.id()].data.extend_from_slice(data);
        Ok(true)
    }

    #[php(returns = "")]
    fn substring_data(vm: &mut Vm, this: &Object, offset: i64, count: i64) -> Result<OrFalse<Str>> {
        let node = node_of(this)?;
        Ok(checked_span(vm, &node, offset, count)?.map(|span| Str::new(&node.node().data[span])).into())
    }

    fn insert_data(vm: &mut Vm, this: &Object, offset: i64, data: &[u8]) -> Result<bool> {
        Self::replace_data(vm, this, offset, 0, data)
    }

    fn delete_data(vm: &mut Vm, this: &Object, offset: i64, count: i64) -> Result<bool> {
        Self::replace_data(vm, this, offset, count, b"")
    }

    fn replace_data(vm: &mut Vm, this: &Object, offset: i64, count: i64, data: &[u8]) -> Result<bool> {
        let node = node_of(this)?;
        let Some(span) = checked_span(vm, &node, offset, count)? else { return Ok(false) };
        node.tree.write()[node.id()].data.splice(span, data.iter().copied());
        Ok(true)
    }
}

struct Text;

#[php_class("class DOMText extends DOMCharacterData { public string $wholeText; }", tentative, virtual_properties)]
impl Text {
    fn __construct(vm: &mut Vm, this: &Object, #[default("")] data: &[u8]) -> Result<()> {
        construct(vm, this, Node::holding(Kind::Text, data)).map(drop)
    }

    fn is_whitespace_in_element_content(this: &Object) -> Result<bool> {
        Ok(is_blank(&node_of(this)?.node().data))
    }

    fn is_element_content_whitespace(this: &Object) -> Result<bool> {
        Self::is_whitespace_in_element_content(this)
    }

    #[php(returns = "")]
    fn split_text(vm: &mut Vm, this: &Object, offset: i64) -> Result<OrFalse<Object>> {
        let node = node_of(this)?;
        if offset < 0 {
            return Err(argument_error(1, "must be greater than or equal to 0"));
        }
        let Some(Range { start, .. }) = span(&node.node().data, offset, 0) else { return Ok(OrFalse::FALSE) };
        let rest = node.tree.write()[node.id()].data.split_off(start);
        let (sequel, parent, next) =
            (create(&node, Node::holding(Kind::Text, rest)), node.node().parent(), node.node().next());
        parent.into_iter().for_each(|parent| node.tree.write().insert(parent, sequel.id(), next));
        wrap(vm, sequel).map(OrFalse::some)
    }
}

struct Comment;

#[php_class("class DOMComment extends DOMCharacterData")]
impl Comment {
    fn __construct(vm: &mut Vm, this: &Object, #[default("")] data: &[u8]) -> Result<()> {
        construct(vm, this, Node::holding(Kind::Comment, data)).map(drop)
    }
}

struct CData;

#[php_class("class DOMCdataSection extends DOMText")]
impl CData {
    fn __construct(vm: &mut Vm, this: &Object, data: &[u8]) -> Result<()> {
        construct(vm, this, Node::holding(Kind::CData, data)).map(drop)
    }
}

struct Instruction;

#[php_class("class DOMProcessingInstruction extends DOMNode { public string $target, $data; }", virtual_properties)]
impl Instruction {
    fn __construct(vm: &mut Vm, this: &Object, name: &[u8], #[default("")] value: &[u8]) -> Result<()> {
        construct(vm, this, plain_node(Kind::Instruction, name)?.with_data(value)).map(drop)
    }
}
