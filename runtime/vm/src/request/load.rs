//! From a path or a string to bytecode, by way of the engine's cache.

use std::borrow::Cow;
use std::io;
use std::sync::Arc;

use howdah_compiler::{Diagnostic, Mode, Severity};

use crate::code_cache::CompiledFile;
use crate::{Level, Location, Result, SourceFile, Str, Thrown, Vm, name};

/// A service that brings a script, given with its name, to the encoding in which it runs under `zend.multibyte`.
pub struct ScriptDecoder(pub fn(&mut Vm, &[u8], &Str) -> Result<Vec<u8>>);

impl Vm {
    fn decode<'a>(&mut self, code: &'a [u8], name: &Str, mode: Mode) -> Result<Cow<'a, [u8]>> {
        let is_wanted = mode == Mode::File && self.request.settings.multibyte;
        let decoder = is_wanted.then(|| self.engine.services::<ScriptDecoder>().next()).flatten();
        decoder.map_or(Ok(code.into()), |decoder| decoder.0(self, code, name).map(Cow::Owned))
    }

    /// Compiles a file without running it, for its errors and warnings.
    pub fn check_syntax(&mut self, code: &[u8], name: &Str) -> Result<()> {
        let code = self.decode(code, name, Mode::File)?;
        let file = self.compile(&code, name, Mode::File)?;
        self.report_diagnostics(&file.warnings, name)
    }

    /// The inner error is that of reading it.
    pub(super) fn compile_file<'a>(
        &mut self,
        source: &'a SourceFile,
    ) -> Result<io::Result<Cow<'a, Arc<CompiledFile>>>> {
        let (found, options) = (&*source.0, self.compile_options(Mode::File));
        if let Some((_, file)) = found.compiled.get().filter(|(known, _)| *known == options) {
            return Ok(Ok(Cow::Borrowed(file)));
        }
        if let Some(file) = self.engine.code_cache().file(source.path(), found.version, options) {
            found.compiled.get_or_init(|| (options, file.clone()));
            return Ok(Ok(Cow::Owned(file)));
        }
        // Asked first, so that no change can come after the reading and pass for the same version.
        let is_settled = found.version.is_settled();
        let code = match source.read() {
            Ok(code) => code,
            Err(problem) => return Ok(Err(problem)),
        };
        // What decoding makes of a file depends on more settings than the options hold.
        if !is_settled || options.multibyte {
            return self.compile_text(&code, &found.name, Mode::File).map(|file| Ok(Cow::Owned(file)));
        }
        let known = self.engine.code_cache().text((&found.name, &code, options));
        let file = known.map_or_else(|| self.compile(&code, &found.name, Mode::File), Ok)?;
        self.engine.code_cache().keep_file(source.path(), found.version, options, file.clone());
        Ok(Ok(Cow::Owned(file)))
    }

    /// As [`Self::compile`], unless the same code has been compiled lately.
    pub(super) fn compile_text(&mut self, code: &[u8], name: &Str, mode: Mode) -> Result<Arc<CompiledFile>> {
        let code = &*self.decode(code, name, mode)?;
        let key = (name.as_bytes(), code, self.compile_options(mode));
        let known = self.engine.code_cache().text(key);
        let file = match known {
            Some(file) if self.request.used_texts.contains(&Arc::as_ptr(&file.script.main)) => {
                return self.compile(code, name, mode);
            }
            Some(file) => file,
            None => {
                self.compile(code, name, mode).inspect(|file| self.engine.code_cache().keep_text(key, file.clone()))?
            }
        };
        if !file.is_repeatable() {
            self.request.used_texts.insert(Arc::as_ptr(&file.script.main));
        }
        Ok(file)
    }

    /// For [`Vm::run_compiled`].
    pub fn compile(&mut self, code: &[u8], name: &Str, mode: Mode) -> Result<Arc<CompiledFile>> {
        self.check_native_stack()?;
        let compiled = howdah_compiler::compile(code, name, &self.compile_options(mode));
        match compiled.script {
            Ok(script) => Ok(Arc::new(CompiledFile::new(script, compiled.warnings, code.len()))),
            Err(problem) => {
                self.report_diagnostics(&compiled.warnings, name)?;
                Err(self.compile_error(&problem, name))
            }
        }
    }

    pub(super) fn report_diagnostics(&mut self, warnings: &[Diagnostic], file: &Str) -> Result<()> {
        warnings.iter().try_for_each(|warning| {
            let level = match warning.severity {
                Severity::Deprecated => Level::DEPRECATED,
                Severity::Warning => Level::WARNING,
                _ => Level::COMPILE_WARNING,
            };
            self.report_at(level, &Str::new(&warning.message), &Location { file: file.clone(), line: warning.line })
        })
    }

    pub fn compile_error(&mut self, problem: &Diagnostic, file: &Str) -> Thrown {
        let message = Str::new(&problem.message);
        let class = match problem.severity {
            Severity::Parse => "ParseError",
            Severity::CompileError => "CompileError",
            _ => {
                return self.fatal_at(
                    Level::COMPILE_ERROR,
                    &message,
                    &Location { file: file.clone(), line: problem.line },
                );
            }
        };
        let exception = self.new_exception(class, message, 0).inspect(|exception| {
            exception.put(name!("file"), file);
            exception.put(name!("line"), problem.line);
        });
        exception.map_or_else(|thrown| thrown, Thrown::from)
    }
}
