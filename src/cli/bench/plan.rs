//! What the arguments of `--bench` ask for. Options may stand before, between and after the files.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

const DEFAULT_RUNS: u32 = 5;

#[derive(Default)]
pub struct Plan {
    pub scripts: Vec<PathBuf>,
    pub runs: u32,
    /// `-d`, `-c` and `-n` as they were written, for every child.
    pub settings: Vec<OsString>,
    pub php: Option<PathBuf>,
    pub json: Option<PathBuf>,
    pub svg: Option<PathBuf>,
}

impl Plan {
    pub fn parse(mut arguments: impl Iterator<Item = OsString>) -> Result<Self, String> {
        let mut plan = Self { runs: DEFAULT_RUNS, ..Self::default() };
        let mut is_asked_for = false;
        while let Some(argument) = arguments.next() {
            let mut parts = argument.as_bytes().splitn(2, |&byte| byte == b'=').map(OsStr::from_bytes);
            let name = parts.next().unwrap_or_default().to_string_lossy().into_owned();
            // Never the next argument: `--json a.php b.php` would overwrite a script.
            let value = parts.next().filter(|value| !value.is_empty()).ok_or(format!("write {name}=VALUE"));
            match name.as_str() {
                "--bench" if value.is_err() => is_asked_for = true,
                "--runs" => plan.runs = parse_runs(value?)?,
                "--php" => plan.php = Some(value?.into()),
                "--json" => plan.json = Some(value?.into()),
                "--svg" => plan.svg = Some(value?.into()),
                "--" => plan.scripts.extend(arguments.by_ref().map(PathBuf::from)),
                "-d" | "-c" => {
                    plan.settings.extend([argument, arguments.next().ok_or(format!("{name} needs a value"))?]);
                }
                _ if name == "-n" || name.starts_with("-d") || name.starts_with("-c") => plan.settings.push(argument),
                _ if name.starts_with('-') => return Err(format!("{} does not go with --bench", argument.display())),
                _ => plan.scripts.push(argument.into()),
            }
        }
        match (is_asked_for, plan.scripts.is_empty()) {
            (false, _) => Err("--runs, --php, --json and --svg need --bench".to_owned()),
            (true, true) => Err("--bench needs a FILE".to_owned()),
            (true, false) => Ok(plan),
        }
    }
}

fn parse_runs(text: &OsStr) -> Result<u32, String> {
    let runs = text.to_str().and_then(|text| text.parse().ok());
    runs.filter(|&runs| runs > 0).ok_or_else(|| "--runs takes a whole number from 1 up".to_owned())
}
