//! Compiled code, which an engine's threads share; and what tells a worker that most of its own has gone out of use.

use std::ffi::OsStr;
use std::fs::Metadata;
use std::hash::BuildHasher;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::{Arc, Weak};
use std::time::{SystemTime, UNIX_EPOCH};

use foldhash::HashMap;
use howdah_bytecode::{ClassDecl, Instruction, Literal, Operand, Prototype, Script};
use howdah_compiler::{Diagnostic, Options};

/// For code from strings that has been compiled once, and that has been asked for again.
const MAX_FRESH_WEIGHT: usize = 8 << 20;
const MAX_PROVEN_WEIGHT: usize = 128 << 20;
const MIN_DEAD_WEIGHT: usize = 8 << 20;
const FILES_BEFORE_SWEEP: usize = 4096;

/// Tells a changed file from the one that was compiled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct FileVersion {
    /// Of its last change of any kind, which unlike the time of modification cannot be set.
    changed: (i64, i64),
    len: u64,
    identity: (u64, u64),
}

impl FileVersion {
    pub fn of(file: Metadata) -> Self {
        Self { changed: (file.ctime(), file.ctime_nsec()), len: file.len(), identity: (file.dev(), file.ino()) }
    }

    pub fn size(&self) -> usize {
        usize::try_from(self.len).unwrap_or(usize::MAX)
    }

    /// A newer file may yet change within the same tick of its file system's clock.
    pub fn is_settled(&self) -> bool {
        SystemTime::now().duration_since(UNIX_EPOCH).is_ok_and(|now| now.as_secs() as i64 - self.changed.0 > 2)
    }
}

pub struct CompiledFile {
    pub(crate) script: Script,
    /// Reported again each time the file is included.
    pub(crate) warnings: Vec<Diagnostic>,
    /// Like most files, it only declares things. It need not be shown the variables of what includes it.
    pub(crate) is_declarative: bool,
    /// A guess at the bytes that it takes, with what a worker makes of it.
    weight: usize,
}

impl CompiledFile {
    pub(crate) fn new(script: Script, warnings: Vec<Diagnostic>, source_len: usize) -> Self {
        use Instruction::*;
        let is_declarative = script.main.code.iter().all(|instruction| {
            matches!(
                instruction,
                DeclareClass { .. } | DeclareFunction { .. } | Return { value: Operand::Constant(_), .. }
            )
        });
        Self { script, warnings, is_declarative, weight: 4096 + 10 * source_len }
    }

    /// Its class, if including it does nothing but declare that and give 1.
    pub(crate) fn only_class(&self) -> Option<&Arc<ClassDecl>> {
        let Script { main, hoisted_functions, halt_offset, .. } = &self.script;
        match main.code[..] {
            _ if !self.warnings.is_empty() || !hoisted_functions.is_empty() || halt_offset.is_some() => None,
            [Instruction::DeclareClass { class }, Instruction::Return { value: Operand::Constant(result), .. }] => {
                (main.constants[result.index()] == Literal::Int(1)).then(|| &main.classes[class.index()])
            }
            _ => None,
        }
    }

    /// Whether running it again is the same as compiling it again: that would make new classes and static variables.
    pub(crate) fn is_repeatable(&self) -> bool {
        let mut waiting: Vec<&Prototype> = vec![&self.script.main];
        while let Some(function) = waiting.pop() {
            if !function.classes.is_empty() {
                return false;
            }
            waiting.extend(function.functions.iter().map(|inner| &**inner));
        }
        self.script.main.statics.is_empty()
    }
}

/// A name, the code itself, and how it is compiled.
pub(crate) type TextKey<'a> = (&'a [u8], &'a [u8], Options);

struct Text {
    name: Box<[u8]>,
    code: Box<[u8]>,
    options: Options,
    file: Arc<CompiledFile>,
}

/// Emptied whenever it is full.
#[derive(Default)]
struct Texts {
    by_hash: HashMap<u64, Text>,
    weight: usize,
}

impl Texts {
    fn add(&mut self, hash: u64, text: Text, max_weight: usize) {
        if self.weight > max_weight {
            *self = Self::default();
        }
        self.weight += text.file.weight;
        self.by_hash.insert(hash, text);
    }
}

#[derive(Default)]
pub(crate) struct CodeCache {
    files: HashMap<Box<OsStr>, (FileVersion, Options, Arc<CompiledFile>)>,
    fresh: Texts,
    proven: Texts,
}

impl CodeCache {
    pub fn file(&self, path: &Path, version: FileVersion, options: Options) -> Option<Arc<CompiledFile>> {
        let known = self.files.get(path.as_os_str())?;
        ((known.0, known.1) == (version, options)).then(|| known.2.clone())
    }

    pub fn keep_file(&mut self, path: &Path, version: FileVersion, options: Options, file: Arc<CompiledFile>) {
        let is_new = self.files.insert(path.as_os_str().into(), (version, options, file)).is_none();
        if is_new && self.files.len().is_multiple_of(FILES_BEFORE_SWEEP) {
            self.files.retain(|path, _| Path::new(path).exists());
        }
    }

    pub fn text(&mut self, key: TextKey<'_>) -> Option<Arc<CompiledFile>> {
        let hash = self.files.hasher().hash_one(key);
        if let Some(text) = self.fresh.by_hash.remove(&hash) {
            self.fresh.weight -= text.file.weight;
            self.proven.add(hash, text, MAX_PROVEN_WEIGHT);
        }
        self.proven
            .by_hash
            .get(&hash)
            .filter(|text| (&*text.name, &*text.code, text.options) == key)
            .map(|text| text.file.clone())
    }

    pub fn keep_text(&mut self, key @ (name, code, options): TextKey<'_>, file: Arc<CompiledFile>) {
        let text = Text { name: name.into(), code: code.into(), options, file };
        self.fresh.add(self.files.hasher().hash_one(key), text, MAX_FRESH_WEIGHT);
    }
}

/// A worker keeps its functions and classes for as long as it lives. Those of code that has left the cache are dead.
#[derive(Default)]
pub(crate) struct LoadedCode {
    files: HashMap<*const CompiledFile, (Weak<CompiledFile>, usize)>,
    /// What has been added since the weights were last summed.
    new_weight: usize,
}

impl LoadedCode {
    pub fn add(&mut self, file: &Arc<CompiledFile>) {
        self.files.entry(Arc::as_ptr(file)).or_insert_with(|| {
            self.new_weight += file.weight;
            (Arc::downgrade(file), file.weight)
        });
    }

    pub fn is_mostly_dead(&mut self) -> bool {
        if self.new_weight < MIN_DEAD_WEIGHT / 4 {
            return false;
        }
        self.new_weight = 0;
        let weight = |is_live: bool| -> usize {
            self.files.values().filter(|(file, _)| (file.strong_count() > 0) == is_live).map(|(_, weight)| weight).sum()
        };
        weight(false) > weight(true).max(MIN_DEAD_WEIGHT)
    }
}
