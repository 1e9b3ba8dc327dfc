//! Problems with documents, which become warnings or are kept for `libxml_get_errors()`.

use howdah_vm::*;
use howdah_xml::parse::Options;
use howdah_xml::xpath::Failure;
use howdah_xml::{Problem, Severity};

pub const FUNCTIONS: &[Builtin] =
    functions![libxml_use_internal_errors, libxml_get_last_error, libxml_get_errors, libxml_clear_errors];

pub const CLASSES: &[BuiltinClass] = &[BuiltinClass::declared(
    "LibXMLError",
    "class LibXMLError { public int $level, $code, $column; public string $message, $file; public int $line; }",
)];

pub(crate) const LOAD_FAILURE: u32 = 1549;
pub(crate) const NETWORK_ATTEMPT: u32 = 1543;

#[derive(Default)]
struct Log {
    /// `None` while problems are to become warnings.
    kept: Option<Vec<Problem>>,
    last: Option<Problem>,
}

/// How a problem that the parser has found is put into warnings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Voice {
    /// One, which ends with the place.
    Brief,
    /// Three: the place and the message, the line of XML, and a marker below that.
    Detailed,
    Silent,
}

pub fn report(vm: &mut Vm, problems: impl IntoIterator<Item = Problem>) -> Result<()> {
    report_parsing(vm, problems, Options::empty(), Voice::Brief)
}

pub fn report_parsing(
    vm: &mut Vm,
    problems: impl IntoIterator<Item = Problem>,
    options: Options,
    voice: Voice,
) -> Result<()> {
    for problem in problems {
        let log = vm.state::<Log>();
        log.last = Some(problem.clone());
        match &mut log.kept {
            Some(kept) => kept.push(problem),
            None if voice == Voice::Silent || options.silences(&problem) => {}
            None if !problem.is_from_parser => warn_plainly(vm, &problem)?,
            None if voice == Voice::Brief => warn_briefly(vm, &problem)?,
            None => warn_in_detail(vm, &problem)?,
        }
    }
    Ok(())
}

fn warn_plainly(vm: &mut Vm, problem: &Problem) -> Result<()> {
    let origin = if problem.code == LOAD_FAILURE { "I/O warning : " } else { "" };
    vm.function_warning(format!("{origin}{}", problem.message))
}

fn warn_briefly(vm: &mut Vm, problem: &Problem) -> Result<()> {
    let level = if problem.severity == Severity::Warning { Level::NOTICE } else { Level::WARNING };
    let file = show(problem.file.as_deref().unwrap_or(b"Entity"));
    vm.function_report(level, b"", format!("{} in {file}, line: {}", problem.message.trim_end(), problem.line))
}

fn warn_in_detail(vm: &mut Vm, problem: &Problem) -> Result<()> {
    let domain = match problem.code {
        99 | 100 | 200..=205 => "namespace",
        500..=541 => "validity",
        _ => "parser",
    };
    let place = match &problem.file {
        Some(file) => format!("{file}:{}: ", problem.line),
        None if domain == "parser" => format!("Entity: line {}: ", problem.line),
        None => String::new(),
    };
    let severity = if problem.severity == Severity::Warning { "warning" } else { "error" };
    vm.function_warning(format!("{place}{domain} {severity} : {}", problem.message.trim_end()))?;
    problem.excerpt.iter().flat_map(|lines| lines.iter()).try_for_each(|line| vm.function_warning(&line[..]))
}

pub fn report_xpath_failure(vm: &mut Vm, failure: Failure) -> Result<()> {
    match failure {
        Failure::Invalid(problem) => report(vm, [problem]),
        Failure::UnknownFunction(name) => {
            let detail = Problem::error(1, format!("xmlXPathCompOpEval: function {name} not found"));
            report(vm, [detail, Problem::error(1209, "Unregistered function")])
        }
        Failure::Interrupted => Ok(()),
    }
}

fn to_object(vm: &mut Vm, problem: &Problem) -> Result<Object> {
    let class = vm.class("LibXMLError")?;
    let object = vm.instantiate(class)?;
    object.put(name!("level"), problem.severity as i64);
    object.put(name!("code"), problem.code);
    object.put(name!("column"), problem.column);
    object.put(name!("message"), format!("{}\n", problem.message));
    object.put(name!("file"), problem.file.as_deref().unwrap_or_default());
    object.put(name!("line"), problem.line);
    Ok(object)
}

#[php_function]
fn libxml_use_internal_errors(vm: &mut Vm, #[default(null)] use_errors: Option<bool>) -> bool {
    let kept = &mut vm.state::<Log>().kept;
    let was_used = kept.is_some();
    if use_errors == Some(!was_used) {
        *kept = (!was_used).then(Vec::new);
    }
    was_used
}

#[php_function(returns = "LibXMLError|false")]
fn libxml_get_last_error(vm: &mut Vm) -> Result<OrFalse<Object>> {
    let log = vm.state::<Log>();
    let last = log.kept.as_ref().map_or(log.last.as_ref(), |kept| kept.last()).cloned();
    last.map(|problem| to_object(vm, &problem)).transpose().map(OrFalse)
}

#[php_function]
fn libxml_get_errors(vm: &mut Vm) -> Result<Array> {
    let kept = vm.state::<Log>().kept.clone().unwrap_or_default();
    kept.iter().map(|problem| to_object(vm, problem)).collect()
}

#[php_function]
fn libxml_clear_errors(vm: &mut Vm) {
    let log = vm.state::<Log>();
    log.last = None;
    log.kept.iter_mut().for_each(Vec::clear);
}
