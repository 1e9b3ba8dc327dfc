//! What the arguments ask for.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

use super::serve::{self, Protocol};

pub const USAGE: &str = "\
Usage: howdah [options] [-f] FILE [--] [args...]
       howdah [options] -r CODE [--] [args...]
       howdah [options] [-B CODE] [-R CODE | -F FILE] [-E CODE] [--] [args...]
       howdah [options] [-- args...] < FILE
       howdah [options] -a
       howdah [options] -S HOST:PORT [-t DIR] [ROUTER]
       howdah [options] --fastcgi ADDRESS [-t DIR]
       howdah --bench [-d NAME=VALUE] [bench options] FILE...

  -f FILE        Run FILE
  -r CODE        Run CODE, which has no <?php tag
  -R CODE        Run CODE for each line of input, with the line in $argn
  -F FILE        Run FILE for each line of input
  -B CODE        Run CODE before the first line
  -E CODE        Run CODE after the last line
  -a             Start the interactive shell
  -l             Check the syntax of each FILE, and run nothing
  -w             Print FILE without comments and spacing
  -s             Print FILE as highlighted HTML

  -d NAME=VALUE  Set an ini setting
  -c PATH        Read php.ini from this file or directory, in place of $PHPRC
  -n             Use no php.ini
  --ini          Print which ini files were read
  --ini=diff     Print the settings that differ from their defaults

  --rf NAME      Describe a function or method
  --rc NAME      Describe a class
  --re NAME      Describe an extension
  --ri NAME      Print an extension's settings
  -m             List the extensions
  -i             Print all that phpinfo() knows
  -v             Print the version
  -h             Print this help

  -S HOST:PORT   Serve HTTP. With port 0, a free one is taken
  --fastcgi ADDR Serve FastCGI on HOST:PORT, or on the socket at a path
  -t DIR         Serve from this document root
  --workers=N    Run PHP on N threads (default: one for each core)
  -q             Log no line for each request

  --jit=MODE     auto (the default) compiles hot code, off only interprets, and
                 eager compiles everything at its first run. Also -d howdah.jit=MODE
  --dump=STAGE   Print the ast or bytecode of the script; or run it, and print the
                 ssa, clif or asm of what is compiled to standard error
  --target=TRIPLE  With --dump, show the code for x86_64 or aarch64
  --jit-stats    At exit, print what was compiled and which side exits fired
  --jit-perf-map Name native code for perf, in /tmp/perf-PID.map

  --bench        Time each FILE in both tiers and on PHP, and compare the outputs
  --runs=N       Time N runs of each (default 5)
  --php=PATH     Compare with this PHP, rather than the php on the PATH
  --json=FILE    Also write the results as JSON
  --svg=FILE     Also draw them as a bar chart
";

