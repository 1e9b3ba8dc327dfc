//! `DOMAttr`.

use howdah_ext_libxml::accessor::Accessor;
use howdah_vm::*;
use howdah_xml::{Handle, Kind};

use crate::names::plain_node;
use crate::node_properties::{local_name, parent, set_node_value, text_content};
use crate::wrapper::{construct, node_of};

pub const CLASSES: &[BuiltinClass] = &[Attribute::CLASS];

pub const SCHEMA_TYPE_INFO: Accessor<Handle> = Accessor::new("schemaTypeInfo", |_, _| Ok(Value::NULL));

pub const ACCESSORS: &[Accessor<Handle>] = &[
    Accessor::new("name", local_name),
    Accessor::new("specified", |_, _| Ok(true.into())),
    Accessor::writable("value", text_content, set_node_value),
    Accessor::new("ownerElement", parent),
    SCHEMA_TYPE_INFO,
];

struct Attribute;

#[php_class(
    "class DOMAttr extends DOMNode {
        public string $name;
        public bool $specified;
        public string $value;
        public ?DOMElement $ownerElement;
        public mixed $schemaTypeInfo;
    }",
    tentative,
    virtual_properties
)]
impl Attribute {
    fn __construct(vm: &mut Vm, this: &Object, name: &[u8], #[default("")] value: &[u8]) -> Result<()> {
        construct(vm, this, plain_node(Kind::Attribute, name)?.with_data(value)).map(drop)
    }

    fn is_id(this: &Object) -> Result<bool> {
        Ok(node_of(this)?.node().is_id())
    }
}
