//! The methods by which a `DOMDocument` is loaded and saved.

use howdah_ext_libxml::constants::{LIBXML_NOEMPTYTAG, LIBXML_NOXMLDECL};
use howdah_ext_libxml::{Voice, files, load, require_text};
use howdah_ext_standard_io::PathName;
use howdah_vm::*;
use howdah_xml::serialize::xml::Style;
use howdah_xml::serialize::{html, xml};
use howdah_xml::{Handle, Name};

use crate::document::edit;
use crate::refusal::{Refusal, settle};
use crate::settings::Settings;
use crate::wrapper::{bind, node_of, try_node_of};

pub struct Storage;

#[php_methods]
impl Storage {
    fn load(vm: &mut Vm, this: &Object, filename: PathName<'_>, #[default(0)] options: i64) -> Result<bool> {
        require_text(1, &filename)?;
        let url = files::absolute(vm, &filename);
        files::read(vm, None, &url)?.map_or(Ok(false), |text| load_xml(vm, this, &text, Some(url), options))
    }

    #[php(name = "loadXML")]
    fn load_xml(vm: &mut Vm, this: &Object, source: &[u8], #[default(0)] options: i64) -> Result<bool> {
        require_text(1, source)?;
        load_xml(vm, this, source, None, options)
    }

    fn save(vm: &mut Vm, this: &Object, filename: PathName<'_>, #[default(0)] options: i64) -> Result<OrFalse<usize>> {
        require_text(1, &filename)?;
        let text = Self::save_xml(vm, this, None, options & LIBXML_NOEMPTYTAG)?.0;
        text.map_or(Ok(None), |text| files::write(vm, &filename, &text)).map(OrFalse)
    }

    #[php(name = "loadHTML")]
    fn load_html(vm: &mut Vm, this: &Object, source: &[u8], #[default(0)] options: i64) -> Result<bool> {
        require_text(1, source)?;
        take_over(this, load::html(vm, source, None, load::options(2, options)?)?)
    }

    #[php(name = "loadHTMLFile")]
    fn load_html_file(vm: &mut Vm, this: &Object, filename: PathName<'_>, #[default(0)] options: i64) -> Result<bool> {
        require_text(1, &filename)?;
        let Some(text) = files::read(vm, None, &filename)? else { return Ok(false) };
        take_over(this, load::html(vm, &text, Some(Name::new(&*filename)), load::options(2, options)?)?)
    }

    #[php(name = "saveHTML")]
    fn save_html(
        vm: &mut Vm,
        this: &Object,
        #[ty("?DOMNode")]
        #[default(null)]
        node: Option<&Object>,
    ) -> Result<OrFalse<Vec<u8>>> {
        let document = node_of(this)?;
        let formats = Settings::of(&document).formats_output.get();
        Ok(OrFalse(match node {
            Some(node) => own_node(vm, &document, node)?.map(|node| html::node(&node.tree.read(), node.id(), formats)),
            None => Some(html::document(&document.tree.read(), document.id(), formats)),
        }))
    }

    #[php(name = "saveHTMLFile")]
    fn save_html_file(vm: &mut Vm, this: &Object, filename: PathName<'_>) -> Result<OrFalse<usize>> {
        require_text(1, &filename)?;
        let text = Self::save_html(vm, this, None)?.0;
        text.map_or(Ok(None), |text| files::write(vm, &filename, &text)).map(OrFalse)
    }

    #[php(name = "saveXML")]
    fn save_xml(
        vm: &mut Vm,
        this: &Object,
        #[ty("?DOMNode")]
        #[default(null)]
        node: Option<&Object>,
        #[default(0)] options: i64,
    ) -> Result<OrFalse<Vec<u8>>> {
        let document = node_of(this)?;
        let style = Style {
            indents: Settings::of(&document).formats_output.get(),
            writes_end_tags: options & LIBXML_NOEMPTYTAG != 0,
            omits_declaration: options & LIBXML_NOXMLDECL != 0,
        };
        if let Some(node) = node {
            return Ok(own_node(vm, &document, node)?
                .map(|node| xml::node(&node.tree.read(), node.id(), style))
                .into());
        }
        let text = xml::document(&document.tree.read(), document.id(), style);
        if text.is_none() {
            vm.function_warning("Could not save document")?;
        }
        Ok(text.into())
    }
}

fn own_node(vm: &mut Vm, document: &Handle, object: &Object) -> Result<Option<Handle>> {
    let node = node_of(object)?;
    let verdict = Refusal::WrongDocument.unless(node.node().owner() == Some(document.id()));
    settle(vm, document, verdict.map(|()| node))
}

fn load_xml(vm: &mut Vm, this: &Object, text: &[u8], url: Option<Name>, flags: i64) -> Result<bool> {
    let standing = try_node_of(this).map(|document| Settings::of(&document).options.get()).unwrap_or_default();
    let loaded = load::xml(vm, text, url, load::options(2, flags)? | standing, Voice::Brief)?;
    if let Some(loaded) = &loaded {
        edit(loaded, |document| _ = document.url.get_or_insert_with(|| files::current_directory(vm)))?;
    }
    take_over(this, loaded)
}

/// The object gets a new document with the old settings. The old document lives on for as long as its nodes are used.
fn take_over(this: &Object, loaded: Option<Handle>) -> Result<bool> {
    let Some(loaded) = loaded else { return Ok(false) };
    try_node_of(this).inspect(|former| Settings::copy(former, &loaded));
    bind(this, loaded).map(|()| true)
}
