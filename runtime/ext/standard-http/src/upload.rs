//! A file that comes with a request: its temporary copy, and its entry in `$_FILES`.

use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use howdah_ext_standard_io::uploads::Uploads;
use howdah_ext_standard_strings::query::register_variable;
use howdah_text::split_at_byte;
use howdah_vm::*;
use tempfile::{NamedTempFile, TempPath};

/// With the values of `UPLOAD_ERR_*`.
#[derive(Clone, Copy)]
enum Failure {
    OverSetting = 1,
    OverFormLimit = 2,
    Partial = 3,
    NoFile = 4,
    NoDirectory = 6,
    CannotWrite = 7,
}

/// Removed when the request is discarded, however that has ended, unless the script has moved them.
#[derive(Default)]
struct TemporaryFiles(Vec<TempPath>);

pub struct Upload {
    /// As the client names it.
    path: Vec<u8>,
    media_type: Str,
    file: Result<NamedTempFile, Failure>,
    size: i64,
    limits: [(i64, Failure); 2],
}

impl Upload {
    pub fn start(vm: &Vm, path: Vec<u8>, content_type: &[u8], limit: i64, form_limit: i64) -> Self {
        let configured =
            ["upload_tmp_dir", "sys_temp_dir"].into_iter().filter_map(|name| vm.ini(name)).filter(|it| !it.is_empty());
        let mut directories =
            configured.map(|it| PathBuf::from(std::ffi::OsStr::from_bytes(&it))).chain([std::env::temp_dir()]);
        let create = |directory: PathBuf| {
            tempfile::Builder::new().prefix("php").rand_bytes(12).tempfile_in(directory.canonicalize().ok()?).ok()
        };
        let file = if path.is_empty() {
            Err(Failure::NoFile)
        } else {
            directories.find_map(create).ok_or(Failure::NoDirectory)
        };
        let limits = [(limit, Failure::OverSetting), (form_limit, Failure::OverFormLimit)];
        Self { path, media_type: split_at_byte(content_type, b';').0.into(), file, size: 0, limits }
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.size += bytes.len() as i64;
        let Ok(file) = &mut self.file else { return };
        let exceeded =
            self.limits.iter().find(|(limit, _)| (1..self.size).contains(limit)).map(|&(_, failure)| failure);
        if let Some(failure) = exceeded.or_else(|| file.write_all(bytes).is_err().then_some(Failure::CannotWrite)) {
            self.file = Err(failure);
        }
    }

    /// Under `files[a][]`, each fact goes to `$_FILES['files'][fact]['a'][]`.
    pub fn finish(self, vm: &mut Vm, is_whole: bool, field: &[u8], files: &mut Array, max_depth: i64) {
        let (stored, error, media_type, size) =
            match self.file.and_then(|file| if is_whole { Ok(file) } else { Err(Failure::Partial) }) {
                Ok(file) => (keep(vm, file.into_temp_path()), 0, self.media_type, self.size),
                Err(failure) => (Str::empty(), failure as i64, Str::empty(), 0),
            };
        let facts: [(&str, Value); 6] = [
            ("name", self.path.rsplit(|byte| b"/\\".contains(byte)).next().unwrap_or_default().into()),
            ("full_path", self.path[..].into()),
            ("type", media_type.into()),
            ("tmp_name", stored.into()),
            ("error", error.into()),
            ("size", size.into()),
        ];
        let (base, keys) = field.split_at(field.iter().position(|&byte| byte == b'[').unwrap_or(field.len()));
        // Brackets that do not pair up could put the client's text where a script expects `tmp_name`.
        let is_key = |part: &[u8]| part.starts_with(b"[") && part.ends_with(b"]") && !part[1..].contains(&b'[');
        if !base.contains(&b']') && !field.contains(&0) && keys.split_inclusive(|&byte| byte == b']').all(is_key) {
            for (fact, value) in facts {
                register_variable(files, &[base, b"[", fact.as_bytes(), b"]", keys].concat(), value, max_depth);
            }
        }
    }
}

/// The script may use the file, whatever directories it has been granted.
fn keep(vm: &mut Vm, path: TempPath) -> Str {
    let name = Str::new(path.as_os_str().as_bytes());
    vm.request.environment.grants.directories.push(path.to_path_buf());
    vm.state::<Uploads>().0.push(name.clone());
    vm.state::<TemporaryFiles>().0.push(path);
    name
}