#[derive(Default)]
pub enum Action {
    #[default]
    Run,
    Lint,
    Strip,
    Highlight,
    Shell,
    ProcessLines(LinePrograms),
    Describe(Subject),
    Bench,
    Serve,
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

/// `-B`, `-R` or `-F`, and `-E`.
#[derive(Default)]
pub struct LinePrograms {
    pub begin: Option<Vec<u8>>,
    pub each: Option<Program>,
    pub end: Option<Vec<u8>>,
}

pub enum Subject {
    Function(Vec<u8>),
    Class(Vec<u8>),
    Extension(Vec<u8>),
    ZendExtension(Vec<u8>),
    ExtensionSettings(Vec<u8>),
    Extensions,
    Everything,
    IniFiles,
    ChangedSettings,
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
    pub target: Option<String>,
    pub jit_stats: bool,
    pub jit_perf_map: bool,
    pub server: serve::Options,
}

/// The short options that take no value, and so may be run together, as in `-nr CODE`.
const FLAGS: &[u8] = b"aehilmnqsvwC?";

const CONFLICT: &str = "either run code, process the lines of input, or use a file";

impl Options {
    pub fn parse(arguments: impl Iterator<Item = OsString>) -> Result<Self, String> {
        let mut options = Self::default();
        let mut arguments: VecDeque<Vec<u8>> = arguments.map(OsString::into_vec).collect();
        while let Some(mut argument) = arguments.pop_front_if(|it| it.starts_with(b"-") && it != b"-" && it != b"--") {
            if argument.len() > 2 && FLAGS.contains(&argument[1]) {
                arguments.push_front([&b"-"[..], &argument.split_off(2)].concat());
            }
            let (name, attached) = split_option(&argument);
            let mut value = || {
                attached.map(<[u8]>::to_vec).or_else(|| arguments.pop_front()).ok_or(format!("{name} needs a value"))
            };
            match name.as_str() {
                "-f" | "--file" => options.set_program(Program::File(value()?))?,
                "-r" | "--run" => options.set_program(Program::Code(value()?))?,
                "-B" | "--process-begin" => once(&mut options.lines()?.begin, value()?, "-B")?,
                "-R" | "--process-code" => once(&mut options.lines()?.each, Program::Code(value()?), "-R or -F")?,
                "-F" | "--process-file" => once(&mut options.lines()?.each, Program::File(value()?), "-R or -F")?,
                "-E" | "--process-end" => once(&mut options.lines()?.end, value()?, "-E")?,
                "-d" | "--define" => options.definitions.push(value()?),
                "-c" | "--php-ini" => options.ini_file = IniFile::At(value()?),
                "-n" | "--no-php-ini" => options.ini_file = IniFile::None,
                "--jit" => options.definitions.push([b"howdah.jit='", &value()?[..], b"'"].concat()),
                "--dump" => options.dump = Some(parse_stage(&value()?)?),
                "-S" | "--server" => options.server.listen = Some((Protocol::Http, text(value()?))),
                "--fastcgi" => options.server.listen = Some((Protocol::FastCgi, text(value()?))),
                "-t" | "--docroot" => options.server.document_root = Some(OsString::from_vec(value()?).into()),
                "--workers" => {
                    options.server.workers =
                        Some(text(value()?).parse().map_err(|_| "--workers takes a number above zero")?)
                }
                "-q" | "--no-header" => options.server.is_quiet = true,
                "--target" => options.target = Some(text(value()?)),
                "--jit-stats" => options.jit_stats = true,
                "--jit-perf-map" => options.jit_perf_map = true,
                // It reads the arguments itself, to pass settings on as they were written.
                "--bench" | "--runs" | "--php" | "--json" | "--svg" => {
                    return Ok(Self { action: Action::Bench, ..options });
                }
                "-a" | "--interactive" => options.action = Action::Shell,
                "-l" | "--syntax-check" => options.action = Action::Lint,
                "-w" | "--strip" => options.action = Action::Strip,
                "-s" | "--syntax-highlight" | "--syntax-highlighting" => options.action = Action::Highlight,
                "--rf" | "--rfunction" => options.describe(Subject::Function(value()?)),
                "--rc" | "--rclass" => options.describe(Subject::Class(value()?)),
                "--re" | "--rextension" => options.describe(Subject::Extension(value()?)),
                "--rz" | "--rzendextension" => options.describe(Subject::ZendExtension(value()?)),
                "--ri" | "--rextinfo" => options.describe(Subject::ExtensionSettings(value()?)),
                "-m" | "--modules" => options.describe(Subject::Extensions),
                "-i" | "--info" => options.describe(Subject::Everything),
                "--ini" if attached.is_none() => options.describe(Subject::IniFiles),
                "--ini" if attached == Some(b"diff") => options.describe(Subject::ChangedSettings),
                "-v" | "--version" => return Ok(Self { action: Action::Version, ..options }),
                "-h" | "-?" | "--help" | "--usage" => return Ok(Self { action: Action::Help, ..options }),
                // These do nothing on PHP's command line either.
                "-C" | "--no-chdir" | "-e" | "--profile-info" => {}
                _ => return Err(format!("unknown option {}", String::from_utf8_lossy(&argument))),
            }
        }
        if let Some((protocol, _)) = options.server.listen {
            let router = arguments.pop_front_if(|_| protocol == Protocol::Http);
            options.server.router = router.map(|path| OsString::from_vec(path).into());
            return match arguments.pop_front() {
                Some(extra) => Err(format!("unexpected {}; options go before the router", text(extra))),
                None => Ok(Self { action: Action::Serve, ..options }),
            };
        }
        if options.server.document_root.is_some() || options.server.workers.is_some() {
            return Err("-t and --workers need -S or --fastcgi".to_owned());
        }
        let takes_file = !matches!(options.action, Action::Shell | Action::ProcessLines(_));
        let has_separator = arguments.pop_front_if(|it| it == b"--").is_some();
        match (&options.program, &options.action) {
            (Program::StandardInput, _) if has_separator || !takes_file => {}
            (Program::StandardInput, _) => {
                options.program = arguments.pop_front().map_or(Program::StandardInput, Program::File);
            }
            (Program::File(_), _) if takes_file => {}
            (_, Action::Run | Action::Describe(_)) => {}
            _ => return Err(CONFLICT.to_owned()),
        }
        options.arguments = arguments.into();
        Ok(options)
    }

    fn set_program(&mut self, program: Program) -> Result<(), String> {
        match std::mem::replace(&mut self.program, program) {
            Program::StandardInput => Ok(()),
            _ => Err("-f or -r may be given only once".to_owned()),
        }
    }

    fn describe(&mut self, subject: Subject) {
        self.action = Action::Describe(subject);
    }

    fn lines(&mut self) -> Result<&mut LinePrograms, String> {
        if let Action::Run = self.action {
            self.action = Action::ProcessLines(LinePrograms::default());
        }
        match &mut self.action {
            Action::ProcessLines(programs) => Ok(programs),
            _ => Err(CONFLICT.to_owned()),
        }
    }

    /// The file that `$argv[0]` names.
    pub fn script_path(&self) -> Option<&[u8]> {
        match (&self.program, &self.action) {
            (Program::File(path), _)
            | (_, Action::ProcessLines(LinePrograms { each: Some(Program::File(path)), .. })) => Some(path),
            _ => None,
        }
    }
}

fn once<T>(place: &mut Option<T>, value: T, option: &str) -> Result<(), String> {
    place.replace(value).map_or(Ok(()), |_| Err(format!("{option} may be given only once")))
}

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8_lossy(&bytes).into_owned()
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
