//! `mail`, which pipes a message to the command in `sendmail_path`.

use std::os::unix::fs::MetadataExt;

use howdah_ext_standard_io::problem::fail;
use howdah_ext_standard_io::{PathName, handle, shell, wrapper};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![mail];

/// Those that a message has once at most.
const SINGLE_HEADERS: [&str; 9] =
    ["orig-date", "from", "sender", "reply-to", "cc", "bcc", "message-id", "references", "in-reply-to"];
/// sendmail has queued the message, to try again later.
const TEMPORARY_FAILURE: i64 = 75;

/// A control character becomes a space, unless it folds the line.
pub fn as_one_line(text: &[u8]) -> Vec<u8> {
    let mut rest = text.trim_ascii_end();
    let mut line = Vec::new();
    while let Some(&first) = rest.first() {
        let length = if let [b'\r', b'\n', b' ' | b'\t', ..] = rest { 3 } else { 1 };
        line.extend(if length == 1 && first.is_ascii_control() { b" " } else { &rest[..length] });
        rest = &rest[length..];
    }
    line
}

fn header_line(name: &Str, value: &[u8]) -> Result<Vec<u8>> {
    if name.iter().any(|&byte| !byte.is_ascii_graphic() || byte == b':') {
        return Err(value_error(format!("Header name \"{name}\" contains invalid characters")));
    }
    let mut rest = value;
    while !rest.is_empty() {
        let found = match rest {
            [b'\r', b'\n', b' ' | b'\t', ..] => {
                rest = &rest[3..];
                continue;
            }
            [b'\r', b'\n', ..] => "CRLF characters that are used as a line separator and are",
            [b'\r', ..] => "CR character that is",
            [b'\n', ..] => "LF character that is",
            [0, ..] => "NULL character that is",
            _ => {
                rest = &rest[1..];
                continue;
            }
        };
        return Err(value_error(format!("Header \"{name}\" contains {found} not allowed in the header")));
    }
    Ok([name.as_bytes(), b": ", value].concat())
}

fn header_lines(name: &Str, value: &Value) -> Result<Vec<Vec<u8>>> {
    let lowercase = name.to_string().to_ascii_lowercase();
    if let Some(own) = ["To", "Subject"].into_iter().find(|own| own.eq_ignore_ascii_case(&lowercase)) {
        return Err(value_error(format!("The additional headers cannot contain the \"{own}\" header")));
    }
    let refuse = |complaint: String| Err(type_error(format!("Header \"{name}\" must {complaint}")));
    match value.view() {
        View::String(value) => Ok(vec![header_line(name, value)?]),
        View::Array(_) if SINGLE_HEADERS.contains(&lowercase.as_str()) => {
            Err(type_error(format!("Header \"{lowercase}\" must be of type string, array given")))
        }
        View::Array(values) => {
            let mut lines = Vec::new();
            for (key, value) in values {
                let value = value.plain();
                match (key.as_str(), value.as_str()) {
                    (Some(key), _) => return refuse(format!("only contain numeric keys, \"{key}\" found")),
                    (_, None) => {
                        return refuse(format!("only contain values of type string, {} found", value.value_name()));
                    }
                    (_, Some(value)) => lines.push(header_line(name, value)?),
                }
            }
            Ok(lines)
        }
        _ => refuse(format!("be of type array|string, {} given", value.value_name())),
    }
}

/// The fourth argument of `mail`, as text.
pub fn headers_from(headers: &Value) -> Result<Vec<u8>> {
    let Some(fields) = headers.as_array() else {
        let text = headers.as_str().cloned().unwrap_or_default();
        if text.contains(&0) {
            return Err(argument_error(4, "must not contain any null bytes"));
        }
        return Ok(text.trim_ascii_end().to_vec());
    };
    let mut lines = Vec::new();
    for (name, value) in fields {
        let numeric = || type_error(format!("Header name cannot be numeric, {} given", name.to_str()));
        lines.extend(header_lines(name.as_str().ok_or_else(numeric)?, &value.plain())?);
    }
    Ok(lines.join(&b"\r\n"[..]))
}

