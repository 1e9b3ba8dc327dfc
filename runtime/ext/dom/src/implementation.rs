//! `DOMImplementation`.

use std::rc::Rc;

use howdah_ext_libxml::require_text;
use howdah_vm::*;
use howdah_xml::dtd::{Dtd, ExternalId};
use howdah_xml::name::split;
use howdah_xml::tree::Document;
use howdah_xml::{Name, Node};

use crate::document::create_document;
use crate::names::namespaced_element;
use crate::refusal::Refusal;
use crate::wrapper::{create_unowned, node_of, wrap};

pub const CLASSES: &[BuiltinClass] = &[Implementation::CLASS];

pub fn has_feature(feature: &[u8], version: &[u8]) -> bool {
    matches!((&feature.to_ascii_lowercase()[..], version), (b"xml", b"" | b"1.0" | b"2.0") | (b"core", b"1.0"))
}

pub fn non_empty(text: &[u8]) -> Option<Name> {
    (!text.is_empty()).then(|| Name::new(text))
}

struct Implementation;

#[php_class("class DOMImplementation", tentative)]
impl Implementation {
    fn has_feature(_this: &Object, feature: &[u8], version: &[u8]) -> bool {
        has_feature(feature, version)
    }

    #[php(returns = "")]
    fn create_document_type(
        vm: &mut Vm,
        _this: &Object,
        qualified_name: &[u8],
        #[default("")] public_id: &[u8],
        #[default("")] system_id: &[u8],
    ) -> Result<Object> {
        require_text(1, qualified_name)?;
        let external = ExternalId { public: non_empty(public_id), system: non_empty(system_id) };
        let node = create_unowned(vm, Node::document_type(Rc::new(Dtd::new(Name::new(qualified_name), external))));
        wrap(vm, node)
    }

    #[php(returns = "DOMDocument")]
    fn create_document(
        vm: &mut Vm,
        _this: &Object,
        #[default(null)] namespace: Option<&[u8]>,
        #[default("")] qualified_name: &[u8],
        #[ty("?DOMDocumentType")]
        #[default(null)]
        doctype: Option<&Object>,
    ) -> Result<Object> {
        let doctype = doctype.map(node_of).transpose()?;
        Refusal::WrongDocument.unless(doctype.as_ref().is_none_or(|doctype| doctype.node().owner().is_none()))?;
        let uri = namespace.filter(|uri| !uri.is_empty());
        let name = if uri.is_some() { qualified_name } else { split(qualified_name).1 };
        let root = (!name.is_empty()).then(|| namespaced_element(uri, name)).transpose()?;
        let document = create_document(vm, Document::xml());
        doctype.iter().for_each(|doctype| document.tree.write().insert(document.id(), doctype.id(), None));
        root.map(|root| document.tree.write().add(document.id(), root));
        wrap(vm, document)
    }
}
