//! The settings that php.ini and `-d` give.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use howdah_ext_standard_io::ini::{Names, read_settings};
use howdah_vm::{Array, Level, Result, Str};

use super::options::{IniFile, Options};
use super::terminal;

/// In order: a later setting overrides an earlier one.
#[derive(Default)]
struct Configuration(Vec<(String, Vec<u8>)>);

/// A php.ini that is meant for a server must not limit or buffer a command. `-d` still may.
const COMMAND_LINE_SETTINGS: [(&str, &str); 5] = [
    ("html_errors", "0"),
    ("implicit_flush", "1"),
    ("output_buffering", "0"),
    ("max_execution_time", "0"),
    ("max_input_time", "-1"),
];

pub fn load(options: &Options) -> Result<Vec<(String, Vec<u8>)>, String> {
    let mut configuration = Configuration::default();
    if let Some(path) = locate(&options.ini_file) {
        configuration.read_file(&path)?;
        configuration.set(b"cfg_file_path", path.into_os_string().into_vec());
    }
    if let Some(directories) = std::env::var_os("PHP_INI_SCAN_DIR").filter(|list| !list.is_empty())
        && !matches!(options.ini_file, IniFile::None)
    {
        configuration.scan(directories)?;
    }
    if !configuration.0.is_empty() && options.server.listen.is_none() {
        COMMAND_LINE_SETTINGS.iter().for_each(|&(name, value)| configuration.set(name.as_bytes(), value.into()));
    }
    options.definitions.iter().for_each(|definition| configuration.define(definition));
    Ok(configuration.0)
}

fn locate(choice: &IniFile) -> Option<PathBuf> {
    let place = match choice {
        IniFile::None => return None,
        IniFile::At(path) => PathBuf::from(OsStr::from_bytes(path)),
        IniFile::FromEnvironment => std::env::var_os("PHPRC").filter(|place| !place.is_empty())?.into(),
    };
    let candidates = [place.join("php-cli.ini"), place.join("php.ini"), place];
    candidates.into_iter().find(|path| path.is_file())?.canonicalize().ok()
}

impl Configuration {
    /// Reads the `.ini` files of each directory in a list, in the order of their names.
    fn scan(&mut self, directories: OsString) -> Result<(), String> {
        let mut files = Vec::new();
        for directory in std::env::split_paths(&directories) {
            let entries = directory.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
            let is_ini = |path: &PathBuf| path.extension().is_some_and(|it| it == "ini") && path.is_file();
            files.extend(entries.filter(is_ini).collect::<BTreeSet<_>>());
        }
        files.iter().try_for_each(|path| self.read_file(path))?;
        self.set(b"cfg_scan_dir", directories.into_vec());
        if !files.is_empty() {
            let names: Vec<&[u8]> = files.iter().map(|path| path.as_os_str().as_bytes()).collect();
            self.set(b"cfg_scanned_files", names.join(&b",\n"[..]));
        }
        Ok(())
    }

    /// What comes before a syntax error counts, as it does in PHP.
    fn read_file(&mut self, path: &Path) -> Result<(), String> {
        let source = std::fs::read(path).map_err(|problem| format!("cannot read {}: {problem}", path.display()))?;
        if matches!(source[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, _, 0, ..] | [_, 0, _, 0, ..]) {
            return Err(format!("{} is encoded as UTF-16, save it as UTF-8 instead", path.display()));
        }
        let parsed = read_settings(self, &source).map_err(|thrown| format!("{thrown:?} in {}", path.display()))?;
        let entries = parsed.unwrap_or_else(|problem| {
            terminal::complain(&format!("PHP:  {}", problem.describe(path.display())));
            problem.entries_before
        });
        Ok(self.adopt(&entries))
    }

    /// An element of an array is kept under the name `array[key]`.
    fn adopt(&mut self, entries: &Array) {
        for (name, value) in entries {
            let name = name.to_str();
            value.as_str().inspect(|text| self.set(&name, text.to_vec()));
            for (key, element) in value.as_array().into_iter().flatten() {
                let name = Str::from(format!("{name}[{}]", key.to_str()));
                element.as_str().inspect(|text| self.set(&name, text.to_vec()));
            }
        }
    }

    /// A name alone means `1`. A value that does not start as an ini value does, or is none, is plain text.
    fn define(&mut self, definition: &[u8]) {
        let mut parts = definition.splitn(2, |&byte| byte == b'=');
        let (name, value) = (parts.next().unwrap_or_default(), parts.next().unwrap_or(b"1"));
        let is_ini = value.first().is_some_and(|first| first.is_ascii_alphanumeric() || b"\"'".contains(first));
        match is_ini.then(|| read_settings(self, &[name, b"=", value].concat())) {
            Some(Ok(Ok(entries))) => self.adopt(&entries),
            _ => self.set(name.trim_ascii(), value.to_vec()),
        }
    }

    fn set(&mut self, name: &[u8], value: Vec<u8>) {
        self.0.push((String::from_utf8_lossy(name).into_owned(), value));
    }
}

fn level_named(name: &[u8]) -> Option<i64> {
    match str::from_utf8(name).ok()?.strip_prefix("E_")? {
        "ALL" => Some(Level::ALL.bits()),
        "STRICT" => Some(2048),
        name => Level::from_name(name).map(|level| level.bits()),
    }
}

impl Names for Configuration {
    /// There is no VM yet, so only the error levels and a few facts of the build are known.
    fn constant(&mut self, name: &[u8]) -> Result<Option<Str>> {
        Ok(match name {
            b"PHP_VERSION" => Some(howdah_ext_core::PHP_VERSION.into()),
            b"PHP_INT_MAX" => Some(Str::from_int(i64::MAX)),
            b"PHP_INT_MIN" => Some(Str::from_int(i64::MIN)),
            b"PHP_EOL" => Some("\n".into()),
            b"PHP_SAPI" => Some("cli".into()),
            _ => level_named(name).map(Str::from_int),
        })
    }

    fn variable(&mut self, name: &[u8]) -> Option<Str> {
        let setting = self.0.iter().rfind(|(known, _)| known.as_bytes() == name).map(|(_, value)| Str::new(value));
        setting.or_else(|| std::env::var_os(OsStr::from_bytes(name)).map(|value| value.as_bytes().into()))
    }
}
