//! Finds what a URL names in the document root, and serves it if it is no script.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use bytes::Bytes;
use howdah_text::url::{Style, decode};
use tokio::io::AsyncReadExt;
use tokio::runtime::Handle;
use tokio::sync::mpsc;

use super::PATIENCE;
use super::reply::{CHUNK_SIZE, Piece, Reply};
use crate::web::http::{HeaderValue, Response, StatusCode, header};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Script,
    Static,
}

pub struct Target {
    pub kind: Kind,
    /// Canonical.
    pub file: PathBuf,
    /// The part of the URL's path that names it, and the rest.
    pub name: Vec<u8>,
    pub path_info: Vec<u8>,
}

/// Decodes a URL's path and resolves its dots, which never climb above `/`. `None` if it is no path.
pub fn normalize(path: &str) -> Option<Vec<u8>> {
    let decoded = decode(path.as_bytes(), Style::Raw).unwrap_or_else(|| path.into());
    let rest = decoded.strip_prefix(b"/").filter(|rest| !rest.contains(&0))?;
    let (mut segments, mut is_directory) = (Vec::new(), false);
    for segment in rest.split(|&byte| byte == b'/') {
        is_directory = matches!(segment, b"" | b"." | b"..");
        match segment {
            b".." => _ = segments.pop(),
            _ if is_directory => {}
            _ => segments.push(segment),
        }
    }
    segments.extend(is_directory.then_some(&b""[..]));
    Some([&b"/"[..], &segments.join(&b'/')].concat())
}

pub fn is_script(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("php"))
}

/// Hidden files, and whatever looks like PHP source: `view.phtml`, `lib.inc`, `index.php.bak`, `index.php~`.
fn is_private(path: &Path) -> bool {
    let is_hidden = |part: &OsStr| part.as_bytes().starts_with(b".") && part != ".well-known";
    let is_source = |suffix: &[u8]| suffix.starts_with(b"php") || matches!(suffix, b"phtml" | b"phar" | b"inc");
    let name = path.file_name().unwrap_or_default().as_bytes().to_ascii_lowercase();
    path.iter().any(is_hidden) || name.split(|&byte| byte == b'.').skip(1).any(is_source)
}

/// The longest start of `path` that exists; or, if that is a directory, its index. `path` has been normalised.
pub fn resolve(root: &Path, path: &[u8]) -> Option<Target> {
    let within = |name: &[u8]| root.join(OsStr::from_bytes(name.strip_prefix(b"/").unwrap_or(name)));
    // Going down from the root, a long path costs no more look-ups than there are directories.
    let (mut end, mut is_directory) = (0, true);
    for next in (1..=path.len()).filter(|&at| path.get(at).is_none_or(|&byte| byte == b'/')) {
        let Ok(found) = within(&path[..next]).metadata() else { break };
        (end, is_directory) = (next, found.is_dir());
    }
    let (mut name, path_info) = (path[..end].to_vec(), path[end..].to_vec());
    if is_directory {
        let directory = name.strip_suffix(b"/").unwrap_or(&name);
        let mut indexes = ["/index.php", "/index.html"].into_iter().map(|index| [directory, index.as_bytes()].concat());
        name = indexes.find(|index| within(index).is_file())?;
    }
    let (named, file) = (Path::new(OsStr::from_bytes(&name)), within(&name).canonicalize().ok()?);
    let real = file.strip_prefix(root).ok()?;
    let kind = match is_script(named) {
        true if is_script(real) => Kind::Script,
        _ if is_private(named) || is_private(real) || !(path_info.is_empty() || is_directory) => return None,
        _ => Kind::Static,
    };
    file.is_file().then_some(Target { kind, file, name, path_info })
}

fn content_type(path: &Path) -> Option<HeaderValue> {
    let guess = mime_guess::from_path(path).first_raw().unwrap_or("application/octet-stream");
    let charset = if guess.starts_with("text/") { "; charset=UTF-8" } else { "" };
    format!("{guess}{charset}").try_into().ok()
}

pub fn reply_with(path: &Path, runtime: &Handle) -> Reply {
    let read = || -> io::Result<Reply> {
        let (file, mut first, mut head) = (File::open(path)?, Vec::new(), Response::new(()));
        let len = file.metadata()?.len();
        (&file).take(len.min(CHUNK_SIZE as u64)).read_to_end(&mut first)?;
        head.headers_mut().extend(content_type(path).map(|value| (header::CONTENT_TYPE, value)));
        head.headers_mut().insert(header::CONTENT_LENGTH, len.into());
        let rest = (len > CHUNK_SIZE as u64).then(|| {
            let (sender, rest) = mpsc::channel(2);
            runtime.spawn(pass_on(tokio::fs::File::from_std(file).take(len - first.len() as u64), sender));
            rest
        });
        Ok(Reply { head, first: first.into(), rest })
    };
    read().unwrap_or_else(|_| Reply::of_status(StatusCode::NOT_FOUND))
}

/// So that a long download holds up no worker.
async fn pass_on(mut file: impl AsyncReadExt + Unpin, sender: mpsc::Sender<Piece>) -> Option<()> {
    loop {
        let mut chunk = Vec::with_capacity(CHUNK_SIZE);
        if file.read_buf(&mut chunk).await.ok()? == 0 {
            return sender.send_timeout(Piece::End, PATIENCE).await.ok();
        }
        sender.send_timeout(Piece::Data(Bytes::from(chunk)), PATIENCE).await.ok()?;
    }
}
