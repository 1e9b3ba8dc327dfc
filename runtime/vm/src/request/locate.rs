//! From a path to the file that it leads to now, at the cost of one `stat`; or of less, once the path is watched.

use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use howdah_compiler::Options;

use crate::class::Redeclaration;
use crate::code_cache::{CompiledFile, FileVersion};
use crate::file_watch::{Epoch, FileWatch};
use crate::{Str, Vm};

/// What neither `stat` nor the watch shows is noticed after so long: a path that comes to lead to the very same file by
/// another way, a new mount, a write through a mapping.
const PERIOD: Duration = Duration::from_secs(1);
/// Asking the watch is a system call too. Its answer stands for so long, unless the script may have had a hand in a change.
const ANSWER_LIFETIME: Duration = Duration::from_micros(100);
/// How long a watched path is remembered without being used.
const IDLE_PERIODS: u64 = 60;
/// A watch takes milliseconds to close, which a command should not pay.
const REQUESTS_BEFORE_WATCHING: u64 = 16;

/// A file, as it was when it was found.
#[derive(Clone)]
pub struct SourceFile(pub(super) Rc<Found>);

pub(super) struct Found {
    /// Canonical.
    pub name: Str,
    pub version: FileVersion,
    /// Saves asking the engine, which all threads share.
    pub compiled: OnceCell<(Options, Arc<CompiledFile>)>,
    /// Stands in for running what is in `compiled`.
    pub redeclaration: RefCell<Option<Redeclaration>>,
}

impl SourceFile {
    fn new(path: &Path, version: FileVersion) -> Self {
        let name = Str::new(path.as_os_str().as_bytes());
        Self(Rc::new(Found { name, version, compiled: OnceCell::new(), redeclaration: RefCell::new(None) }))
    }

    /// Canonical.
    pub fn path(&self) -> &Path {
        Path::new(std::ffi::OsStr::from_bytes(&self.0.name))
    }

    pub(super) fn read(&self) -> io::Result<Vec<u8>> {
        let mut code = Vec::new();
        code.try_reserve_exact(self.0.version.size().saturating_add(1))?;
        // A bare file would ask for its size again.
        File::open(self.path())?.take(u64::MAX).read_to_end(&mut code)?;
        Ok(code)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Watched {
    NotYet,
    During(Epoch),
    Impossible,
}

struct KnownFile {
    file: SourceFile,
    watched: Watched,
    /// When `stat` last confirmed it.
    period: u64,
}

/// Where paths have lately led.
#[derive(Default)]
pub(crate) struct KnownPaths {
    files: HashMap<OsString, KnownFile>,
    directories: HashMap<OsString, PathBuf>,
    period: u64,
    period_start: Option<Instant>,
    /// What the watch has last said, and when.
    answer: Cell<Option<(Epoch, Instant)>>,
    pub requests: u64,
}

impl KnownPaths {
    fn keep_time(&mut self, now: Instant) {
        if self.period_start.is_none_or(|start| now - start > PERIOD) {
            (self.period, self.period_start) = (self.period + 1, Some(now));
            self.directories.clear();
            self.files
                .retain(|_, it| matches!(it.watched, Watched::During(_)) && self.period - it.period < IDLE_PERIODS);
        }
    }

    fn epoch(&self, watch: &FileWatch, now: Instant) -> Option<Epoch> {
        let recent = self.answer.get().filter(|&(_, asked)| now - asked < ANSWER_LIFETIME);
        self.answer.set(recent.or_else(|| Some((watch.epoch()?, now))));
        self.answer.get().map(|(epoch, _)| epoch)
    }

    fn locate(&mut self, path: &Path, watch: Option<&FileWatch>) -> io::Result<SourceFile> {
        let now = Instant::now();
        self.keep_time(now);
        let watch = watch.and_then(|watch| Some((watch, self.epoch(watch, now)?)));
        let is_watched = |known: &KnownFile| watch.is_some_and(|(_, epoch)| known.watched == Watched::During(epoch));
        let known = self.files.get_mut(path.as_os_str());
        if let Some(known) = known.as_ref().filter(|known| is_watched(known) && known.period == self.period) {
            return Ok(known.file.clone());
        }
        let status = path.symlink_metadata()?;
        let is_link = status.is_symlink();
        let version = FileVersion::of(if is_link { path.metadata()? } else { status });
        if let Some(known) = known.filter(|known| known.file.0.version == version) {
            // A file that keeps changing would keep ending the epoch.
            let is_due = !is_watched(known) && known.watched != Watched::Impossible && version.is_settled();
            if let Some((watch, epoch)) = watch.filter(|_| is_due && path.is_absolute()) {
                known.watch(path, watch, epoch);
            }
            known.period = self.period;
            if is_watched(known) || !matches!(known.watched, Watched::During(_)) {
                return Ok(known.file.clone());
            }
        }
        let guess = (!is_link).then(|| self.guess(path)).flatten();
        let real = guess.filter(|guess| guess.as_os_str() == path.as_os_str() || has_version(guess, version));
        let file = SourceFile::new(&real.map_or_else(|| path.canonicalize(), Ok)?, version);
        self.files.insert(path.into(), KnownFile { file: file.clone(), watched: Watched::NotYet, period: self.period });
        Ok(file)
    }

    /// Where a path that is no link leads, if its directory leads where it lately has. Resolving a whole path costs a
    /// system call for each part.
    fn guess(&mut self, path: &Path) -> Option<PathBuf> {
        let (directory, last) = (path.parent()?, path.components().next_back()?);
        if !self.directories.contains_key(directory.as_os_str()) {
            let guess = (!directory.is_symlink()).then(|| self.guess(directory)).flatten();
            self.directories.insert(directory.into(), guess.or_else(|| directory.canonicalize().ok())?);
        }
        let real = self.directories.get(directory.as_os_str())?;
        Some(if last == Component::ParentDir { real.parent()?.into() } else { real.join(last) })
    }
}

fn has_version(path: &Path, version: FileVersion) -> bool {
    path.symlink_metadata().is_ok_and(|file| FileVersion::of(file) == version)
}

impl KnownFile {
    fn watch(&mut self, path: &Path, watch: &FileWatch, epoch: Epoch) {
        let version = self.file.0.version;
        // Asked again, since it may have changed just before the watch began.
        let Some(real) = watch.follow(path).filter(|real| has_version(real, version)) else {
            return self.watched = Watched::Impossible;
        };
        if real != self.file.path() {
            self.file = SourceFile::new(&real, version);
        }
        self.watched = Watched::During(epoch);
    }
}

impl Vm {
    /// This asks for no grant.
    pub fn locate_file(&mut self, path: &Path) -> io::Result<SourceFile> {
        let known = &mut self.worker.known_paths;
        known.locate(path, (known.requests >= REQUESTS_BEFORE_WATCHING).then(|| self.engine.file_watch()).flatten())
    }

    /// The script or its host may have changed a file, or have heard that another process has.
    #[inline]
    pub fn files_may_have_changed(&self) {
        self.worker.known_paths.answer.set(None);
    }

    /// A path may have come to lead to the same file by another way.
    pub fn links_may_have_changed(&mut self) {
        self.worker.known_paths.period_start = None;
    }
}
