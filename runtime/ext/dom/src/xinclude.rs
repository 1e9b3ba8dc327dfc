//! `DOMDocument::xinclude()`: replaces each `xi:include` with the document, nodes or text that it names.

use howdah_ext_libxml::{Voice, files, load, report};
use howdah_vm::*;
use howdah_xml::encoding::Charset;
use howdah_xml::name::XML_NAMESPACE;
use howdah_xml::parse::Options;
use howdah_xml::{Handle, Kind, Name, Namespace, Node, NodeId, Problem, Tree, uri, xpath};

use crate::wrapper::{create, node_of};

const NAMESPACES: [&[u8]; 2] = [b"http://www.w3.org/2001/XInclude", b"http://www.w3.org/2003/XInclude"];
const MAX_DEPTH: usize = 40;
/// Documents that include one another several times over could otherwise grow without bound.
const MAX_INCLUSIONS: usize = 10_000;

pub struct Inclusion;

#[php_methods]
impl Inclusion {
    /// The number of substitutions, or -1 if one has failed.
    fn xinclude(vm: &mut Vm, this: &Object, #[default(0)] options: i64) -> Result<OrFalse<i64>> {
        let mut includer =
            Includer { vm, options: load::options(1, options)?, open: Vec::new(), total: 0, has_failed: false };
        let count = includer.expand(&node_of(this)?)? as i64;
        Ok(OrFalse(if includer.has_failed { Some(-1) } else { Some(count).filter(|&count| count > 0) }))
    }
}

fn is_named(tree: &Tree, node: NodeId, name: &str) -> bool {
    tree[node].is_element() && tree[node].name.is(name) && NAMESPACES.contains(&tree[node].uri())
}

fn attribute(element: &Handle, name: &str) -> Option<Name> {
    element.tree.read().attribute_value(element.id(), "", name).map(Name::new)
}

fn handles(beside: &Handle, find: impl FnOnce(&Tree) -> Vec<NodeId>) -> Vec<Handle> {
    let found = find(&beside.tree.read());
    found.into_iter().map(|id| beside.tree.handle(id)).collect()
}

struct Includer<'a> {
    vm: &'a mut Vm,
    options: Options,
    /// The addresses of the documents that are being included.
    open: Vec<Name>,
    total: usize,
    has_failed: bool,
}

impl Includer<'_> {
    fn fail(&mut self, code: u32, message: String) -> Result<()> {
        self.has_failed = true;
        report(self.vm, [Problem::error(code, message)])
    }

    fn expand(&mut self, root: &Handle) -> Result<usize> {
        let mut count = 0;
        let mut pending =
            handles(root, |tree| tree.descendants(root.id()).filter(|&it| is_named(tree, it, "include")).collect());
        pending.reverse();
        while let Some(include) = pending.pop() {
            // One in a fallback that was not needed has left the document by now.
            if root.tree.read().contains(root.id(), include.id())
                && let Some(content) = self.content_of(&include)?
            {
                let mut tree = root.tree.write();
                let Some(parent) = tree[include.id()].parent() else { continue };
                for node in content.iter().map(Handle::id) {
                    if !tree.contains(node, parent) {
                        tree.insert(parent, node, Some(include.id()));
                    }
                }
                tree.detach(include.id());
                count += 1;
            }
        }
        Ok(count)
    }

    fn content_of(&mut self, include: &Handle) -> Result<Option<Vec<Handle>>> {
        let href = attribute(include, "href").unwrap_or_default();
        let url = Name::new(uri::resolve(&href, &include.tree.read().base_uri(include.id()).unwrap_or_default()));
        self.total += 1;
        if self.open.contains(&url) || self.open.len() == MAX_DEPTH || self.total > MAX_INCLUSIONS {
            return self.fail(1600, format!("detected a recursion in {url}")).map(|()| None);
        }
        let content = match attribute(include, "parse").as_deref() {
            None | Some(b"xml") => self.nodes(include, &href, &url)?,
            Some(b"text") => self.text(include, &url)?.map(|text| vec![text]),
            Some(other) => return self.fail(1601, format!("invalid value {} for 'parse'", show(other))).map(|()| None),
        };
        match (content, include.reach(|tree, id| tree.children(id).find(|&it| is_named(tree, it, "fallback")))) {
            (Some(content), _) => Ok(Some(content)),
            (None, Some(fallback)) => Ok(Some(handles(include, |tree| tree.children(fallback.id()).collect()))),
            (None, None) => self.fail(1604, format!("could not load {url}, and no fallback was found")).map(|()| None),
        }
    }

    fn text(&mut self, include: &Handle, url: &Name) -> Result<Option<Handle>> {
        let charset = Charset::named(attribute(include, "encoding").as_deref().unwrap_or(b"UTF-8"));
        let (bytes, mut text) = (files::follow(self.vm, None, url, self.options)?, Vec::new());
        let is_decoded = charset.zip(bytes).is_some_and(|(charset, bytes)| charset.decode(&bytes, &mut text));
        Ok(is_decoded.then(|| create(include, Node::holding(Kind::Text, text))))
    }

    fn nodes(&mut self, include: &Handle, href: &[u8], url: &Name) -> Result<Option<Vec<Handle>>> {
        let source = if href.is_empty() { include.reach(|tree, id| tree[id].owner()) } else { self.load(url)? };
        let Some(source) = source else { return Ok(None) };
        let selected = match attribute(include, "xpointer") {
            Some(pointer) => xpath::resolve_pointer(&source.tree, source.id(), &pointer),
            None if href.is_empty() => Vec::new(),
            None => source.tree.read().children(source.id()).collect(),
        };
        let is_content = |&id: &NodeId| {
            !matches!(source.tree.read()[id].kind, Kind::Attribute | Kind::Document | Kind::DocumentType)
        };
        let copy = |original: NodeId| {
            include.make(|tree, id| {
                let copy = tree.copy(original, tree[id].owner(), true);
                if tree[copy].is_element()
                    && href.contains(&b'/')
                    && tree.attribute(copy, XML_NAMESPACE, "base").is_none()
                {
                    tree.set_attribute(copy, Some(Namespace::xml()), b"base", href);
                }
                copy
            })
        };
        Ok(Some(selected.into_iter().filter(is_content).map(copy).collect::<Vec<_>>())
            .filter(|copies| !copies.is_empty()))
    }

    fn load(&mut self, url: &Name) -> Result<Option<Handle>> {
        let Some(text) = files::follow(self.vm, None, url, self.options)? else { return Ok(None) };
        let Some(document) = load::xml(self.vm, &text, Some(url.clone()), self.options, Voice::Detailed)? else {
            return Ok(None);
        };
        self.open.push(url.clone());
        self.expand(&document)?;
        self.open.pop();
        Ok(Some(document))
    }
}
