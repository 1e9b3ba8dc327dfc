//! The parts of a path.

use howdah_text::path;
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![basename, dirname, pathinfo];

constants! {
    PATHINFO_DIRNAME: i64 = 1;
    PATHINFO_BASENAME: i64 = 2;
    PATHINFO_EXTENSION: i64 = 4;
    PATHINFO_FILENAME: i64 = 8;
    PATHINFO_ALL: i64 = 15;
}

#[php_function]
fn basename(path: &[u8], #[default("")] suffix: &[u8]) -> Str {
    let name = path::basename(path);
    Str::new(name.strip_suffix(suffix).filter(|stem| !stem.is_empty()).unwrap_or(name))
}

#[php_function]
fn dirname(path: &[u8], #[default(1)] levels: i64) -> Result<Str> {
    if levels < 1 {
        return Err(argument_error(2, "must be greater than or equal to 1"));
    }
    // Each level shortens the path, until it is "/" or ".".
    let levels = path.len().min(levels as usize);
    Ok(Str::new((0..levels).fold(path, |path, _| path::dirname(path))))
}

#[php_function(returns = "array|string")]
fn pathinfo(path: &[u8], #[default(PATHINFO_ALL)] flags: i64) -> Value {
    let name = path::basename(path);
    let dot = memchr::memrchr(b'.', name);
    let directory = Some(howdah_text::until_nul(path::dirname(path))).filter(|directory| !directory.is_empty());
    let parts = [
        (PATHINFO_DIRNAME, name!("dirname"), directory),
        (PATHINFO_BASENAME, name!("basename"), Some(name)),
        (PATHINFO_EXTENSION, name!("extension"), dot.map(|dot| &name[dot + 1..])),
        (PATHINFO_FILENAME, name!("filename"), Some(&name[..dot.unwrap_or(name.len())])),
    ];
    let mut chosen = parts.into_iter().filter_map(|(flag, key, part)| Some((key, part.filter(|_| flags & flag != 0)?)));
    match flags {
        PATHINFO_ALL => Array::from_entries(chosen).into(),
        _ => chosen.next().map_or(&[][..], |(_, part)| part).into(),
    }
}
