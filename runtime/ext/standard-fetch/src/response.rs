//! The head of a response.

use howdah_ext_standard_io::Handle;
use howdah_vm::*;

/// A server cannot make a request hold more than this for one head.
const LONGEST_HEAD: usize = 1 << 20;
const MOST_INTERIM_RESPONSES: usize = 100;
const SWITCHING_PROTOCOLS: i64 = 101;

/// The name and the value.
pub fn split_header(line: &[u8]) -> Option<(&[u8], &[u8])> {
    line.iter().position(|&byte| byte == b':').map(|colon| (&line[..colon], line[colon + 1..].trim_ascii()))
}

pub fn leading_number(text: &[u8]) -> i64 {
    let digits = text.trim_ascii_start().iter().take_while(|byte| byte.is_ascii_digit());
    digits.fold(0, |number: i64, digit| number.saturating_mul(10).saturating_add((digit - b'0').into()))
}

pub struct Head {
    /// With its line ending.
    pub status_line: Str,
    pub status: i64,
    pub headers: Vec<Vec<u8>>,
    /// What is wrong with the line after the last of the headers.
    pub flaw: Option<&'static str>,
}

impl Head {
    /// Skips interim responses. `None` if the server says nothing final.
    pub fn read(vm: &mut Vm, socket: &Handle) -> Result<Option<Self>> {
        for _ in 0..MOST_INTERIM_RESPONSES {
            let Some(status_line) = socket.read_line(vm, LONGEST_HEAD)? else { break };
            let status = leading_number(status_line.get("HTTP/1.1 ".len()..).unwrap_or_default());
            let mut head = Self { status_line, status, headers: Vec::new(), flaw: None };
            head.flaw = head.read_headers(vm, socket)?.err();
            if !(100..200).contains(&status) || status == SWITCHING_PROTOCOLS {
                return Ok(Some(head));
            }
        }
        Ok(None)
    }

    fn read_headers(&mut self, vm: &mut Vm, socket: &Handle) -> Result<Result<(), &'static str>> {
        let mut room = LONGEST_HEAD;
        while let Some(line) = socket.read_line(vm, room)?.filter(|line| !matches!(line[0], b'\r' | b'\n')) {
            room -= line.len();
            match (line[0], self.headers.last_mut(), split_header(&line)) {
                _ if room == 0 => return Ok(Err("headers too long")),
                (b' ' | b'\t', None, _) => return Ok(Err("folding header at the start")),
                (b' ' | b'\t', Some(_), _) if line.trim_ascii().is_empty() => {}
                (b' ' | b'\t', Some(last), _) => last.extend([b" ", line.trim_ascii()].concat()),
                (.., None) => return Ok(Err("no colon in header line")),
                (.., Some((name, _))) if name.iter().any(u8::is_ascii_whitespace) => {
                    return Ok(Err("space in header name"));
                }
                _ => self.headers.push(line.trim_ascii_end().to_vec()),
            }
        }
        Ok(Ok(()))
    }

    /// The position of the last header with this name, and its value.
    pub fn find(&self, wanted: &str) -> Option<(usize, &[u8])> {
        let mut headers =
            self.headers.iter().enumerate().rev().filter_map(|(at, line)| Some((at, split_header(line)?)));
        headers.find(|(_, (name, _))| name.eq_ignore_ascii_case(wanted.as_bytes())).map(|(at, (_, value))| (at, value))
    }
}
