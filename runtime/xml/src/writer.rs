//! Writing XML a call at a time. Each method returns `None` if the call makes no sense where the writer is.

use crate::encoding::Charset;
use crate::name::join;
use crate::serialize::{Escape, put};
use crate::{Name, Namespace};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Construct {
    /// An element whose start tag can still take attributes.
    StartTag,
    Attribute,
    /// An element that has content.
    Content,
    Comment,
    CData,
    Instruction,
    DocumentType,
    ElementDeclaration,
    AttributeList,
    Entity,
}

struct Open {
    construct: Construct,
    name: Name,
    /// For the constructs that put something between their name and their content.
    has_content: bool,
}

pub struct Writer {
    out: Vec<u8>,
    open: Vec<Open>,
    /// To be declared at the end of the start tag.
    declarations: Vec<Namespace>,
    pub indents: bool,
    pub indentation: Vec<u8>,
    /// The last thing written was text, so an end tag must follow at once.
    follows_text: bool,
    charset: Option<Charset>,
    has_output: bool,
    has_ended: bool,
}

impl Default for Writer {
    fn default() -> Self {
        Self {
            out: Vec::new(),
            open: Vec::new(),
            declarations: Vec::new(),
            indents: false,
            indentation: b" ".to_vec(),
            follows_text: false,
            charset: None,
            has_output: false,
            has_ended: false,
        }
    }
}

impl Writer {
    pub fn buffered_length(&self) -> usize {
        self.out.len()
    }

    /// Whether the end of a document has been written.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// What has been written since the buffer was last emptied, in the document's encoding.
    pub fn output(&mut self, empties: bool) -> Vec<u8> {
        let text = if empties { std::mem::take(&mut self.out) } else { self.out.clone() };
        let is_start = !self.has_output && !text.is_empty();
        self.has_output |= is_start && empties;
        match self.charset {
            Some(charset) if is_start => charset.encode(text),
            Some(charset) => charset.encode_more(text),
            None => text,
        }
    }

    fn current(&self) -> Option<Construct> {
        self.open.last().map(|open| open.construct)
    }

    fn switch_to(&mut self, construct: Construct) {
        self.open.last_mut().into_iter().for_each(|open| open.construct = construct);
    }

    fn push(&mut self, construct: Construct, name: &[u8]) {
        self.open.push(Open { construct, name: Name::new(name), has_content: false });
    }

    fn break_line(&mut self) {
        self.out.extend(self.indents.then_some(b'\n'));
    }

    /// For the innermost open construct.
    fn indent(&mut self) {
        if self.indents {
            (1..self.open.len()).for_each(|_| self.out.extend_from_slice(&self.indentation));
        }
    }

    fn finish_attributes(&mut self) {
        self.end(Construct::Attribute);
        for namespace in std::mem::take(&mut self.declarations).into_iter().rev() {
            self.attribute(&namespace.attribute_name(), namespace.uri());
        }
    }

    /// Returns whether there was a start tag to close.
    fn close_start_tag(&mut self) -> bool {
        let is_open = matches!(self.current(), Some(Construct::StartTag | Construct::Attribute));
        if is_open {
            self.finish_attributes();
            self.out.push(b'>');
            self.switch_to(Construct::Content);
        }
        is_open
    }

    pub fn start_document(
        &mut self,
        version: &[u8],
        encoding: Option<(&[u8], Charset)>,
        standalone: Option<&[u8]>,
    ) -> Option<()> {
        self.open.is_empty().then_some(())?;
        self.charset = encoding.map(|(_, charset)| charset);
        put!(self.out, "<?xml version=\"", version, "\"");
        encoding.iter().for_each(|(name, _)| put!(self.out, " encoding=\"", name.to_ascii_uppercase(), "\""));
        standalone.iter().for_each(|standalone| put!(self.out, " standalone=\"", standalone, "\""));
        Some(put!(self.out, "?>\n"))
    }

    pub fn end_document(&mut self) -> Option<()> {
        while let Some(construct) = self.current() {
            match construct {
                Construct::StartTag | Construct::Attribute | Construct::Content => self.end_element(false),
                _ => self.end(construct),
            }?;
        }
        self.has_ended = true;
        Some(self.out.extend((!self.indents).then_some(b'\n')))
    }

    pub fn start_element(&mut self, prefix: Option<&[u8]>, name: &[u8], uri: Option<&[u8]>) -> Option<()> {
        (self.current() != Some(Construct::Instruction)).then_some(())?;
        if self.close_start_tag() {
            self.break_line();
        }
        let name = prefix.map_or_else(|| name.to_vec(), |prefix| [prefix, b":", name].concat());
        self.push(Construct::StartTag, &name);
        self.indent();
        self.declarations.extend(uri.map(|uri| Namespace::new(prefix.unwrap_or_default(), uri)));
        Some(put!(self.out, "<", name))
    }

    pub fn end_element(&mut self, needs_end_tag: bool) -> Option<()> {
        match self.current()? {
            Construct::StartTag | Construct::Attribute if !needs_end_tag => {
                self.finish_attributes();
                put!(self.out, "/>");
            }
            Construct::StartTag | Construct::Attribute | Construct::Content => {
                if !self.close_start_tag() && !self.follows_text {
                    self.indent();
                }
                put!(self.out, "</", self.open.last()?.name, ">");
            }
            _ => return None,
        }
        self.follows_text = false;
        self.break_line();
        self.open.pop().map(drop)
    }

