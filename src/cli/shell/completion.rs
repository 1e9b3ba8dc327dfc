//! What the tab key offers.

use howdah_vm::Vm;
use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

/// Of variables, functions, classes and constants.
pub struct Names(Vec<String>);

impl Names {
    pub fn known_to(vm: &Vm) -> Self {
        let request = &vm.request;
        let mut names: Vec<String> =
            request.globals.to_array().keys().map(|name| format!("${}", name.to_str())).collect();
        names.extend(vm.declared_functions().map(|function| format!("{function}(")));
        names.extend(vm.declared_classes().map(|(_, class)| class.to_string()));
        names.extend(request.constants.keys().map(|name| name.to_string()));
        for extension in vm.engine.extensions() {
            names.extend(extension.all_functions().map(|function| format!("{}(", function.name)));
            names.extend(extension.all_classes().map(|class| class.name.to_owned()));
            names.extend(extension.all_constants().map(|constant| constant.name.to_owned()));
        }
        Self(names)
    }
}

impl Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let before = line[..cursor].trim_end_matches(|it: char| it.is_alphanumeric() || "_$\\".contains(it));
        let word = line[before.len()..cursor].trim_start_matches('\\');
        let is_member = before.ends_with("->") || before.ends_with("::");
        let fits = |name: &&String| !word.is_empty() && !is_member && name.starts_with(word);
        let mut candidates: Vec<String> = self.0.iter().filter(fits).cloned().collect();
        candidates.sort();
        Ok((cursor - word.len(), candidates))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}
impl Validator for Names {}
impl Helper for Names {}
