//! `DOMDocument` and its properties. Most of its methods are in `factory`, `storage` and `validation`.

use howdah_ext_libxml::accessor::Accessor;
use howdah_vm::bytecode::Modifiers;
use howdah_vm::*;
use howdah_xml::encoding::Charset;
use howdah_xml::parse::Options;
use howdah_xml::tree::Document;
use howdah_xml::{Handle, Name};

use crate::factory::Factory;
use crate::implementation::non_empty;
use crate::list::ElementSearch;
use crate::neighbours::{CHILD_ELEMENT_COUNT, FIRST_ELEMENT_CHILD, LAST_ELEMENT_CHILD, ParentNode};
use crate::node_properties::bytes_of;
use crate::settings::Settings;
use crate::storage::Storage;
use crate::validation::Validation;
use crate::wrapper::{bind, node_of, relative};
use crate::xinclude::Inclusion;

pub const CLASSES: &[BuiltinClass] = &[DomDocument::CLASS];

/// A property that turns an option of the parser on or, with `false`, off.
macro_rules! option {
    ($name:literal, $option:ident, $when:literal) => {
        Accessor::writable(
            $name,
            |_, node| Ok((Settings::of(node).has(Options::$option) == $when).into()),
            |_, node, value| Ok(Settings::of(node).switch(Options::$option, value.to_bool() == $when)),
        )
    };
}

pub const ACCESSORS: &[Accessor<Handle>] = &[
    Accessor::new("doctype", |vm, node| relative(vm, node, |tree, id| tree.document_type(id))),
    Accessor::new("implementation", |vm, _| {
        let class = vm.class("DOMImplementation")?;
        vm.instantiate(class).map(Value::from)
    }),
    Accessor::new("documentElement", |vm, node| relative(vm, node, |tree, id| tree.root_element(id))),
    Accessor::new("actualEncoding", encoding).deprecated(),
    Accessor::writable("encoding", encoding, |_, node, name| {
        Charset::named(bytes_of(&name)).ok_or_else(|| value_error("Invalid document encoding"))?;
        edit(node, |document| document.encoding = Some(Name::new(bytes_of(&name))))
    }),
    Accessor::new("xmlEncoding", encoding),
    standalone("standalone"),
    standalone("xmlStandalone"),
    version("version"),
    version("xmlVersion"),
    Accessor::writable(
        "strictErrorChecking",
        |_, node| Ok(Settings::of(node).is_strict.get().into()),
        |_, node, value| Ok(Settings::of(node).is_strict.set(value.to_bool())),
    ),
    Accessor::writable(
        "documentURI",
        |_, node| inspect(node, |document| document.url.as_deref().into()),
        |_, node, url| edit(node, |document| document.url = Some(Name::new(bytes_of(&url)))),
    ),
    Accessor::new("config", |_, _| Ok(Value::NULL)).deprecated(),
    Accessor::writable(
        "formatOutput",
        |_, node| Ok(Settings::of(node).formats_output.get().into()),
        |_, node, value| Ok(Settings::of(node).formats_output.set(value.to_bool())),
    ),
    option!("validateOnParse", VALIDATE, true),
    option!("resolveExternals", DEFAULT_ATTRIBUTES, true),
    option!("preserveWhiteSpace", NO_BLANKS, false),
    option!("recover", RECOVER, true),
    option!("substituteEntities", SUBSTITUTE_ENTITIES, true),
    FIRST_ELEMENT_CHILD,
    LAST_ELEMENT_CHILD,
    CHILD_ELEMENT_COUNT,
];

fn inspect(node: &Handle, read: impl FnOnce(&Document) -> Value) -> Result<Value> {
    Ok(node.tree.read().document_of(node.id()).map(read).into())
}

pub fn edit(node: &Handle, change: impl FnMut(&mut Document)) -> Result<()> {
    Ok(node.tree.write().document_of_mut(node.id()).into_iter().for_each(change))
}

