//! Splits a `multipart/form-data` body as it is read, so that a file need not fit in memory.

use howdah_ext_standard_io::input::read_input;
use howdah_ext_standard_strings::query::register_variable;
use howdah_text::split_at_byte;
use howdah_vm::*;
use memchr::memmem;

use crate::form::{Form, Limits};
use crate::upload::Upload;

const READ_SIZE: usize = 64 * 1024;
const MAX_HEADER_SIZE: usize = 16 * 1024;

struct Body<'a> {
    vm: &'a mut Vm,
    limits: &'a Limits,
    buffer: Vec<u8>,
    /// How much of the buffer has been dealt with.
    used: usize,
    total: i64,
}

impl Body<'_> {
    /// Says false at the end, and past the limit.
    fn read_more(&mut self) -> Result<bool> {
        self.buffer.drain(..std::mem::take(&mut self.used));
        let kept = self.buffer.len();
        self.buffer.resize(kept + READ_SIZE, 0);
        let count = read_input(self.vm, &mut self.buffer[kept..])?;
        self.buffer.truncate(kept + count);
        self.total += count as i64;
        Ok(count > 0 && self.limits.check_size(self.total).is_ok())
    }

    /// Gives `take` all up to `mark` and a carriage return before it, and skips those. Says whether it was there.
    fn pass_until(&mut self, mark: &[u8], mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<bool> {
        loop {
            let rest = &self.buffer[self.used..];
            if let Some(at) = memmem::find(rest, mark) {
                self.used += at + mark.len();
                return take(rest[..at].strip_suffix(b"\r").unwrap_or(&rest[..at])).map(|()| true);
            }
            let certain = rest.len().saturating_sub(mark.len());
            take(&rest[..certain])?;
            self.used += certain;
            if !self.read_more()? {
                return Ok(false);
            }
        }
    }

    /// One that is too long is cut short.
    fn line(&mut self) -> Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        let is_whole =
            self.pass_until(b"\n", |bytes| Ok(line.extend(bytes.iter().take(MAX_HEADER_SIZE - line.len()))))?;
        Ok(is_whole.then_some(line))
    }

    /// The next part's disposition and type. The line of its boundary has been read up to the end of that.
    fn headers(&mut self) -> Result<Option<[Vec<u8>; 2]>> {
        if self.line()?.is_none_or(|rest| rest.starts_with(b"--")) {
            return Ok(None);
        }
        let (mut wanted, mut current) = (<[Vec<u8>; 2]>::default(), None);
        while let Some(line) = self.line()? {
            let (name, value) = match split_at_byte(&line, b':') {
                _ if line.is_empty() => return Ok(Some(wanted)),
                (name, Some(value)) if !line[0].is_ascii_whitespace() => (Some(name), value.trim_ascii_start()),
                _ => (None, &line[..]),
            };
            if let Some(name) = name {
                current = ["content-disposition", "content-type"]
                    .iter()
                    .position(|it| name.eq_ignore_ascii_case(it.as_bytes()));
            }
            current
                .filter(|&index| wanted[index].len() < MAX_HEADER_SIZE)
                .inspect(|&index| wanted[index].extend(value));
        }
        Ok(None)
    }
}

/// The value of `name=` in a header. Within quotes, a backslash escapes only a quote or a backslash.
fn parameter(header: &[u8], name: &str) -> Option<Vec<u8>> {
    let mut rest = split_at_byte(header, b';').1?;
    loop {
        let (key, after) = split_at_byte(rest, b'=');
        let (key, mut after, mut value) =
            (key.rsplit(|&byte| byte == b';').next()?, after?.trim_ascii_start(), Vec::new());
        let quote = after.first().copied().filter(|first| b"\"'".contains(first)).inspect(|_| after = &after[1..]);
        while let Some(&byte) = after
            .first()
            .filter(|&&byte| quote.map_or(byte != b';' && !byte.is_ascii_whitespace(), |quote| byte != quote))
        {
            let is_escape = byte == b'\\' && after.get(1).is_some_and(|&next| next == b'\\' || Some(next) == quote);
            value.push(after[usize::from(is_escape)]);
            after = &after[1 + usize::from(is_escape)..];
        }
        if key.trim_ascii().eq_ignore_ascii_case(name.as_bytes()) {
            return Some(value);
        }
        rest = split_at_byte(after, b';').1?;
    }
}

pub fn read(
    vm: &mut Vm,
    content_type: &[u8],
    limits: &Limits,
    form: &mut Form,
    complaints: &mut Vec<String>,
) -> Result<()> {
    let Some(boundary) = parameter(content_type, "boundary").filter(|boundary| !boundary.is_empty()) else {
        return Ok(complaints.push("Missing boundary in multipart/form-data POST data".into()));
    };
    let (mark, accepts_files) = ([b"\n--", &boundary[..]].concat(), vm.ini_bool("file_uploads"));
    let most_parts = if limits.parts < 0 { limits.fields.saturating_add(limits.files) } else { limits.parts };
    let mut body = Body { vm, limits, buffer: b"\n".to_vec(), used: 0, total: 0 };
    let (mut parts, mut fields, mut files, mut form_limit) = (0, 0, 0, 0);
    let mut has_more = body.pass_until(&mark, |_| Ok(()))?;
    while has_more && let Some([disposition, media_type]) = body.headers()? {
        parts += 1;
        if parts > most_parts {
            let advice = "To increase the limit change max_multipart_body_parts in php.ini.";
            return Ok(complaints.push(format!("Multipart body parts limit exceeded {most_parts}. {advice}")));
        }
        has_more = match (parameter(&disposition, "name"), parameter(&disposition, "filename")) {
            (Some(name), None) => {
                let mut value = Str::empty();
                let has_more = body.pass_until(&mark, |bytes| {
                    heap().allocator.check(1, value.len() + bytes.len()).map(|()| value.push(bytes))
                })?;
                if name.eq_ignore_ascii_case(b"MAX_FILE_SIZE") {
                    form_limit = Value::from(&value).to_int(body.vm)?;
                }
                fields += 1;
                if fields <= limits.fields {
                    register_variable(&mut form.fields, &name, value.into(), limits.depth);
                }
                complaints.extend((fields - 1 == limits.fields).then(|| limits.too_many_fields()));
                has_more
            }
            (name, Some(path)) if accepts_files && files < limits.files => {
                files += i64::from(!path.is_empty());
                let mut upload = Upload::start(body.vm, path, &media_type, limits.file_size, form_limit);
                let has_more = body.pass_until(&mark, |bytes| Ok(upload.write(bytes)))?;
                let name = name.unwrap_or_else(|| form.files.len().to_string().into());
                upload.finish(body.vm, has_more, &name, &mut form.files, limits.depth);
                has_more
            }
            (None, None) => return Ok(complaints.push("File Upload Mime headers garbled".into())),
            (_, Some(_)) => {
                files += 1;
                let is_first_too_many = accepts_files && files - 1 == limits.files;
                complaints.extend(
                    is_first_too_many.then(|| "Maximum number of allowable file uploads has been exceeded".into()),
                );
                body.pass_until(&mark, |_| Ok(()))?
            }
        };
    }
    if let Err(complaint) = limits.check_size(body.total) {
        *form = Form::default();
        complaints.push(complaint);
    }
    Ok(())
}
