//! The calls that write something. Each returns false if it makes no sense where the writer is.

use howdah_vm::*;
use howdah_xml::encoding::Charset;
use howdah_xml::writer::Construct::{self, *};
use howdah_xml::writer::Writer;

use crate::names::{AttributeName, ElementName, Target};
use crate::output::perform;

/// `method, function(parameters) => |writer| …;`
macro_rules! operations {
    ($($method:ident, $function:ident($($parameters:tt)*) => $operation:expr;)*) => {
        pub const FUNCTIONS: &[Builtin] = functions![$($function),*];

        $(#[php_function]
        fn $function(vm: &mut Vm, #[ty("XMLWriter")] writer: &Object, $($parameters)*) -> Result<bool> {
            perform(vm, writer, $operation)
        })*

        pub struct Operations;

        #[php_methods]
        impl Operations {
            $(fn $method(vm: &mut Vm, this: &Object, $($parameters)*) -> Result<bool> {
                perform(vm, this, $operation)
            })*
        }
    };
}

/// Gives a construct that has just been started its text, and ends it.
fn complete(writer: &mut Writer, construct: Construct, text: &[u8]) -> Option<()> {
    writer.text(text)?;
    writer.end(construct)
}

fn element(
    writer: &mut Writer,
    prefix: Option<&[u8]>,
    name: &[u8],
    uri: Option<&[u8]>,
    text: Option<&[u8]>,
) -> Option<()> {
    writer.start_element(prefix, name, uri)?;
    text.map_or(Some(()), |text| writer.text(text))?;
    writer.end_element(false)
}

fn start_entity(writer: &mut Writer, name: &[u8], is_parameter: bool) -> Option<()> {
    writer.start_declaration(Entity, &[if is_parameter { &b"% "[..] } else { b"" }, name].concat())
}

