//! Loads and runs files and evaluated code.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;
use std::sync::Arc;

use howdah_bytecode::{IncludeKind, Instruction};
use howdah_compiler::{Mode, Options};
use smallvec::{SmallVec, smallvec};

use crate::class::Redeclaration;
use crate::{
    CompiledFile, Frame, FrameFlags, Level, Location, Result, SourceFile, Str, Value, Variables, Vm, error, value_error,
};

/// Code to include.
pub enum Source {
    File(SourceFile),
    Text { name: Str, code: Vec<u8> },
}

/// Opens what a stream wrapper serves. `Ok(None)` is for a plain path; an `Err` inside says why it failed.
pub type SourceOpener = fn(&mut Vm, &[u8]) -> Result<Option<Result<Source, String>>>;

/// The system's words for an error, without Rust's "(os error 2)".
fn describe(problem: &io::Error) -> String {
    let text = problem.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}

impl Source {
    /// An error says why the file cannot be read.
    pub fn into_code(self) -> Result<Vec<u8>, String> {
        match self {
            Source::File(file) => file.read().map_err(|error| describe(&error)),
            Source::Text { code, .. } => Ok(code),
        }
    }

    fn name(&self) -> &Str {
        match self {
            Source::File(file) => &file.0.name,
            Source::Text { name, .. } => name,
        }
    }
}

impl Vm {
    pub fn compile_options(&self, mode: Mode) -> Options {
        let settings = &self.request.settings;
        Options {
            dialect: settings.dialect,
            short_open_tag: settings.short_open_tag,
            mode,
            assertions: settings.assertions >= 0,
            multibyte: settings.multibyte,
        }
    }

