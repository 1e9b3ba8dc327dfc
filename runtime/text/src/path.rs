//! The parts of a path, found without asking the file system.

use memchr::memrchr;

fn without_final_slashes(path: &[u8]) -> &[u8] {
    &path[..path.iter().rposition(|&byte| byte != b'/').map_or(0, |last| last + 1)]
}

pub fn basename(path: &[u8]) -> &[u8] {
    let path = without_final_slashes(path);
    &path[memrchr(b'/', path).map_or(0, |slash| slash + 1)..]
}

pub fn dirname(path: &[u8]) -> &[u8] {
    let trimmed = without_final_slashes(path);
    match memrchr(b'/', trimmed).map(|slash| without_final_slashes(&path[..slash])) {
        None if !trimmed.is_empty() => b".",
        None | Some([]) => &path[..path.len().min(1)],
        Some(parent) => parent,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check;

    #[test]
    fn parts() {
        for (path, parent, name) in
            [("/a//b/", "/a", "b"), ("a", ".", "a"), ("//a", "/", "a"), ("/", "/", ""), ("", "", "")]
        {
            check(dirname(path.as_bytes()), parent);
            check(basename(path.as_bytes()), name);
        }
    }
}
