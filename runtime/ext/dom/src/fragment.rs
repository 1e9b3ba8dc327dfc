//! `DOMDocumentFragment`.

use howdah_ext_libxml::accessor::Accessor;
use howdah_ext_libxml::{Voice, report_parsing};
use howdah_vm::*;
use howdah_xml::parse::{Options, Parsed, parse_fragment};
use howdah_xml::{Handle, Kind, Name, Node};

use crate::insertion::{check_writable, insert};
use crate::neighbours::{CHILD_ELEMENT_COUNT, FIRST_ELEMENT_CHILD, LAST_ELEMENT_CHILD, ParentNode};
use crate::wrapper::{construct, node_of};

pub const CLASSES: &[BuiltinClass] = &[Fragment::CLASS];

pub const ACCESSORS: &[Accessor<Handle>] = &[FIRST_ELEMENT_CHILD, LAST_ELEMENT_CHILD, CHILD_ELEMENT_COUNT];

struct Fragment;

#[php_class(
    "class DOMDocumentFragment extends DOMNode implements DOMParentNode {
        public ?DOMElement $firstElementChild, $lastElementChild;
        public int $childElementCount;
    }",
    methods = ParentNode, tentative, virtual_properties
)]
impl Fragment {
    fn __construct(vm: &mut Vm, this: &Object) -> Result<()> {
        construct(vm, this, Node::named(Kind::Fragment, Name::default())).map(drop)
    }

    #[php(name = "appendXML")]
    fn append_xml(vm: &mut Vm, this: &Object, data: &[u8]) -> Result<bool> {
        let fragment = node_of(this)?;
        let mut tree = fragment.tree.write();
        let owner = tree[fragment.id()].owner();
        check_writable(&tree, fragment.id())?;
        let Parsed { root, problems } = parse_fragment(&mut tree, data, owner);
        if let Some(parsed) = root {
            insert(&mut tree, fragment.id(), parsed, None);
            tree.discard(parsed);
        }
        drop(tree);
        report_parsing(vm, problems, Options::empty(), Voice::Detailed).map(|()| root.is_some())
    }
}