    /// The paths to try for `include $path`, in order.
    pub fn include_candidates<'a>(&self, path: &'a [u8]) -> SmallVec<[Cow<'a, [u8]>; 1]> {
        if [&b"/"[..], b"./", b"../"].iter().any(|prefix| path.starts_with(prefix))
            || path.windows(3).any(|it| it == b"://")
        {
            return smallvec![path.into()];
        }
        let mut directories: Vec<Vec<u8>> = Vec::new();
        for part in self.ini("include_path").unwrap_or_default().split(|&byte| byte == b':') {
            match directories.last_mut() {
                Some(scheme) if part.starts_with(b"//") => scheme.extend([b":", part].concat()),
                _ => directories.push(part.to_vec()),
            }
        }
        let script = self.location().file;
        directories.extend(script.iter().rposition(|&byte| byte == b'/').map(|end| script[..end].to_vec()));
        directories
            .into_iter()
            .map(|directory| [&directory, &b"/"[..], path].concat().into())
            .chain([path.into()])
            .collect()
    }

    /// Searches the include path.
    pub fn find_source(&mut self, path: &[u8]) -> Result<Result<Source, String>> {
        let mut outcome = Err(String::new());
        for candidate in self.include_candidates(path) {
            outcome = match self.request.source_opener.map(|open| open(self, &candidate)).transpose()?.flatten() {
                Some(opened) => opened,
                None => {
                    // Of the places that `open_basedir` forbids, PHP speaks only of one that exists, or of the last.
                    let exists = self.request.settings.base_directories.is_some()
                        && self.request.environment.directory.join(OsStr::from_bytes(&candidate)).exists();
                    if (exists || candidate == path) && !self.check_base_directories(&candidate)? {
                        return Ok(Err("Operation not permitted".into()));
                    }
                    let real = self.permitted_path(&candidate).and_then(|path| self.locate_file(&path));
                    real.map(Source::File).map_err(|it| describe(&it))
                }
            };
            if outcome.is_ok() {
                break;
            }
        }
        Ok(outcome)
    }

    /// `include`, `require`, `eval` and so on, if that is what the frame is doing.
    pub(crate) fn include_keyword(&self, frame: Frame) -> Option<&'static str> {
        let instruction =
            (!frame.is_builtin()).then(|| frame.function().prototype.code.get(frame.position().index()))??;
        let Instruction::Include { kind, .. } = instruction else { return None };
        Some(match kind {
            IncludeKind::Include => "include",
            IncludeKind::IncludeOnce => "include_once",
            IncludeKind::Require => "require",
            IncludeKind::RequireOnce => "require_once",
            IncludeKind::Eval => "eval",
        })
    }

    /// Includes or evaluates in the scope of the running frame.
    pub fn include(&mut self, kind: IncludeKind, argument: &Str) -> Result<Value> {
        if kind == IncludeKind::Eval {
            let Location { file, line } = self.location();
            return self.evaluate_code(argument, &format!("{file}({line}) : eval()'d code").into());
        }
        if argument.is_empty() {
            return Err(value_error("Path must not be empty"));
        }
        let source = if argument.contains(&0) { Err(None) } else { self.find_source(argument)?.map_err(Some) };
        let reason = match source {
            Ok(source)
                if matches!(kind, IncludeKind::IncludeOnce | IncludeKind::RequireOnce)
                    && self.request.included_files.contains_key(source.name()) =>
            {
                return Ok(Value::TRUE);
            }
            Ok(source) => match self.run_source(source)? {
                Ok(result) => return Ok(result),
                Err(problem) => Some(describe(&problem)),
            },
            Err(reason) => reason,
        };
        let path = crate::show(crate::text::until_nul(argument));
        if let Some(reason) = reason {
            self.function_report(Level::WARNING, argument, format!("Failed to open stream: {reason}"))?;
        }
        let include_path = self.ini("include_path").unwrap_or_default();
        if matches!(kind, IncludeKind::Require | IncludeKind::RequireOnce) {
            return Err(error(format!("Failed opening required '{path}' (include_path='{include_path}')")));
        }
        self.function_warning(format!("Failed opening '{path}' for inclusion (include_path='{include_path}')"))
            .map(|()| Value::FALSE)
    }

    /// Runs a file in the scope of the running frame. The inner error is that of reading it.
    pub fn run_source(&mut self, source: Source) -> Result<io::Result<Value>> {
        let file = match &source {
            Source::File(file) => match self.compile_file(file)? {
                Ok(Cow::Borrowed(compiled)) => return self.run_again(file, compiled).map(Ok),
                Ok(Cow::Owned(compiled)) => compiled,
                Err(problem) => return Ok(Err(problem)),
            },
            Source::Text { name, code } => self.compile_text(code, name, Mode::File)?,
        };
        self.run_included(&file, source.name()).map(Ok)
    }

    fn run_included(&mut self, file: &Arc<CompiledFile>, name: &Str) -> Result<Value> {
        self.request.included_files.insert(name.clone(), file.script.halt_offset);
        self.run_compiled(file, name)
    }

    /// For a file that this worker has run before.
    fn run_again(&mut self, source: &SourceFile, file: &Arc<CompiledFile>) -> Result<Value> {
        let found = &*source.0;
        if found.redeclaration.borrow().as_ref().is_some_and(|known| self.redeclare(known)) {
            self.request.included_files.insert(found.name.clone(), None);
            return Ok(Value::int(1));
        }
        let result = self.run_included(file, &found.name)?;
        if !found.redeclaration.borrow().as_ref().is_some_and(Redeclaration::has_happened) {
            found.redeclaration.replace(file.only_class().and_then(|decl| self.redeclaration_of(decl)));
        }
        Ok(result)
    }

    /// Runs a request's script, between `auto_prepend_file` and `auto_append_file`.
    pub fn run_script(&mut self, mut source: Source) -> Result<io::Result<Value>> {
        // The file may be an archive that has its code further in.
        if let (Source::File(file), Some(open)) = (&source, self.request.source_opener)
            && let Some(opened) = open(self, file.path().as_os_str().as_bytes())?
        {
            source = opened.map_err(crate::fatal_error)?;
        }
        if let Some(path) = self.ini("auto_prepend_file").filter(|path| !path.is_empty()) {
            // The script is the first of the included files all the same.
            self.request.included_files.insert(source.name().clone(), None);
            self.include(IncludeKind::Require, &path)?;
        }
        let outcome = self.run_source(source)?;
        if let Some(path) = self.ini("auto_append_file").filter(|path| !path.is_empty() && outcome.is_ok()) {
            self.include(IncludeKind::Require, &path)?;
        }
        Ok(outcome)
    }

    /// Runs code that starts without `<?php`, in the scope of the running frame.
    pub fn evaluate_code(&mut self, code: &[u8], name: &Str) -> Result<Value> {
        self.run_text(code, name, Mode::Eval)
    }

    pub fn run_text(&mut self, code: &[u8], name: &Str, mode: Mode) -> Result<Value> {
        let file = self.compile_text(code, name, mode)?;
        self.run_compiled(&file, name)
    }

    /// Runs code in the scope of the running frame.
    pub fn run_compiled(&mut self, file: &Arc<CompiledFile>, name: &Str) -> Result<Value> {
        self.worker.loaded.add(file);
        self.report_diagnostics(&file.warnings, name)?;
        let main = &file.script.main;
        for function in &file.script.hoisted_functions {
            self.declare_function(&main.functions[function.index()])?;
        }
        for class in file.script.hoisted_classes.iter().map(|class| &main.classes[class.index()]) {
            if self.hoist_class(class)? {
                self.request.hoisted_classes.insert(Arc::as_ptr(class));
            }
        }
        let includer = Some(self.frame).filter(|frame| !frame.is_builtin());
        let variables: Option<Rc<Variables>> = match includer {
            _ if file.is_declarative => None,
            Some(frame) => Some(frame.variables()),
            None if self.frame.caller().is_none() => Some(self.request.globals.clone()),
            None => Some(Rc::default()),
        };
        let function = self.worker.function(main, includer.and_then(|frame| frame.function().scope));
        let frame = self.next_frame(function, 0)?;
        frame.prepare(function, includer.map(|frame| frame.context().get()).unwrap_or_default(), FrameFlags::BOUNDARY);
        self.bind_arguments(frame, 0)?;
        frame.header().caller.set(Some(self.frame));
        frame.open();
        variables.into_iter().for_each(|variables| frame.attach_variables(variables));
        let caller = self.frame;
        let result = self.interpret(frame);
        self.frame = caller;
        result
    }
}
