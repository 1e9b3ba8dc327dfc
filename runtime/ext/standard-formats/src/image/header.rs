//! What each format's header says of its picture.

use memchr::memmem;

use super::*;

pub const LONGEST_SIGNATURE: usize = 12;

/// `bits` and `channels` are zero where PHP does not tell them.
pub struct Picture {
    pub kind: i64,
    pub width: u32,
    pub height: u32,
    pub bits: u32,
    pub channels: u32,
}

impl Picture {
    fn new(kind: i64, width: u32, height: u32, bits: u32) -> Option<Self> {
        Some(Self { kind, width, height, bits, channels: 0 })
    }
}

fn big(bytes: &[u8], at: usize, size: usize) -> Option<u32> {
    Some(bytes.get(at..at + size)?.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
}

fn little(bytes: &[u8], at: usize, size: usize) -> Option<u32> {
    Some(bytes.get(at..at + size)?.iter().rfold(0, |number, &byte| number << 8 | u32::from(byte)))
}

type Reader = fn(&[u8]) -> Option<Picture>;

/// For the formats that have a signature.
fn reader_for(bytes: &[u8]) -> Option<Reader> {
    Some(match bytes {
        [b'G', b'I', b'F', ..] => gif,
        [0xff, 0xd8, 0xff, ..] => jpeg,
        [0x89, b'P', b'N', b'G', b'\r', b'\n', 0x1a, b'\n', ..] => png,
        [b'F', b'W', b'S', ..] => flash,
        [b'8', b'B', b'P', ..] => |bytes| Picture::new(IMAGETYPE_PSD, big(bytes, 18, 4)?, big(bytes, 14, 4)?, 0),
        [b'B', b'M', ..] => bitmap,
        [0xff, 0x4f, 0xff, ..] => codestream,
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => webp,
        [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => tiff,
        [b'F', b'O', b'R', b'M', ..] => interchange,
        [0, 0, 1, 0, ..] => icon,
        [0, 0, 0, 12, b'j', b'P', b' ', b' ', ..] => jpeg_2000,
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => high_efficiency,
        _ => return None,
    })
}

pub fn is_recognised(bytes: &[u8]) -> bool {
    reader_for(bytes).is_some()
}

pub fn read(bytes: &[u8]) -> Option<Picture> {
    reader_for(bytes).map_or_else(|| wireless_bitmap(bytes).or_else(|| x_bitmap(bytes)), |reader| reader(bytes))
}

fn gif(bytes: &[u8]) -> Option<Picture> {
    let bits = (big(bytes, 10, 1)? & 7) + 1;
    Some(Picture { channels: 3, ..Picture::new(IMAGETYPE_GIF, little(bytes, 6, 2)?, little(bytes, 8, 2)?, bits)? })
}

fn png(bytes: &[u8]) -> Option<Picture> {
    Picture::new(IMAGETYPE_PNG, big(bytes, 16, 4)?, big(bytes, 20, 4)?, big(bytes, 24, 1)?)
}

/// Each marker and its contents, up to the start of the scan.
fn jpeg_segments(bytes: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let mut rest = bytes.strip_prefix(&[0xff, 0xd8]).unwrap_or_default();
    std::iter::from_fn(move || {
        rest = &rest[memchr::memchr(0xff, rest)?..];
        let at = rest.iter().position(|&byte| byte != 0xff)?;
        let (marker, end) = (rest[at], at + 1 + big(rest, at + 1, 2)? as usize);
        let contents = rest.get(at + 3..end).filter(|_| !matches!(marker, 0xd9 | 0xda))?;
        rest = &rest[end..];
        Some((marker, contents))
    })
}

pub fn application_segments(bytes: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    jpeg_segments(bytes).filter(|(marker, _)| marker >> 4 == 0xe).map(|(marker, contents)| (marker & 15, contents))
}

fn jpeg(bytes: &[u8]) -> Option<Picture> {
    let (_, frame) =
        jpeg_segments(bytes).find(|(marker, _)| marker >> 4 == 0xc && !matches!(marker, 0xc4 | 0xc8 | 0xcc))?;
    let picture = Picture::new(IMAGETYPE_JPEG, big(frame, 3, 2)?, big(frame, 1, 2)?, big(frame, 0, 1)?)?;
    Some(Picture { channels: big(frame, 5, 1)?, ..picture })
}

/// A rectangle in twentieths of a pixel, after five bits that give the size of its numbers.
fn flash(bytes: &[u8]) -> Option<Picture> {
    let field = |start: usize, size: usize| {
        (start..start + size)
            .try_fold(0, |number, bit| Some(number << 1 | big(bytes, 8 + bit / 8, 1)? >> (7 - bit % 8) & 1))
    };
    let size = field(0, 5)? as usize;
    let extent =
        |first: usize| Some(field(5 + (first + 1) * size, size)?.wrapping_sub(field(5 + first * size, size)?) / 20);
    Picture::new(IMAGETYPE_SWF, extent(0)?, extent(2)?, 0)
}

fn bitmap(bytes: &[u8]) -> Option<Picture> {
    match little(bytes, 14, 4)? {
        12 => Picture::new(IMAGETYPE_BMP, little(bytes, 18, 2)?, little(bytes, 20, 2)?, little(bytes, 24, 2)?),
        13..=64 | 108 | 124 => {
            let height = (little(bytes, 22, 4)? as i32).unsigned_abs();
            Picture::new(IMAGETYPE_BMP, little(bytes, 18, 4)?, height, little(bytes, 28, 2)?)
        }
        _ => None,
    }
}

fn codestream(bytes: &[u8]) -> Option<Picture> {
    let channels = big(bytes, 40, 2).filter(|&count| count <= 256 && bytes[3] == 0x51)?;
    let bits = (0..channels as usize).filter_map(|channel| big(bytes, 42 + 3 * channel, 1)).max()? + 1;
    Some(Picture { channels, ..Picture::new(IMAGETYPE_JPC, big(bytes, 8, 4)?, big(bytes, 12, 4)?, bits)? })
}

/// What follows the first box of a type.
fn after<'a>(bytes: &'a [u8], box_type: &[u8]) -> Option<&'a [u8]> {
    memmem::find(bytes, box_type).map(|at| &bytes[at + box_type.len()..])
}

