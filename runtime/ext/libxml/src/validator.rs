//! Schemas in either language.

use howdah_vm::*;
use howdah_xml::parse::Options;
use howdah_xml::relax_ng::Grammar;
use howdah_xml::schema::{Outcome, Schema};
use howdah_xml::{Handle, Name, Problem};

use crate::{Voice, files, report, report_parsing, require_text};

/// The first argument of a method that takes a schema.
#[derive(Clone, Copy)]
pub enum Given<'a> {
    File(&'a [u8]),
    Text(&'a [u8]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    XmlSchema,
    RelaxNg,
}

pub enum Validator {
    XmlSchema(Schema),
    RelaxNg(Grammar),
}

impl Language {
    /// Problems are reported.
    pub fn load(self, vm: &mut Vm, given: Given<'_>) -> Result<Option<Validator>> {
        match given {
            Given::File(path) => require_text(1, path).and_then(|()| self.compile_file(vm, path)),
            Given::Text(text) => require_text(1, text).and_then(|()| self.compile(vm, text, None)),
        }
    }

    fn compile(self, vm: &mut Vm, text: &[u8], url: Option<Name>) -> Result<Option<Validator>> {
        let mut interruption = Ok(());
        let mut load = |url: &[u8]| {
            interruption.as_ref().ok()?;
            files::read(vm, None, url).map_err(|thrown| interruption = Err(thrown)).ok()?.map(|text| text.to_vec())
        };
        let mut problems = Vec::new();
        let validator = match self {
            Self::XmlSchema => Schema::compile(text, url, &mut load, &mut problems).map(Validator::XmlSchema),
            Self::RelaxNg => Grammar::compile(text, url, &mut load, &mut problems).map(Validator::RelaxNg),
        };
        interruption?;
        report_parsing(vm, problems, Options::empty(), Voice::Detailed).map(|()| validator)
    }

    fn compile_file(self, vm: &mut Vm, path: &[u8]) -> Result<Option<Validator>> {
        let url = files::absolute(vm, path);
        let problem = match (files::read(vm, None, &url)?, self) {
            (Some(text), _) => return self.compile(vm, &text, Some(url)),
            (None, Self::XmlSchema) => {
                Problem::error(1757, format!("Failed to locate the main schema resource at '{url}'."))
            }
            (None, Self::RelaxNg) => Problem::error(1065, format!("xmlRelaxNGParse: could not load {url}")),
        };
        report(vm, [problem]).map(|()| None)
    }
}

impl Validator {
    pub fn validate(&self, document: &Handle) -> Outcome {
        match self {
            Self::XmlSchema(schema) => schema.validate(&document.tree, document.id()),
            Self::RelaxNg(grammar) => {
                let problems = grammar.validate(&document.tree.read(), document.id()).err().into_iter().collect();
                Outcome { problems, ..Outcome::default() }
            }
        }
    }
}
