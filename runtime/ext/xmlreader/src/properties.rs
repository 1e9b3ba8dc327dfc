//! The properties of `XMLReader`.

use howdah_ext_libxml::accessor::{Accessor, Accessors};
use howdah_vm::*;
use howdah_xml::name::XML_NAMESPACE;

use crate::cursor::Position;
use crate::reader::Reader;
use crate::view::Sight;

pub struct Status {
    is_open: bool,
    position: Option<Position>,
}

impl Status {
    /// The default where there is no node.
    fn ask<T: Default + Into<Value>>(&self, question: impl FnOnce(&Position) -> T) -> Result<Value> {
        Ok(self.position.as_ref().map(question).unwrap_or_default().into())
    }

    fn look<T: Default + Into<Value>>(&self, question: impl FnOnce(Sight) -> T) -> Result<Value> {
        self.ask(|position| question(position.sight()))
    }

    fn ask_once_read(&self, question: impl FnOnce(&Position) -> bool) -> Result<Value> {
        if self.is_open && self.position.is_none() {
            return Err(error("Failed to read property because no XML data has been read yet"));
        }
        self.ask(question)
    }
}

const ACCESSORS: &[Accessor<Status>] = &[
    Accessor::new("attributeCount", |_, it| {
        it.ask(|at| if at.is_end_tag || at.attribute.is_some() { 0 } else { at.attribute_count() })
    }),
    Accessor::new("baseURI", |_, it| it.ask(|at| at.node.tree.read().base_uri(at.node.id()).unwrap_or_default())),
    Accessor::new("depth", |_, it| it.ask(|at| at.depth + usize::from(at.attribute.is_some()))),
    Accessor::new("hasAttributes", |_, it| it.ask(|at| at.attribute.is_none() && at.attribute_count() > 0)),
    Accessor::new("hasValue", |_, it| it.look(|sight| sight.value.is_some())),
    Accessor::new("isDefault", |_, _| Ok(Value::FALSE)),
    Accessor::new("isEmptyElement", |_, it| it.ask_once_read(|at| at.attribute.is_none() && at.node.node().is_bare)),
    Accessor::new("localName", |_, it| it.look(|sight| Str::new(&sight.local_name))),
    Accessor::new("name", |_, it| it.look(|sight| sight.name())),
    Accessor::new("namespaceURI", |_, it| it.look(|sight| Str::new(sight.uri()))),
    Accessor::new("nodeType", |_, it| it.ask(Position::node_type)),
    Accessor::new("prefix", |_, it| it.look(|sight| Str::new(sight.prefix()))),
    Accessor::new("value", |_, it| it.look(|sight| sight.value.unwrap_or_default())),
    Accessor::new("xmlLang", |_, it| it.ask(language)),
];

fn language(position: &Position) -> Str {
    let tree = position.node.tree.read();
    let language = tree.lineage(position.node.id()).find_map(|node| tree.attribute_value(node, XML_NAMESPACE, "lang"));
    Str::new(&language.unwrap_or_default())
}

impl Accessors for Reader {
    type Subject = Status;

    fn subject(object: &Object) -> Result<Status> {
        let Self(cursor) = &*object.state::<Self>()?;
        Ok(Status { is_open: cursor.is_some(), position: cursor.as_ref().and_then(|cursor| cursor.position.clone()) })
    }

    fn declared_by(_: &Class) -> &'static [Accessor<Status>] {
        ACCESSORS
    }
}