fn jpeg_2000(bytes: &[u8]) -> Option<Picture> {
    Some(Picture { kind: IMAGETYPE_JP2, ..codestream(after(bytes, b"jp2c")?)? })
}

fn webp(bytes: &[u8]) -> Option<Picture> {
    let (width, height) = match bytes.get(12..16)? {
        b"VP8 " => (little(bytes, 26, 2)? & 0x3fff, little(bytes, 28, 2)? & 0x3fff),
        b"VP8L" => little(bytes, 21, 4).map(|both| ((both & 0x3fff) + 1, (both >> 14 & 0x3fff) + 1))?,
        b"VP8X" => (little(bytes, 24, 3)? + 1, little(bytes, 27, 3)? + 1),
        _ => return None,
    };
    Picture::new(IMAGETYPE_WEBP, width, height, 8)
}

fn tiff(bytes: &[u8]) -> Option<Picture> {
    let is_big = bytes[0] == b'M';
    let number = |at, size| if is_big { big(bytes, at, size) } else { little(bytes, at, size) };
    let directory = number(4, 4)? as usize;
    let entries = (0..number(directory, 2)? as usize).map(|index| directory + 2 + 12 * index);
    let field = |tags: [u32; 2]| {
        let at = entries.clone().rfind(|&at| number(at, 2).is_some_and(|tag| tags.contains(&tag)))?;
        match number(at + 2, 2)? {
            1 | 6 => number(at + 8, 1),
            3 | 8 => number(at + 8, 2),
            _ => number(at + 8, 4),
        }
    };
    let kind = if is_big { IMAGETYPE_TIFF_MM } else { IMAGETYPE_TIFF_II };
    Picture::new(kind, field([0x100, 0xa002])?, field([0x101, 0xa003])?, 0)
}

fn interchange(bytes: &[u8]) -> Option<Picture> {
    let header = after(bytes, b"BMHD").filter(|_| matches!(bytes.get(8..12), Some(b"ILBM" | b"PBM ")))?;
    Picture::new(IMAGETYPE_IFF, big(header, 4, 2)?, big(header, 6, 2)?, big(header, 12, 1)?)
}

/// The last of the deepest pictures.
fn icon(bytes: &[u8]) -> Option<Picture> {
    let count = little(bytes, 4, 2).filter(|&count| count <= 1024)? as usize;
    let entry = bytes[6..].chunks_exact(16).take(count).max_by_key(|entry| little(entry, 6, 2))?;
    let extent = |byte: u8| u32::from(byte.wrapping_sub(1)) + 1;
    Picture::new(IMAGETYPE_ICO, extent(entry[0]), extent(entry[1]), little(entry, 6, 2)?)
}

/// AVIF and HEIF. Tiles and thumbnails are smaller than the picture that they belong to.
fn high_efficiency(bytes: &[u8]) -> Option<Picture> {
    let (brands, rest) = bytes.split_at_checked(big(bytes, 0, 4)? as usize)?;
    let has = |names: &[&[u8]]| brands.chunks(4).any(|brand| names.contains(&brand));
    let kind = match has(&[b"avif", b"avis"]) {
        true => IMAGETYPE_AVIF,
        false => has(&[b"mif1", b"heic", b"heix"]).then_some(IMAGETYPE_HEIF)?,
    };
    let properties = memmem::find(rest, b"ipco")
        .and_then(|at| rest[at..].get(..big(rest, at.checked_sub(4)?, 4)?.checked_sub(4)? as usize))?;
    let extents = memmem::find_iter(properties, b"ispe")
        .filter_map(|at| big(properties, at + 8, 4).zip(big(properties, at + 12, 4)));
    let (width, height) = extents.max()?;
    let (channels, bits) = after(properties, b"pixi").and_then(|it| big(it, 4, 1).zip(big(it, 5, 1))).unwrap_or((3, 8));
    let has_alpha = after(properties, b"auxiliary:alpha").is_some();
    Some(Picture { channels: channels + u32::from(has_alpha), ..Picture::new(kind, width, height, bits)? })
}

fn wireless_bitmap(bytes: &[u8]) -> Option<Picture> {
    let mut numbers = bytes.strip_prefix(&[0])?.split_inclusive(|byte| byte & 0x80 == 0).skip(1).map(|digits| {
        digits.iter().try_fold(0, |number, digit| Some(number << 7 | u32::from(digit & 0x7f)).filter(|&it| it <= 2048))
    });
    let mut extent = || numbers.next()?.filter(|&extent| extent > 0);
    Picture::new(IMAGETYPE_WBMP, extent()?, extent()?, 0)
}

fn x_bitmap(bytes: &[u8]) -> Option<Picture> {
    let defined = |wanted: &str| {
        bytes.split(|&byte| byte == b'\n').find_map(|line| {
            let mut words = str::from_utf8(line.strip_prefix(b"#define")?).ok()?.split_whitespace();
            words.next().filter(|name| name.rsplit('_').next() == Some(wanted))?;
            words.next()?.parse().ok().filter(|&extent| extent > 0)
        })
    };
    Picture::new(IMAGETYPE_XBM, defined("width")?, defined("height")?, 0)
}
