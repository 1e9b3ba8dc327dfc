//! The settings that php.ini and `-d` give.

use std::ffi::OsStr;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;

use howdah_ext_standard_io::ini::{Names, read_settings};
use howdah_vm::{Level, Result, Str, Value};

use super::options::{IniFile, Options};

/// In order: a later setting overrides an earlier one.
#[derive(Default)]
struct Configuration(Vec<(String, Vec<u8>)>);

pub fn load(options: &Options) -> Result<Vec<(String, Vec<u8>)>, String> {
    let mut configuration = Configuration::default();
    if let Some(path) = locate(&options.ini_file) {
        let source = std::fs::read(&path).map_err(|problem| format!("cannot read {}: {problem}", path.display()))?;
        configuration.read(&source, &path.to_string_lossy())?;
        configuration.0.push(("cfg_file_path".to_owned(), path.into_os_string().into_vec()));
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
    fn read(&mut self, source: &[u8], origin: &str) -> Result<(), String> {
        let parsed = read_settings(self, source).map_err(|thrown| format!("{thrown:?} in {origin}"))?;
        for (name, value) in parsed.map_err(|problem| problem.describe(origin))?.iter() {
            if let (Some(name), Some(value)) = (Value::from(name).as_str(), value.as_str()) {
                self.set(name, value.to_vec());
            }
        }
        Ok(())
    }

    /// A name alone means `1`. A value that does not start as an ini value does, or is none, is plain text.
    fn define(&mut self, definition: &[u8]) {
        let mut parts = definition.splitn(2, |&byte| byte == b'=');
        let (name, value) = (parts.next().unwrap_or_default(), parts.next().unwrap_or(b"1"));
        let is_ini = value.first().is_some_and(|first| first.is_ascii_alphanumeric() || b"\"'".contains(first));
        if !is_ini || self.read(&[name, b"=", value].concat(), "-d").is_err() {
            self.set(name.trim_ascii(), value.to_vec());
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
    /// There is no VM yet, so only the error levels are known.
    fn constant(&mut self, name: &[u8]) -> Result<Option<Str>> {
        Ok(level_named(name).map(|level| level.to_string().into()))
    }

    fn variable(&mut self, name: &[u8]) -> Option<Str> {
        let setting = self.0.iter().rfind(|(known, _)| known.as_bytes() == name).map(|(_, value)| Str::new(value));
        setting.or_else(|| std::env::var_os(OsStr::from_bytes(name)).map(|value| value.as_bytes().into()))
    }
}
