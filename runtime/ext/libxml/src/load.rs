//! From text to documents, with their problems reported.

use howdah_vm::*;
use howdah_xml::parse::{Options, Parsed, parse_document, parse_external_subset};
use howdah_xml::{Handle, Name, Problem, Tree, dtd, html, uri};

use crate::{Voice, files, report_parsing};

/// The `LIBXML_*` flags of the argument at `position`.
pub fn options(position: u32, flags: i64) -> Result<Options> {
    let flags = i32::try_from(flags).map_err(|_| argument_error(position, "is too large"))?;
    Ok(Options::from_bits_truncate(flags as u32))
}

fn build(
    vm: &mut Vm,
    options: Options,
    voice: Voice,
    parse: impl FnOnce(&mut Tree) -> Parsed,
) -> Result<Option<Handle>> {
    let tree = crate::tree(vm);
    let Parsed { root, problems } = parse(&mut tree.write());
    let document = root.map(|root| tree.handle(root));
    report_parsing(vm, problems, options, voice).map(|()| document)
}

pub fn xml(vm: &mut Vm, text: &[u8], url: Option<Name>, options: Options, voice: Voice) -> Result<Option<Handle>> {
    let document = build(vm, options, voice, |tree| parse_document(tree, text, options, url.clone()))?;
    if let Some(document) = document.as_ref().filter(|_| options.contains(Options::VALIDATE)) {
        let problems =
            validate(vm, document, options)?.into_iter().map(|problem| Problem { is_from_parser: true, ..problem });
        report_parsing(vm, problems, options, voice)?;
    }
    Ok(document)
}

pub fn html(vm: &mut Vm, text: &[u8], url: Option<Name>, options: Options) -> Result<Option<Handle>> {
    build(vm, options, Voice::Brief, |tree| html::parse(tree, text, options, url))
}

/// Checks a document against its DTD. This alone reads an external subset, and takes nothing from it into the document.
pub fn validate(vm: &mut Vm, document: &Handle, options: Options) -> Result<Vec<Problem>> {
    let mut declarations = document.tree.read().dtd(document.id()).cloned();
    if let Some(internal) = &declarations
        && let Some(system) = &internal.external.system
    {
        let url = uri::resolve(system, &document.tree.read().base_uri(document.id()).unwrap_or_default());
        let text = files::follow(vm, internal.external.public.as_deref(), &url, options)?;
        match text.map(|text| parse_external_subset(internal, &text, Name::new(url))) {
            Some(Ok(whole)) => declarations = Some(whole.into()),
            failure => {
                let mut problems = failure.and_then(Result::err).unwrap_or_default();
                problems.push(Problem::error(517, format!("Could not load the external subset \"{system}\"")));
                return Ok(problems);
            }
        }
    }
    Ok(dtd::validate(&document.tree.read(), document.id(), declarations.as_deref()))
}
