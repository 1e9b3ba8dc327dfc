//! From a path or a string to bytecode, by way of the engine's cache.

use std::borrow::Cow;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use howdah_compiler::{Diagnostic, Mode, Severity};

use crate::code_cache::{CompiledFile, FileVersion};
use crate::{Level, Location, Result, Str, Thrown, Vm, name};

/// A link may come to lead to the very same file by another way, which is noticed after so long.
const PATH_LIFETIME: Duration = Duration::from_secs(1);

/// A file, as it was when it was found.
#[derive(Clone)]
pub struct SourceFile {
    path: Arc<Path>,
    version: FileVersion,
}

impl SourceFile {
    /// Canonical.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

/// A service that brings a script, given with its name, to the encoding in which it runs under `zend.multibyte`.
pub struct ScriptDecoder(pub fn(&mut Vm, &[u8], &Str) -> Result<Vec<u8>>);

/// Where paths have lately led. One `stat` then does for both finding a file and knowing whether it has changed.
#[derive(Default)]
pub(crate) struct KnownPaths {
    files: HashMap<OsString, SourceFile>,
    directories: HashMap<OsString, PathBuf>,
    since: Option<Instant>,
}

impl KnownPaths {
    /// Resolving a path costs a system call for each part. For a neighbour of a known file, one is enough.
    fn resolve(&mut self, path: &Path, version: FileVersion) -> io::Result<PathBuf> {
        let (Some(directory), Some(name)) = (path.parent(), path.file_name()) else { return path.canonicalize() };
        let guess = self.directories.get(directory.as_os_str()).map(|real| real.join(name));
        if let Some(guess) = guess.filter(|it| it.symlink_metadata().is_ok_and(|it| FileVersion::of(it) == version)) {
            return Ok(guess);
        }
        let real = path.canonicalize()?;
        if let Some(real_directory) = real.parent().filter(|_| !path.is_symlink()) {
            self.directories.insert(directory.into(), real_directory.into());
        }
        Ok(real)
    }
}

impl Vm {
    /// This asks for no grant.
    pub fn locate_file(&mut self, path: &Path) -> io::Result<SourceFile> {
        let (version, known) = (FileVersion::of(path.metadata()?), &mut self.worker.known_paths);
        if known.since.is_none_or(|since| since.elapsed() > PATH_LIFETIME) {
            *known = KnownPaths { since: Some(Instant::now()), ..KnownPaths::default() };
        }
        if let Some(file) = known.files.get(path.as_os_str()).filter(|file| file.version == version) {
            return Ok(file.clone());
        }
        let file = SourceFile { path: known.resolve(path, version)?.into(), version };
        known.files.insert(path.into(), file.clone());
        Ok(file)
    }

    fn decode<'a>(&mut self, code: &'a [u8], name: &Str, mode: Mode) -> Result<Cow<'a, [u8]>> {
        let is_wanted = mode == Mode::File && self.ini_bool("zend.multibyte");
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
    pub(super) fn compile_file(
        &mut self,
        SourceFile { path, version }: &SourceFile,
        name: &Str,
    ) -> Result<io::Result<Arc<CompiledFile>>> {
        let options = self.compile_options(Mode::File);
        if let Some(file) = self.engine.code_cache().file(path, *version, options) {
            return Ok(Ok(file));
        }
        // Asked first, so that no change can come after the reading and pass for the same version.
        let is_settled = version.is_settled();
        let code = match std::fs::read(path) {
            Ok(code) => code,
            Err(problem) => return Ok(Err(problem)),
        };
        // What decoding makes of a file depends on more settings than the options hold.
        if !is_settled || options.multibyte {
            return self.compile_text(&code, name, Mode::File).map(Ok);
        }
        let known = self.engine.code_cache().text((name, &code, options));
        let file = known.map_or_else(|| self.compile(&code, name, Mode::File), Ok)?;
        self.engine.code_cache().keep_file(path.clone(), *version, options, file.clone());
        Ok(Ok(file))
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
