//! What the arguments ask for.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

pub const USAGE: &str = "\
Usage: howdah [options] [-f] FILE [--] [args...]
       howdah [options] -r CODE [--] [args...]
       howdah [options] [-- args...] < FILE
       howdah --bench [-d NAME=VALUE] [bench options] FILE...

  -f FILE        Run FILE
  -r CODE        Run CODE, which has no <?php tag
  -l             Check the syntax of each FILE, and run nothing
  -d NAME=VALUE  Set an ini setting
  -c PATH        Read php.ini from this file or directory, in place of $PHPRC
  -n             Use no php.ini
  -v             Print the version
  -h             Print this help

  --jit=MODE     auto (the default) compiles hot code, off only interprets, and
                 eager compiles everything at its first run. Also -d howdah.jit=MODE
  --dump=STAGE   Print the ast or bytecode of the script; or run it, and print the
                 ssa, clif or asm of what is compiled to standard error
  --jit-stats    At exit, print what was compiled and which side exits fired
  --jit-perf-map Name native code for perf, in /tmp/perf-PID.map

  --bench        Time each FILE in both tiers and on PHP, and compare the outputs
  --runs=N       Time N runs of each (default 5)
  --php=PATH     Compare with this PHP, rather than the php on the PATH
  --json=FILE    Also write the results as JSON
  --svg=FILE     Also draw them as a bar chart
";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Action {
    #[default]
    Run,
    Lint,
    Bench,
    Version,
    Help,
}

#[derive(Clone, Default)]
pub enum Program {
    File(Vec<u8>),
    Code(Vec<u8>),
    #[default]
    StandardInput,
}

#[derive(Default)]
pub enum IniFile {
    #[default]
    FromEnvironment,
    /// A file, or a directory that holds one.
    At(Vec<u8>),
    None,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Ast,
    Bytecode,
    Ssa,
    Clif,
    Asm,
}

#[derive(Default)]
pub struct Options {
    pub action: Action,
    pub program: Program,
    /// For the script.
    pub arguments: Vec<Vec<u8>>,
    pub ini_file: IniFile,
    /// Each is `NAME=VALUE`.
    pub definitions: Vec<Vec<u8>>,
    pub dump: Option<Stage>,
    pub jit_stats: bool,
    pub jit_perf_map: bool,
}

impl Options {
    pub fn parse(arguments: impl Iterator<Item = OsString>) -> Result<Self, String> {
        let mut options = Self::default();
        let mut arguments = arguments.map(OsString::into_vec).peekable();
        while let Some(argument) = arguments.next_if(|it| it.starts_with(b"-") && it != b"-" && it != b"--") {
            let (name, attached) = split_option(&argument);
            let mut value =
                || attached.map(<[u8]>::to_vec).or_else(|| arguments.next()).ok_or(format!("{name} needs a value"));
            match name.as_str() {
                "-f" | "--file" => options.program = Program::File(value()?),
                "-r" | "--run" => options.program = Program::Code(value()?),
                "-d" | "--define" => options.definitions.push(value()?),
                "--jit" => options.definitions.push([b"howdah.jit='", &value()?[..], b"'"].concat()),
                "--dump" => options.dump = Some(parse_stage(&value()?)?),
                "--jit-stats" => options.jit_stats = true,
                "--jit-perf-map" => options.jit_perf_map = true,
                // It reads the arguments itself, to pass settings on as they were written.
                "--bench" | "--runs" | "--php" | "--json" | "--svg" => {
                    return Ok(Self { action: Action::Bench, ..options });
                }
                "-l" | "--syntax-check" => options.action = Action::Lint,
                "-v" | "--version" => options.action = Action::Version,
                "-h" | "-?" | "--help" => options.action = Action::Help,
                "-c" | "--php-ini" => options.ini_file = IniFile::At(value()?),
                "-n" | "--no-php-ini" => options.ini_file = IniFile::None,
                "-q" => {}
                _ => return Err(format!("unknown option {}", String::from_utf8_lossy(&argument))),
            }
        }
        if arguments.next_if(|it| it == b"--").is_none() && matches!(options.program, Program::StandardInput) {
            options.program = arguments.next().map_or(Program::StandardInput, Program::File);
        }
        options.arguments = arguments.collect();
        Ok(options)
    }
}

/// `--name=value` and `-xvalue` carry their value with them.
fn split_option(argument: &[u8]) -> (String, Option<&[u8]>) {
    let (name, value) = match argument.iter().position(|&byte| byte == b'=') {
        Some(at) if argument.starts_with(b"--") => (&argument[..at], Some(&argument[at + 1..])),
        _ if argument.starts_with(b"--") || argument.len() == 2 => (argument, None),
        _ => (&argument[..2], Some(&argument[2..])),
    };
    (String::from_utf8_lossy(name).into_owned(), value)
}

fn parse_stage(name: &[u8]) -> Result<Stage, String> {
    Ok(match name {
        b"ast" => Stage::Ast,
        b"bytecode" => Stage::Bytecode,
        b"ssa" => Stage::Ssa,
        b"clif" => Stage::Clif,
        b"asm" => Stage::Asm,
        _ => return Err("--dump takes ast, bytecode, ssa, clif or asm".to_owned()),
    })
}