/// An empty line would end the headers, and let what follows pass for the body.
fn has_empty_line(headers: &[u8]) -> bool {
    let lines = headers.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    headers.first().is_some_and(|&first| !first.is_ascii_graphic() || first == b':')
        || !headers.is_empty() && lines.flat_map(|line| line.split(|&byte| byte == b'\r')).any(<[u8]>::is_empty)
}

pub struct Message<'a> {
    pub to: &'a [u8],
    pub subject: &'a [u8],
    pub headers: &'a [u8],
    pub body: &'a [u8],
}

fn origin_header(vm: &Vm) -> Vec<u8> {
    let script = vm.location().file;
    let owner = vm.system_path(&script).and_then(std::fs::metadata).map_or(0, |file| file.uid());
    let name = script.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
    [format!("X-PHP-Originating-Script: {owner}:").as_bytes(), &as_one_line(name)].concat()
}

/// Notes a message in the file that `mail.log` names.
fn log(vm: &mut Vm, Message { to, subject, headers, .. }: &Message<'_>) -> Result<()> {
    let Some(path) = vm.ini("mail.log").filter(|path| !path.is_empty()) else { return Ok(()) };
    let time = vm.engine.clone().services::<LogClock>().next().map(|clock| clock.0(vm)).unwrap_or_default();
    let (Location { file, line }, [to, headers, subject]) = (vm.location(), [to, headers, subject].map(|it| show(it)));
    let entry = format!("[{time}] mail() on [{file}:{line}]: To: {to} -- Headers: {headers} -- Subject: {subject}");
    let entry = Str::from(entry.replace(['\r', '\n'], " ") + "\n");
    wrapper::with_stream(vm, &path, b"a", false, None, |vm, log| {
        handle::fwrite(vm, log.clone(), &entry, None).map(|it| it.0)
    })
    .map(drop)
}

/// `options` are added to the command.
pub fn send(vm: &mut Vm, message: Message<'_>, options: &[u8]) -> Result<bool> {
    if has_empty_line(message.headers) {
        return fail(vm, "Multiple or malformed newlines found in additional_header");
    }
    log(vm, &message)?;
    let forced = vm.ini("mail.force_extra_parameters").filter(|forced| !forced.is_empty());
    let options = shell::escapeshellcmd(PathName(forced.as_deref().unwrap_or(options)))?;
    let program = vm.ini("sendmail_path").unwrap_or_default();
    let command = if options.is_empty() { program.to_vec() } else { [program.as_bytes(), b" ", &options].concat() };
    let Some(pipe) = shell::open_pipe(vm, &command, b"w")? else {
        return fail(vm, format!("Could not execute mail delivery program '{program}'"));
    };
    let (to, subject) = ([b"To: ", message.to].concat(), [b"Subject: ", message.subject].concat());
    let origin = if vm.ini_bool("mail.add_x_header") { origin_header(vm) } else { Vec::new() };
    let head = [&to[..], &subject, &origin, message.headers].into_iter().filter(|part| !part.is_empty());
    let lines: Vec<&[u8]> = head.chain([b"", message.body, b""]).collect();
    let text = lines.join(if vm.ini_bool("mail.mixed_lf_and_crlf") { &b"\n"[..] } else { b"\r\n" });
    // A program that stops reading says why in its exit status.
    pipe.file().inspect(|file| _ = std::io::Write::write_all(&mut &**file, &text));
    Ok(matches!(shell::pclose(vm, pipe)?, 0 | TEMPORARY_FAILURE))
}

#[php_function]
fn mail(
    vm: &mut Vm,
    to: PathName<'_>,
    subject: PathName<'_>,
    message: PathName<'_>,
    #[ty("array|string")]
    #[default([])]
    additional_headers: &Value,
    #[optional("\"\"")] additional_params: Option<PathName<'_>>,
) -> Result<bool> {
    let (to, subject, headers) = (as_one_line(&to), as_one_line(&subject), headers_from(additional_headers)?);
    let message = Message { to: &to, subject: &subject, headers: &headers, body: &message };
    send(vm, message, additional_params.as_deref().unwrap_or_default())
}
