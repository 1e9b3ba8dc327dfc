//! A request's body, gathered before any worker sees it: in memory, or if it is large in a file without a name.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};

use crate::web::http::{HeaderValue, Method, Request, StatusCode, header};

const MAX_IN_MEMORY: usize = 256 * 1024;
/// Of a body that is too large, so much is read and dropped, so that the client is listening when it is told.
pub const MAX_DROPPED: u64 = 64 << 20;

pub struct Spool {
    memory: Vec<u8>,
    file: Option<File>,
    /// Also counts what has been dropped.
    len: u64,
    limit: u64,
}

impl Spool {
    pub fn new(limit: u64) -> Self {
        Self { memory: Vec::new(), file: None, len: 0, limit }
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<(), StatusCode> {
        self.len += bytes.len() as u64;
        if self.len > self.limit {
            (self.memory, self.file) = (Vec::new(), None);
            return if self.len - self.limit > MAX_DROPPED { Err(StatusCode::PAYLOAD_TOO_LARGE) } else { Ok(()) };
        }
        self.memory.extend_from_slice(bytes);
        if self.memory.len() > MAX_IN_MEMORY { self.spill().map_err(storage_failure) } else { Ok(()) }
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        self.file.insert(file).write_all(&self.memory)?;
        Ok(self.memory.clear())
    }

    /// A `POST` that is too large still goes to its script, with its length and no body, as in PHP.
    pub fn attach(mut self, mut request: Request<()>) -> Result<Request<Box<dyn Read + Send>>, StatusCode> {
        if self.len > self.limit && request.method() != Method::POST {
            return Err(StatusCode::PAYLOAD_TOO_LARGE);
        }
        if self.len > self.limit {
            request.headers_mut().insert(header::CONTENT_LENGTH, HeaderValue::from(self.len));
        }
        self.file.as_mut().map_or(Ok(()), File::rewind).map_err(storage_failure)?;
        Ok(request.map(|()| match self.file {
            Some(file) => Box::new(file.chain(Cursor::new(self.memory))) as Box<dyn Read + Send>,
            None => Box::new(Cursor::new(self.memory)),
        }))
    }
}

fn storage_failure(problem: io::Error) -> StatusCode {
    super::log::line(&format!("Cannot store the body of a request: {problem}"));
    StatusCode::INSUFFICIENT_STORAGE
}
