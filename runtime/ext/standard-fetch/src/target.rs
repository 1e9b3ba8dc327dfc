//! Where a request goes.

use howdah_text::url::{self, Style, Url};
use howdah_vm::show;

pub struct Target {
    pub is_secure: bool,
    /// An IPv6 address has its brackets.
    pub host: String,
    pub port: u16,
    /// "user:password".
    pub credentials: Option<Vec<u8>>,
    /// With the query.
    pub path: Vec<u8>,
}

/// What could end the request line or a header is escaped.
fn escaped(text: &[u8]) -> Vec<u8> {
    let mut safe = Vec::new();
    for &byte in text {
        if byte.is_ascii_control() || byte == b' ' {
            url::write_percent_escape(&mut safe, byte)
        } else {
            safe.push(byte)
        }
    }
    safe
}

impl Target {
    /// `None` unless it is an HTTP URL with a host.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let text = escaped(text);
        let url = Url::parse(&text)?;
        let is_secure = match &url.scheme?.to_ascii_lowercase()[..] {
            b"http" => false,
            b"https" => true,
            _ => return None,
        };
        let decoded = |part: &[u8]| url::decode(part, Style::Raw).unwrap_or_else(|| part.to_vec());
        let query = url.query.map(|query| [b"?", query].concat()).unwrap_or_default();
        Some(Self {
            is_secure,
            host: show(url.host?).to_string(),
            port: url.port.filter(|&port| port != 0).unwrap_or(if is_secure { 443 } else { 80 }),
            credentials: url.user.map(|user| [decoded(user), decoded(url.password.unwrap_or_default())].join(&b':')),
            path: [url.path.filter(|path| !path.is_empty()).unwrap_or(b"/"), &query].concat(),
        })
    }

    /// Where a `Location` header leads.
    pub fn follow(&self, location: &[u8]) -> Option<Self> {
        let has_scheme = location.iter().find(|byte| b":/?#".contains(byte)) == Some(&b':');
        let path = self.path.split(|&byte| byte == b'?').next().unwrap_or_default();
        let base = match location {
            _ if has_scheme => return Self::parse(location),
            [b'/', b'/', ..] => return Self::parse(&[self.scheme().as_bytes(), b":", location].concat()),
            [b'/', ..] => b"",
            [b'?', ..] => path,
            _ => &path[..=path.iter().rposition(|&byte| byte == b'/')?],
        };
        Self::parse(&[self.origin().as_bytes(), base, location].concat())
    }

    fn scheme(&self) -> &'static str {
        if self.is_secure { "https" } else { "http" }
    }

    /// As the `Host` header has it.
    pub fn authority(&self) -> String {
        match (self.is_secure, self.port) {
            (true, 443) | (false, 80) => self.host.clone(),
            _ => self.address(),
        }
    }

    pub fn address(&self) -> String {
        format!("{}:{}", self.host, self.port)
    }

    pub fn origin(&self) -> String {
        format!("{}://{}", self.scheme(), self.authority())
    }
}
