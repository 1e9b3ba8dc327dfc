//! Giving an `XMLReader` its input.

use howdah_ext_libxml::{files, load, require_text};
use howdah_ext_standard_io::{Handle as Stream, PathName};
use howdah_vm::*;
use howdah_xml::Name;
use howdah_xml::encoding::Charset;

use crate::cursor::{Cursor, Source};
use crate::reader::Reader;

fn of_text(text: &Str) -> Result<Source> {
    require_text(1, text).map(|()| Source { text: text.clone(), ..Source::default() })
}

fn of_uri(vm: &mut Vm, uri: &[u8]) -> Result<Option<Source>> {
    require_text(1, uri)?;
    let url = files::absolute(vm, uri);
    Ok(files::open_for_reading(vm, &url)?.map(|stream| Source {
        stream: Some(stream),
        url: Some(url),
        ..Source::default()
    }))
}

fn of_uri_or_warn(vm: &mut Vm, uri: &[u8]) -> Result<Option<Source>> {
    of_uri(vm, uri)?
        .map_or_else(|| vm.function_warning("Unable to open source data").map(|()| None), |source| Ok(Some(source)))
}

fn start(vm: &mut Vm, reader: &Object, source: Source, encoding: Option<&[u8]>, flags: i64) -> Result<()> {
    let charset = encoding
        .map(|name| Charset::named(name).ok_or_else(|| argument_error(2, "must be a valid character encoding")));
    let cursor = Cursor::new(vm, source, charset.transpose()?, load::options(3, flags)?);
    reader.state_mut::<Reader>().map(|mut reader| reader.0 = Some(cursor))
}

/// With no constructor called.
fn plain_reader(vm: &mut Vm, source: Source, encoding: Option<&[u8]>, flags: i64) -> Result<Object> {
    let class = vm.class("XMLReader")?;
    let reader = vm.instantiate(class)?;
    start(vm, &reader, source, encoding, flags).map(|()| reader)
}

fn construct(
    vm: &mut Vm,
    class: &'static Class,
    source: Source,
    encoding: Option<&[u8]>,
    flags: i64,
) -> Result<Object> {
    let reader = vm.new_object(class, [])?;
    start(vm, &reader, source, encoding, flags).map(|()| reader)
}

pub struct Opening;

#[php_methods]
impl Opening {
    #[php(returns = "")]
    fn open(
        vm: &mut Vm,
        uri: PathName<'_>,
        #[default(null)] encoding: Option<&[u8]>,
        #[default(0)] flags: i64,
    ) -> Result<OrFalse<Object>> {
        of_uri_or_warn(vm, &uri)?.map(|source| plain_reader(vm, source, encoding, flags)).transpose().map(OrFalse)
    }

    #[php(name = "open", returns = "")]
    fn reopen(
        vm: &mut Vm,
        this: &Object,
        uri: PathName<'_>,
        #[default(null)] encoding: Option<&[u8]>,
        #[default(0)] flags: i64,
    ) -> Result<bool> {
        this.state_mut::<Reader>()?.0 = None;
        of_uri_or_warn(vm, &uri)?.map_or(Ok(false), |source| start(vm, this, source, encoding, flags).map(|()| true))
    }

    #[php(name = "XML", returns = "")]
    fn open_text(
        vm: &mut Vm,
        source: &Str,
        #[default(null)] encoding: Option<&[u8]>,
        #[default(0)] flags: i64,
    ) -> Result<Object> {
        plain_reader(vm, of_text(source)?, encoding, flags)
    }

    #[php(name = "XML", returns = "")]
    fn reopen_text(
        vm: &mut Vm,
        this: &Object,
        source: &Str,
        #[default(null)] encoding: Option<&[u8]>,
        #[default(0)] flags: i64,
    ) -> Result<bool> {
        start(vm, this, of_text(source)?, encoding, flags).map(|()| true)
    }

    #[php(firm, returns = "static")]
    fn from_uri(
        vm: &mut Vm,
        called_class: &'static Class,
        uri: PathName<'_>,
        #[default(null)] encoding: Option<&[u8]>,
        #[default(0)] flags: i64,
    ) -> Result<Object> {
        let source = of_uri(vm, &uri)?.ok_or_else(|| error("Unable to open source data"))?;
        construct(vm, called_class, source, encoding, flags)
    }

    #[php(firm, returns = "static")]
    fn from_stream(
        vm: &mut Vm,
        called_class: &'static Class,
        stream: Stream,
        #[default(null)] encoding: Option<&[u8]>,
        #[default(0)] flags: i64,
        #[default(null)] document_uri: Option<&[u8]>,
    ) -> Result<Object> {
        let source = Source { stream: Some(stream), url: document_uri.map(Name::new), ..Source::default() };
        construct(vm, called_class, source, encoding, flags)
    }

    #[php(firm, returns = "static")]
    fn from_string(
        vm: &mut Vm,
        called_class: &'static Class,
        source: &Str,
        #[default(null)] encoding: Option<&[u8]>,
        #[default(0)] flags: i64,
    ) -> Result<Object> {
        construct(vm, called_class, of_text(source)?, encoding, flags)
    }
}
