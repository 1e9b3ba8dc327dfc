//! FastCGI's framing: records, and the lists of names and values in them.

use std::io;

use tokio::io::{AsyncRead, AsyncReadExt};

pub const BEGIN_REQUEST: u8 = 1;
pub const ABORT_REQUEST: u8 = 2;
pub const END_REQUEST: u8 = 3;
pub const PARAMS: u8 = 4;
pub const STDIN: u8 = 5;
pub const STDOUT: u8 = 6;
pub const GET_VALUES: u8 = 9;
pub const GET_VALUES_RESULT: u8 = 10;
pub const UNKNOWN_TYPE: u8 = 11;

const VERSION: u8 = 1;

pub struct Record {
    pub kind: u8,
    /// Zero for what concerns the connection.
    pub request: u16,
    pub content: Vec<u8>,
}

pub async fn read(stream: &mut (impl AsyncRead + Unpin)) -> io::Result<Record> {
    let mut header = [0; 8];
    stream.read_exact(&mut header).await?;
    let [VERSION, kind, request_high, request_low, len_high, len_low, padding, _] = header else {
        return Err(io::ErrorKind::InvalidData.into());
    };
    let len = usize::from(u16::from_be_bytes([len_high, len_low]));
    let mut content = vec![0; len + usize::from(padding)];
    stream.read_exact(&mut content).await?;
    content.truncate(len);
    Ok(Record { kind, request: u16::from_be_bytes([request_high, request_low]), content })
}

/// An empty record, which ends a stream.
pub fn write_end(out: &mut Vec<u8>, kind: u8, request: u16) {
    write_header(out, kind, request, 0);
}

fn write_header(out: &mut Vec<u8>, kind: u8, request: u16, len: u16) {
    out.extend([[VERSION, kind], request.to_be_bytes(), len.to_be_bytes(), [0, 0]].as_flattened());
}

/// As many records as the content needs.
pub fn write(out: &mut Vec<u8>, kind: u8, request: u16, content: &[u8]) {
    for chunk in content.chunks(u16::MAX.into()) {
        write_header(out, kind, request, chunk.len() as u16);
        out.extend_from_slice(chunk);
    }
}

fn take_length(bytes: &mut &[u8]) -> Option<usize> {
    if *bytes.first()? < 0x80 {
        return bytes.split_off_first().map(|&short| short.into());
    }
    let long = bytes.split_off(..4)?.try_into().ok()?;
    Some((u32::from_be_bytes(long) & 0x7fff_ffff) as usize)
}

/// `None` if a length points past the end.
pub fn pairs(mut bytes: &[u8]) -> Option<Vec<(&[u8], &[u8])>> {
    let mut pairs = Vec::new();
    while !bytes.is_empty() {
        let (name, value) = (take_length(&mut bytes)?, take_length(&mut bytes)?);
        pairs.push((bytes.split_off(..name)?, bytes.split_off(..value)?));
    }
    Some(pairs)
}

/// For a name and a value of under 128 bytes each.
pub fn short_pair(name: &[u8], value: &[u8]) -> Vec<u8> {
    [&[name.len() as u8, value.len() as u8], name, value].concat()
}
