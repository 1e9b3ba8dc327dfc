//! Validates the attributes of an element.

use super::INSTANCE_NAMESPACE;
use super::component::{Attribute, Key, Processing, Type};
use super::simple::Complaint;
use super::validate::{DefaultAttribute, Validator};
use crate::{Name, NodeId};

impl Validator<'_> {
    /// Bad values are reported first, and then what should or should not be there.
    pub(super) fn check_attributes(&mut self, element: NodeId, of_type: &Type) {
        let (tree, set) = (self.tree, &of_type.attributes);
        let mut later: Vec<(NodeId, Complaint)> = Vec::new();
        for id in tree.attributes(element) {
            let (node, key) = (&tree[id], Key::of(&tree[id]));
            let is_instruction = key.uri.is(INSTANCE_NAMESPACE)
                && matches!(key.name.as_bytes(), b"type" | b"nil" | b"schemaLocation" | b"noNamespaceSchemaLocation");
            let processing =
                set.wildcard.as_ref().filter(|wildcard| wildcard.allows(node.uri())).map(|it| it.processing);
            let global = || {
                self.schema.global_attributes.get(&key).filter(|_| processing.is_some_and(|it| it != Processing::Skip))
            };
            let complaint = match (set.uses.iter().find(|declared| declared.key == key).or_else(global), processing) {
                _ if is_instruction => None,
                (Some(declared), _) => self.check_attribute(id, declared),
                (None, Some(Processing::Lax | Processing::Skip)) => None,
                (None, Some(Processing::Strict)) => Some((
                    1878,
                    "No matching global attribute declaration available, but demanded by the strict wildcard."
                        .to_owned(),
                )),
                (None, None) => {
                    let code = if of_type.is_simple { 1827 } else { 1866 + u32::from(set.wildcard.is_some()) };
                    Some((code, format!("The attribute '{key}' is not allowed.")))
                }
            };
            later.extend(complaint.map(|complaint| (id, complaint)));
        }
        for Attribute { key, is_required, preset, .. } in set.uses.iter().map(|it| &**it) {
            match preset {
                _ if !*is_required && preset.is_none() || tree.attribute(element, &key.uri, &key.name).is_some() => {}
                Some(preset) if !is_required => {
                    let (uri, name, value) = (key.uri.clone(), key.name.clone(), preset.text.clone());
                    self.outcome.defaults.push(DefaultAttribute { element, uri, name, value });
                }
                _ => later.push((element, (1868, format!("The attribute '{key}' is required but missing.")))),
            }
        }
        later.into_iter().for_each(|(node, (code, complaint))| self.report(node, code, complaint));
    }

    fn check_attribute(&mut self, id: NodeId, declared: &Attribute) -> Option<Complaint> {
        let text = Name::new(self.tree.value(id));
        let actual = self.check_value(id, &declared.declared_type, &text)?;
        let fixed = &declared.preset.as_ref().filter(|preset| preset.is_fixed)?.text;
        let differs = !declared.declared_type.check(fixed).is_ok_and(|fixed| fixed.equals(&actual));
        differs.then(|| (1874, format!("The value '{text}' does not match the fixed value constraint '{fixed}'.")))
    }
}
