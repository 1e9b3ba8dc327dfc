//! The ways to run a script, and one timed run.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use super::plan::Plan;
use super::printable;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Runtime {
    Interpreter,
    Jit,
    Php,
}

impl Runtime {
    pub fn name(self) -> &'static str {
        match self {
            Self::Interpreter => "interpreter",
            Self::Jit => "jit",
            Self::Php => "php",
        }
    }
}

pub struct Contender {
    pub runtime: Runtime,
    /// The first line of its `-v`.
    pub version: String,
    pub program: PathBuf,
    pub arguments: Vec<OsString>,
}

pub struct Run {
    pub time: Duration,
    pub output: Vec<u8>,
}

impl Contender {
    /// The interpreter comes first. PHP is left out if none was named and the `PATH` has none.
    pub fn all(plan: &Plan) -> Result<Vec<Self>, String> {
        let howdah = std::env::current_exe().map_err(|problem| format!("cannot find this program: {problem}"))?;
        let tier = |runtime, mode: &str| Self::new(runtime, &howdah, [&plan.settings[..], &[mode.into()]].concat());
        let php = |program: &Path| Self::new(Runtime::Php, program, plan.settings.clone());

        let mut contenders = vec![tier(Runtime::Interpreter, "--jit=off")?];
        if cfg!(feature = "jit") {
            contenders.push(tier(Runtime::Jit, "--jit=auto")?);
        }
        contenders.extend(match &plan.php {
            Some(program) => Some(php(program)?),
            None => php(Path::new("php")).ok(),
        });
        Ok(contenders)
    }

    fn new(runtime: Runtime, program: &Path, arguments: Vec<OsString>) -> Result<Self, String> {
        let asked = Command::new(program).arg("-v").output();
        let asked = asked.map_err(|problem| format!("cannot run {}: {problem}", program.display()))?;
        Ok(Self { runtime, version: first_line(&asked.stdout).unwrap_or_default(), program: program.into(), arguments })
    }

    /// Times the whole process, from its start to its exit. It has no standard input.
    pub fn run(&self, script: &Path) -> Result<Run, String> {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).arg("-f").arg(script);
        let started = Instant::now();
        let ran = command.output().map_err(|problem| problem.to_string())?;
        let time = started.elapsed();
        if ran.status.success() {
            return Ok(Run { time, output: ran.stdout });
        }
        Err(match first_line(&ran.stderr).or_else(|| first_line(&ran.stdout)) {
            Some(line) => format!("{}; {line}", ran.status),
            None => ran.status.to_string(),
        })
    }
}

fn first_line(output: &[u8]) -> Option<String> {
    const MAX_LENGTH: usize = 200;
    let line = output.trim_ascii().split(|&byte| byte == b'\n').next().filter(|line| !line.is_empty())?;
    Some(printable(&String::from_utf8_lossy(&line[..line.len().min(MAX_LENGTH)])))
}
