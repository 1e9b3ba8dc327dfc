//! XPointer, as XInclude uses it: a bare ID, or parts in the schemes `xmlns()`, `element()` and `xpointer()`.

use super::{Expression, Prefixes, Value};
use crate::{NodeId, SharedTree, Tree};

/// What the first part that selects anything selects.
pub fn resolve_pointer(tree: &SharedTree, document: NodeId, mut pointer: &[u8]) -> Vec<NodeId> {
    if !pointer.contains(&b'(') {
        return follow_children(&tree.read(), document, pointer).into_iter().collect();
    }
    let mut prefixes = Prefixes::default();
    while let Some((scheme, data)) = take_part(&mut pointer) {
        let mut selected = Vec::new();
        match (scheme, memchr::memchr(b'=', data)) {
            (b"xmlns", Some(sign)) => _ = prefixes.bind(data[..sign].trim_ascii(), data[sign + 1..].trim_ascii()),
            (b"element", _) => selected.extend(follow_children(&tree.read(), document, data)),
            (b"xpointer" | b"xpath1", _) => {
                let result = Expression::parse(data).and_then(|it| it.evaluate(tree, document.into(), &mut prefixes));
                if let Ok(Value::Nodes(items)) = result {
                    selected.extend(items.iter().filter(|item| !item.is_namespace()).map(|item| item.node));
                }
            }
            _ => {}
        }
        if !selected.is_empty() {
            return selected;
        }
    }
    Vec::new()
}

/// Splits off `scheme(data)`, in which parentheses are balanced.
fn take_part<'a>(pointer: &mut &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
    let (scheme, rest) = pointer.split_at(memchr::memchr(b'(', pointer)?);
    let mut depth = 0;
    let end = rest.iter().position(|&byte| {
        depth += i64::from(byte == b'(') - i64::from(byte == b')');
        depth == 0
    })?;
    *pointer = &rest[end + 1..];
    Some((scheme.trim_ascii(), &rest[1..end]))
}

/// `id/2/1`, or `/1/2` from the document.
fn follow_children(tree: &Tree, document: NodeId, path: &[u8]) -> Option<NodeId> {
    let mut steps = path.split(|&byte| byte == b'/');
    let start =
        steps.next().filter(|id| !id.is_empty()).map_or(Some(document), |id| tree.element_with_id(document, id))?;
    steps.try_fold(start, |parent, step| {
        tree.child_elements(parent).nth(std::str::from_utf8(step).ok()?.parse::<usize>().ok()?.checked_sub(1)?)
    })
}
