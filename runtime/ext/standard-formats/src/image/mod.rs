//! `getimagesize` and the names of image types.

mod header;

use header::Picture;
use howdah_ext_standard_io::{PathName, wrapper};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] =
    functions![getimagesize, getimagesizefromstring, image_type_to_mime_type, image_type_to_extension];

constants! {
    IMAGETYPE_UNKNOWN: i64 = 0;
    IMAGETYPE_GIF: i64 = 1;
    IMAGETYPE_JPEG: i64 = 2;
    IMAGETYPE_PNG: i64 = 3;
    IMAGETYPE_SWF: i64 = 4;
    IMAGETYPE_PSD: i64 = 5;
    IMAGETYPE_BMP: i64 = 6;
    IMAGETYPE_TIFF_II: i64 = 7;
    IMAGETYPE_TIFF_MM: i64 = 8;
    IMAGETYPE_JPC: i64 = 9;
    IMAGETYPE_JPEG2000: i64 = 9;
    IMAGETYPE_JP2: i64 = 10;
    IMAGETYPE_JPX: i64 = 11;
    IMAGETYPE_JB2: i64 = 12;
    IMAGETYPE_SWC: i64 = 13;
    IMAGETYPE_IFF: i64 = 14;
    IMAGETYPE_WBMP: i64 = 15;
    IMAGETYPE_XBM: i64 = 16;
    IMAGETYPE_ICO: i64 = 17;
    IMAGETYPE_WEBP: i64 = 18;
    IMAGETYPE_AVIF: i64 = 19;
    IMAGETYPE_HEIF: i64 = 20;
    IMAGETYPE_COUNT: i64 = 21;
}

const OTHER: &str = "application/octet-stream";
const FLASH: &str = "application/x-shockwave-flash";

/// From `IMAGETYPE_GIF` on.
const NAMES: [(&str, &str); 20] = [
    (".gif", "image/gif"),
    (".jpeg", "image/jpeg"),
    (".png", "image/png"),
    (".swf", FLASH),
    (".psd", "image/psd"),
    (".bmp", "image/bmp"),
    (".tiff", "image/tiff"),
    (".tiff", "image/tiff"),
    (".jpc", OTHER),
    (".jp2", "image/jp2"),
    (".jpx", OTHER),
    (".jb2", OTHER),
    (".swf", FLASH),
    (".iff", "image/iff"),
    (".bmp", "image/vnd.wap.wbmp"),
    (".xbm", "image/xbm"),
    (".ico", "image/vnd.microsoft.icon"),
    (".webp", "image/webp"),
    (".avif", "image/avif"),
    (".heif", "image/heif"),
];

fn names_of(image_type: i64) -> Option<(&'static str, &'static str)> {
    NAMES.get(usize::try_from(image_type).ok()?.checked_sub(1)?).copied()
}

#[php_function]
fn image_type_to_mime_type(image_type: i64) -> &'static str {
    names_of(image_type).map_or(OTHER, |(_, mime_type)| mime_type)
}

#[php_function]
fn image_type_to_extension(image_type: i64, #[default(true)] include_dot: bool) -> OrFalse<&'static str> {
    names_of(image_type).map(|(extension, _)| &extension[usize::from(!include_dot)..]).into()
}

fn describe(Picture { kind, width, height, bits, channels }: Picture) -> Array {
    let attributes = format!("width=\"{width}\" height=\"{height}\"");
    let mut facts: Array = [width.into(), height.into(), kind.into(), Value::from(attributes)].into_iter().collect();
    for (name, number) in [("bits", bits), ("channels", channels)].into_iter().filter(|(_, number)| *number != 0) {
        facts.insert(name, number);
    }
    facts.insert("mime", image_type_to_mime_type(kind));
    facts.insert("width_unit", "px");
    facts.insert("height_unit", "px");
    facts
}

fn examine(vm: &mut Vm, bytes: &[u8], name: &[u8], image_info: Option<&Ref>) -> Result<Option<Array>> {
    let mut segments = Array::new();
    for (number, contents) in header::application_segments(bytes) {
        let name = Str::from(format!("APP{number}"));
        if !segments.contains_key(&name) {
            segments.insert(name, contents);
        }
    }
    image_info.map(|image_info| vm.assign(image_info, segments)).transpose()?;
    let picture = header::read(bytes);
    if picture.is_none() && bytes.len() < header::LONGEST_SIGNATURE {
        vm.function_notice(format!("Error reading from {}!", show(name)))?;
    }
    Ok(picture.map(describe))
}

#[php_function]
fn getimagesize(
    vm: &mut Vm,
    filename: PathName<'_>,
    #[default(null)] image_info: Option<&Ref>,
) -> Result<OrFalse<Array>> {
    image_info.map(|image_info| vm.assign(image_info, Array::new())).transpose()?;
    wrapper::with_stream(vm, &filename, b"rb", false, None, |vm, stream| {
        // Nearly every image tells its size early, so the rest is read only while it has not.
        let mut bytes = stream.read_to_end(vm, 1 << 16)?.to_vec();
        while header::is_recognised(&bytes) && (image_info.is_some() || header::read(&bytes).is_none()) {
            let more = stream.read_to_end(vm, bytes.len())?;
            if more.is_empty() {
                break;
            }
            heap().allocator.check(bytes.len() + more.len(), 1)?;
            bytes.extend_from_slice(&more);
        }
        examine(vm, &bytes, &filename, image_info)
    })
}

#[php_function]
fn getimagesizefromstring(
    vm: &mut Vm,
    string: &[u8],
    #[default(null)] image_info: Option<&Ref>,
) -> Result<OrFalse<Array>> {
    examine(vm, string, text::until_nul(string), image_info).map(OrFalse)
}