fn encoding(_: &mut Vm, node: &Handle) -> Result<Value> {
    inspect(node, |document| document.encoding.as_deref().into())
}

const fn standalone(name: &'static str) -> Accessor<Handle> {
    Accessor::writable(
        name,
        |_, node| inspect(node, |document| (document.standalone == Some(true)).into()),
        |_, node, value| edit(node, |document| document.standalone = value.as_bool()),
    )
}

const fn version(name: &'static str) -> Accessor<Handle> {
    Accessor::writable(
        name,
        |_, node| inspect(node, |document| document.version.as_deref().into()),
        |_, node, version| edit(node, |document| document.version = Some(Name::new(bytes_of(&version)))),
    )
}

pub fn create_document(vm: &mut Vm, document: Document) -> Handle {
    let tree = howdah_ext_libxml::tree(vm);
    let id = tree.write().create_document(document);
    tree.handle(id)
}

struct DomDocument;

#[php_class(
    "class DOMDocument extends DOMNode implements DOMParentNode {
        public ?DOMDocumentType $doctype;
        public DOMImplementation $implementation;
        public ?DOMElement $documentElement;
        public ?string $actualEncoding, $encoding, $xmlEncoding;
        public bool $standalone, $xmlStandalone;
        public ?string $version, $xmlVersion;
        public bool $strictErrorChecking;
        public ?string $documentURI;
        public mixed $config;
        public bool $formatOutput, $validateOnParse, $resolveExternals, $preserveWhiteSpace, $recover,
            $substituteEntities;
        public ?DOMElement $firstElementChild, $lastElementChild;
        public int $childElementCount;
    }",
    methods = Factory, methods = ElementSearch, methods = Storage, methods = Validation, methods = Inclusion,
    methods = ParentNode, tentative, virtual_properties
)]
impl DomDocument {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[default("1.0")] version: &[u8],
        #[default("")] encoding: &[u8],
    ) -> Result<()> {
        let mut document = Document::xml();
        (document.version, document.encoding) = (Some(Name::new(version)), non_empty(encoding));
        bind(this, create_document(vm, document))
    }

    #[php(returns = "?DOMElement")]
    fn get_element_by_id(vm: &mut Vm, this: &Object, element_id: &[u8]) -> Result<Value> {
        relative(vm, &node_of(this)?, |tree, id| tree.element_with_id(id, element_id))
    }

    fn normalize_document(this: &Object) -> Result<()> {
        node_of(this).map(|node| node.tree.write().normalize(node.id()))
    }

    #[php(returns = "true")]
    fn register_node_class(vm: &mut Vm, this: &Object, base_class: &Str, extended_class: Option<&Str>) -> Result<bool> {
        let base = vm.find_class(base_class)?.filter(|class| class.is_named("DOMNode"));
        let complaint = || format!("must be a class name derived from DOMNode, {base_class} given");
        let base = base.ok_or_else(|| argument_type_error(1, complaint()))?;
        let substitute = extended_class.map(|name| substitute_for(vm, base, name)).transpose()?;
        let settings = Settings::of(&node_of(this)?);
        settings.substitutes.borrow_mut().retain(|(other, _)| *other != base);
        settings.substitutes.borrow_mut().extend(substitute.map(|substitute| (base, substitute)));
        Ok(true)
    }
}

fn substitute_for(vm: &mut Vm, base: &Class, name: &Str) -> Result<&'static Class> {
    match vm.find_class(name)? {
        None => Err(argument_type_error(2, format!("must be a valid class name or null, {name} given"))),
        Some(class) if !class.is_a(base) => Err(argument_exception(
            "Error",
            2,
            format!("must be a class name derived from {base} or null, {class} given"),
        )),
        Some(class) if class.decl.modifiers.contains(Modifiers::ABSTRACT) => {
            Err(argument_error(2, "must not be an abstract class"))
        }
        Some(class) => Ok(class),
    }
}