operations! {
    set_indent, xmlwriter_set_indent(enable: bool) => |it| Some(it.indents = enable);
    set_indent_string, xmlwriter_set_indent_string(indentation: &[u8]) => |it| Some(it.indentation = indentation.to_vec());

    start_document, xmlwriter_start_document(
        #[default("1.0")] version: Option<&[u8]>,
        #[default(null)] encoding: Option<&[u8]>,
        #[default(null)] standalone: Option<&[u8]>,
    ) => |it| {
        let encoding = encoding.map_or(Some(None), |name| Charset::named(name).map(|charset| Some((name, charset))))?;
        it.start_document(version.unwrap_or(b"1.0"), encoding, standalone)
    };
    end_document, xmlwriter_end_document() => Writer::end_document;

    start_element, xmlwriter_start_element(name: ElementName<'_>) => |it| it.start_element(None, name.0, None);
    start_element_ns, xmlwriter_start_element_ns(prefix: Option<&[u8]>, name: ElementName<'_>, namespace: Option<&[u8]>)
        => |it| it.start_element(prefix, name.0, namespace);
    end_element, xmlwriter_end_element() => |it| it.end_element(false);
    full_end_element, xmlwriter_full_end_element() => |it| it.end_element(true);
    write_element, xmlwriter_write_element(name: ElementName<'_>, #[default(null)] content: Option<&[u8]>)
        => |it| element(it, None, name.0, None, content);
    write_element_ns, xmlwriter_write_element_ns(
        prefix: Option<&[u8]>,
        name: ElementName<'_>,
        namespace: Option<&[u8]>,
        #[default(null)] content: Option<&[u8]>,
    ) => |it| element(it, prefix, name.0, namespace, content);

    start_attribute, xmlwriter_start_attribute(name: AttributeName<'_>) => |it| it.start_attribute(b"", name.0, None);
    start_attribute_ns, xmlwriter_start_attribute_ns(
        prefix: Option<&[u8]>,
        name: AttributeName<'_>,
        namespace: Option<&[u8]>,
    ) => |it| it.start_attribute(prefix.unwrap_or_default(), name.0, namespace);
    end_attribute, xmlwriter_end_attribute() => |it| it.end(Attribute);
    write_attribute, xmlwriter_write_attribute(name: AttributeName<'_>, value: &[u8])
        => |it| it.start_attribute(b"", name.0, None).and_then(|()| complete(it, Attribute, value));
    write_attribute_ns, xmlwriter_write_attribute_ns(
        prefix: Option<&[u8]>,
        name: AttributeName<'_>,
        namespace: Option<&[u8]>,
        value: &[u8],
    ) => |it| {
        it.start_attribute(prefix.unwrap_or_default(), name.0, namespace)?;
        complete(it, Attribute, value)
    };

    text, xmlwriter_text(content: &[u8]) => |it| it.text(content);
    write_raw, xmlwriter_write_raw(content: &[u8]) => |it| it.raw(content);

    start_comment, xmlwriter_start_comment() => |it| it.start(Comment, b"");
    end_comment, xmlwriter_end_comment() => |it| it.end(Comment);
    write_comment, xmlwriter_write_comment(content: &[u8])
        => |it| it.start(Comment, b"").and_then(|()| complete(it, Comment, content));

    start_pi, xmlwriter_start_pi(target: Target<'_>) => |it| it.start(Instruction, target.0);
    end_pi, xmlwriter_end_pi() => |it| it.end(Instruction);
    write_pi, xmlwriter_write_pi(target: Target<'_>, content: &[u8])
        => |it| it.start(Instruction, target.0).and_then(|()| complete(it, Instruction, content));

    start_cdata, xmlwriter_start_cdata() => |it| it.start(CData, b"");
    end_cdata, xmlwriter_end_cdata() => |it| it.end(CData);
    write_cdata, xmlwriter_write_cdata(content: &[u8])
        => |it| it.start(CData, b"").and_then(|()| complete(it, CData, content));

    start_dtd, xmlwriter_start_dtd(
        #[name("qualifiedName")] name: &[u8],
        #[name("publicId")] #[default(null)] public_id: Option<&[u8]>,
        #[name("systemId")] #[default(null)] system_id: Option<&[u8]>,
    ) => |it| it.start_document_type(name, public_id, system_id);
    end_dtd, xmlwriter_end_dtd() => |it| it.end(DocumentType);
    write_dtd, xmlwriter_write_dtd(
        name: &[u8],
        #[name("publicId")] #[default(null)] public_id: Option<&[u8]>,
        #[name("systemId")] #[default(null)] system_id: Option<&[u8]>,
        #[default(null)] content: Option<&[u8]>,
    ) => |it| {
        it.start_document_type(name, public_id, system_id)?;
        content.map_or(Some(()), |content| it.text(content))?;
        it.end(DocumentType)
    };

    start_dtd_element, xmlwriter_start_dtd_element(#[name("qualifiedName")] name: ElementName<'_>)
        => |it| it.start_declaration(ElementDeclaration, name.0);
    end_dtd_element, xmlwriter_end_dtd_element() => |it| it.end(ElementDeclaration);
    write_dtd_element, xmlwriter_write_dtd_element(name: ElementName<'_>, content: &[u8])
        => |it| it.start_declaration(ElementDeclaration, name.0).and_then(|()| complete(it, ElementDeclaration, content));

    start_dtd_attlist, xmlwriter_start_dtd_attlist(name: ElementName<'_>)
        => |it| it.start_declaration(AttributeList, name.0);
    end_dtd_attlist, xmlwriter_end_dtd_attlist() => |it| it.end(AttributeList);
    write_dtd_attlist, xmlwriter_write_dtd_attlist(name: ElementName<'_>, content: &[u8])
        => |it| it.start_declaration(AttributeList, name.0).and_then(|()| complete(it, AttributeList, content));

    start_dtd_entity, xmlwriter_start_dtd_entity(name: AttributeName<'_>, #[name("isParam")] is_parameter: bool)
        => |it| start_entity(it, name.0, is_parameter);
    end_dtd_entity, xmlwriter_end_dtd_entity() => |it| it.end(Entity);
    write_dtd_entity, xmlwriter_write_dtd_entity(
        name: ElementName<'_>,
        content: &[u8],
        #[name("isParam")] #[default(false)] is_parameter: bool,
        #[name("publicId")] #[default(null)] public_id: Option<&[u8]>,
        #[name("systemId")] #[default(null)] system_id: Option<&[u8]>,
        #[name("notationData")] #[default(null)] notation: Option<&[u8]>,
    ) => |it| {
        (public_id.is_none() || system_id.is_some()).then_some(())?;
        start_entity(it, name.0, is_parameter)?;
        match system_id {
            Some(system_id) => it.external_entity(public_id, system_id, notation),
            None => it.text(content)?,
        }
        it.end(Entity)
    };
}