    pub fn start_attribute(&mut self, prefix: &[u8], name: &[u8], uri: Option<&[u8]>) -> Option<()> {
        self.end(Construct::Attribute);
        (self.current()? == Construct::StartTag).then_some(())?;
        if let Some(namespace) = uri.map(|uri| Namespace::new(prefix, uri)) {
            match self.declarations.iter().find(|other| other.prefix() == namespace.prefix()) {
                Some(other) => (*other == namespace).then_some(())?,
                None => self.declarations.push(namespace),
            }
        }
        self.switch_to(Construct::Attribute);
        Some(put!(self.out, " ", join(prefix, name), "=\""))
    }

    fn attribute(&mut self, name: &[u8], value: &[u8]) -> Option<()> {
        self.start_attribute(b"", name, None)?;
        self.text(value)?;
        self.end(Construct::Attribute)
    }

    pub fn text(&mut self, text: &[u8]) -> Option<()> {
        match self.current() {
            Some(Construct::Attribute) => Escape::Attribute.write_for(&mut self.out, text, self.charset.is_none()),
            Some(Construct::StartTag | Construct::Content) => {
                self.raw(b"")?;
                Escape::QuotedText.write(&mut self.out, text);
            }
            _ => self.raw(text)?,
        }
        Some(())
    }

    pub fn raw(&mut self, text: &[u8]) -> Option<()> {
        let is_first = self.open.last_mut().is_some_and(|open| !std::mem::replace(&mut open.has_content, true));
        match self.current() {
            Some(Construct::StartTag) => _ = self.close_start_tag(),
            Some(Construct::Instruction | Construct::ElementDeclaration | Construct::AttributeList) if is_first => {
                self.out.push(b' ')
            }
            Some(Construct::DocumentType) if is_first => put!(self.out, " ["),
            Some(Construct::Entity) if is_first => put!(self.out, " \""),
            _ => {}
        }
        self.follows_text |= self.indents;
        Some(put!(self.out, text))
    }

    /// Starts a comment, a CDATA section or a processing instruction.
    pub fn start(&mut self, construct: Construct, target: &[u8]) -> Option<()> {
        let is_in_element = matches!(self.current(), None | Some(Construct::StartTag | Construct::Content));
        match (construct, self.current()) {
            _ if is_in_element => {}
            (Construct::Comment, _) | (_, Some(Construct::CData)) => return None,
            (Construct::Instruction, _) if target.eq_ignore_ascii_case(b"xml") => return None,
            (Construct::CData, Some(Construct::Comment | Construct::Instruction)) => {}
            (Construct::Instruction, Some(Construct::DocumentType)) | (_, Some(Construct::Attribute)) => {}
            _ => return None,
        }
        if self.close_start_tag() && construct == Construct::Comment {
            self.break_line();
        }
        self.push(construct, target);
        match construct {
            Construct::Comment => {
                self.indent();
                put!(self.out, "<!--");
            }
            Construct::CData => put!(self.out, "<![CDATA["),
            _ => put!(self.out, "<?", target),
        }
        Some(())
    }

    /// Ends anything but an element.
    pub fn end(&mut self, construct: Construct) -> Option<()> {
        if self.open.is_empty() && matches!(construct, Construct::Instruction | Construct::DocumentType) {
            return Some(());
        }
        while construct == Construct::DocumentType && self.open.len() > 1 && self.open[0].construct == construct {
            self.end(self.current()?)?;
        }
        let has_content = self.open.last().filter(|open| open.construct == construct)?.has_content;
        let ending = match construct {
            Construct::Attribute => {
                self.switch_to(Construct::StartTag);
                return Some(self.out.push(b'"'));
            }
            Construct::Comment => "-->",
            Construct::CData => "]]>",
            Construct::Instruction => "?>",
            Construct::DocumentType if has_content => "]>",
            Construct::Entity if has_content => "\">",
            _ => ">",
        };
        put!(self.out, ending);
        if construct != Construct::CData {
            self.break_line();
        }
        self.open.pop().map(drop)
    }

    pub fn start_document_type(&mut self, name: &[u8], public: Option<&[u8]>, system: Option<&[u8]>) -> Option<()> {
        (self.open.is_empty() && (public.is_none() || system.is_some())).then_some(())?;
        self.push(Construct::DocumentType, name);
        put!(self.out, "<!DOCTYPE ", name);
        let (first, second) = if self.indents { ("\n", "\n       ") } else { (" ", " ") };
        match (public, system) {
            (Some(public), Some(system)) => {
                put!(self.out, first, "PUBLIC \"", public, "\"", second, "\"", system, "\"")
            }
            (None, Some(system)) => put!(self.out, first, "SYSTEM \"", system, "\""),
            _ => {}
        }
        Some(())
    }

    /// Starts `<!ELEMENT`, `<!ATTLIST` or `<!ENTITY`. The name of a parameter entity starts with `% `.
    pub fn start_declaration(&mut self, construct: Construct, name: &[u8]) -> Option<()> {
        match self.open.last() {
            Some(Open { construct: Construct::DocumentType, has_content: false, .. }) => {
                self.raw(b"")?;
                self.break_line();
            }
            Some(Open { construct: Construct::DocumentType, .. }) => {}
            None if construct == Construct::Entity => {}
            _ => return None,
        }
        self.push(construct, name);
        self.indent();
        let keyword = match construct {
            Construct::ElementDeclaration => "<!ELEMENT ",
            Construct::AttributeList => "<!ATTLIST ",
            _ => "<!ENTITY ",
        };
        Some(put!(self.out, keyword, name))
    }

    /// The content of an entity declaration that is external.
    pub fn external_entity(&mut self, public: Option<&[u8]>, system: &[u8], notation: Option<&[u8]>) {
        match public {
            Some(public) => put!(self.out, " PUBLIC \"", public, "\" \"", system, "\""),
            None => put!(self.out, " SYSTEM \"", system, "\""),
        }
        notation.iter().for_each(|notation| put!(self.out, " NDATA ", notation));
    }
}
