//! The methods that compress an archive, or copy it in another format.

use super::*;
use crate::archive::split_name;
use crate::running::default_stub;

/// What a name loses to make way for the new extension. The longest that fits.
const EXTENSIONS: [&str; 11] = [
    ".phar.tar.bz2",
    ".phar.tar.gz",
    ".phar.bz2",
    ".phar.zip",
    ".phar.tar",
    ".phar.gz",
    ".tar.bz2",
    ".tar.gz",
    ".phar",
    ".tar",
    ".zip",
];

/// What is not given stays as it is.
#[derive(Default)]
struct Target<'a> {
    format: Option<i64>,
    compression: Option<i64>,
    is_data: Option<bool>,
    extension: Option<&'a [u8]>,
}

fn new_path(archive: &Archive, extension: Option<&[u8]>) -> Str {
    let (directory, name) = split_name(&archive.path);
    let last_dot = name.iter().rposition(|&byte| byte == b'.').unwrap_or(name.len());
    let stem = EXTENSIONS.iter().find_map(|known| name.strip_suffix(known.as_bytes())).unwrap_or(&name[..last_dot]);
    let usual = [
        (!archive.is_data, "phar"),
        (archive.format != Format::Phar, archive.format.name()),
        (archive.is_gzipped, "gz"),
    ];
    let usual = usual.iter().filter_map(|&(applies, part)| applies.then_some(part)).collect::<Vec<_>>().join(".");
    let extension = extension.map_or(usual.as_bytes(), |given| given.strip_prefix(b".").unwrap_or(given));
    Str::concat(&[directory, b"/", stem, b".", extension])
}

fn reshape(archive: &mut Archive, target: &Target<'_>) -> Result<()> {
    let unknown =
        || exception(BAD_CALL, "Unknown file format specified, please pass one of Phar::PHAR, Phar::TAR or Phar::ZIP");
    archive.format = target.format.map_or(Some(archive.format), Format::with_code).ok_or_else(unknown)?;
    archive.is_data = target.is_data.unwrap_or(archive.is_data);
    archive.is_gzipped = match target.compression {
        None => archive.is_gzipped && archive.format != Format::Zip,
        Some(0) => false,
        Some(compression) => packing(compression, "entire archive").map(|_| true)?,
    };
    match archive.format {
        Format::Phar if archive.is_data => {
            return Err(exception(UNEXPECTED, "Cannot write out data phar archive, use Phar::TAR or Phar::ZIP"));
        }
        Format::Zip if archive.is_gzipped => {
            let why = "zip archives do not support whole-archive compression";
            return Err(exception(BAD_CALL, format!("Cannot compress entire archive with gzip, {why}")));
        }
        Format::Tar => archive.repack_all(Packing::None).or_throw(UNEXPECTED)?,
        Format::Phar | Format::Zip => archive.replace_links(),
    }
    if archive.is_data {
        (archive.stub, archive.alias, archive.signature) = Default::default();
    } else if archive.stub.is_empty() {
        archive.stub = default_stub(b"index.php").to_vec().into();
    }
    (archive.path, archive.is_buffering) = (new_path(archive, target.extension), false);
    Ok(())
}

fn convert(vm: &mut Vm, phar: &Object, target: Target<'_>) -> Result<Object> {
    let mut copy = inspect(vm, phar, Archive::clone)?;
    reshape(&mut copy, &target)?;
    let (path, is_data) = (copy.path.clone(), copy.is_data);
    let complaint = if copy.is_locked(vm) {
        return Err(exception(UNEXPECTED, "Cannot write out executable phar archive, phar is read-only"));
    } else if target.extension.is_some_and(|it| it.contains(&b'/') || it.contains(&0))
        || !registry::is_valid_name(&path, !is_data)
    {
        let extension = show(target.extension.unwrap_or_default());
        format!("{}phar \"{path}\" has invalid extension {extension}", if is_data { "data " } else { "" })
    } else if !registry::is_file(vm, &path) {
        let copy = registry::register(vm, copy);
        registry::save(vm, &copy).or_throw(BAD_CALL)?;
        return vm
            .class(if is_data { "PharData" } else { "Phar" })
            .and_then(|class| vm.new_object(class, [path.into()]));
    } else if registry::known(vm, &path).is_some() {
        format!(
            "Unable to add newly converted phar \"{path}\" to the list of phars, a phar with that name already exists"
        )
    } else {
        format!("phar \"{path}\" exists and must be unlinked prior to conversion")
    };
    Err(exception(BAD_CALL, complaint))
}

/// `verb` is "compress" or "decompress".
fn recompress(vm: &mut Vm, phar: &Object, verb: &str, compression: i64, extension: Option<&[u8]>) -> Result<Object> {
    let archive = writable(vm, phar, UNEXPECTED, &format!("Cannot {verb} phar archive, phar is read-only"))?;
    if archive.borrow().format == Format::Zip {
        return Err(exception(UNEXPECTED, format!("Cannot {verb} zip-based archives with whole-archive compression")));
    }
    convert(vm, phar, Target { compression: Some(compression), extension, ..Target::default() })
}

pub const COMPRESSION_LOCKED: &str = "Phar is readonly, cannot change compression";

pub struct Conversion;

#[php_methods]
impl Conversion {
    fn compress_files(vm: &mut Vm, this: &Object, compression: i64) -> Result<()> {
        let archive = writable(vm, this, BAD_CALL, COMPRESSION_LOCKED)?;
        let packing = packing(compression, "files within archive")?;
        edit(vm, &archive, |archive| match archive.format {
            Format::Tar => Err(exception(
                BAD_CALL,
                "Cannot compress with Gzip compression, tar archives cannot compress individual files, use compress() to compress the whole archive",
            )),
            _ => archive.repack_all(packing).or_throw(BAD_CALL),
        })
    }

    #[php(returns = "true")]
    fn decompress_files(vm: &mut Vm, this: &Object) -> Result<bool> {
        let archive = writable(vm, this, BAD_CALL, COMPRESSION_LOCKED)?;
        edit(vm, &archive, |archive| archive.repack_all(Packing::None).or_throw(BAD_CALL)).map(|()| true)
    }

    #[php(returns = "Phar|PharData|null")]
    fn compress(
        vm: &mut Vm,
        this: &Object,
        compression: i64,
        #[default(null)] extension: Option<&[u8]>,
    ) -> Result<Object> {
        recompress(vm, this, "compress", compression, extension)
    }

    #[php(returns = "Phar|PharData|null")]
    fn decompress(vm: &mut Vm, this: &Object, #[default(null)] extension: Option<&[u8]>) -> Result<Object> {
        recompress(vm, this, "decompress", 0, extension)
    }

    #[php(returns = "?Phar")]
    fn convert_to_executable(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] format: Option<i64>,
        #[default(null)] compression: Option<i64>,
        #[default(null)] extension: Option<&[u8]>,
    ) -> Result<Object> {
        convert(vm, this, Target { format, compression, is_data: Some(false), extension })
    }

    #[php(returns = "?PharData")]
    fn convert_to_data(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] format: Option<i64>,
        #[default(null)] compression: Option<i64>,
        #[default(null)] extension: Option<&[u8]>,
    ) -> Result<Object> {
        convert(vm, this, Target { format, compression, is_data: Some(true), extension })
    }
}
