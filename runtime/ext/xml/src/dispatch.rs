//! Turns the parser's events into calls of the script's handlers.

use howdah_ext_libxml::{Voice, report_parsing};
use howdah_vm::*;
use howdah_xml::dtd::{Declaration, Dtd, Entity};
use howdah_xml::parse::{Event, Options, QualifiedName, StartTag};
use howdah_xml::{Name, Severity};

use crate::constants::XML_ERROR_EXTERNAL_ENTITY_HANDLING;
use crate::handlers::Occasion;
use crate::options::Presentation;
use crate::parser::State;
use crate::structure::Structure;

pub struct Dispatcher<'a> {
    pub vm: &'a mut Vm,
    pub object: &'a Object,
    pub structure: Option<&'a mut Structure>,
}

impl Dispatcher<'_> {
    /// Goes on for as long as the input lasts.
    pub fn run(mut self) -> Result<()> {
        while let Some(event) = self.next_event()? {
            self.dispatch(event)?;
        }
        Ok(())
    }

    fn next_event(&mut self) -> Result<Option<Event>> {
        let mut state = self.object.state_mut::<State>()?;
        if state.has_failed {
            return Ok(None);
        }
        let (event, problems) = (state.parser.next_event(), state.parser.take_problems());
        problems.iter().filter(|it| it.severity > Severity::Warning).for_each(|it| state.error_code = it.code);
        state.has_failed = !state.parser.is_well_formed();
        state.unread = if let Some(Event::Start(tag)) = &event { 1 + u32::from(tag.is_empty) } else { 0 };
        report_parsing(self.vm, problems, Options::empty(), Voice::Silent)?;
        Ok(event.filter(|_| !state.has_failed))
    }

    fn presentation(&self) -> Result<Presentation> {
        Ok(self.object.state::<State>()?.presentation)
    }

    /// `None` if there is no such handler. The parser is put before the arguments.
    fn call(&mut self, occasion: Occasion, arguments: &[Value]) -> Result<Option<Value>> {
        let Some(callable) = self.object.state::<State>()?.callbacks.get(occasion).cloned() else { return Ok(None) };
        let positional = std::iter::once(self.object.into()).chain(arguments.iter().cloned()).collect();
        self.vm.call_with(&callable, ArgumentList { positional, named: Vec::new() }).map(Some)
    }

    fn has(&self, occasion: Occasion) -> Result<bool> {
        Ok(self.object.state::<State>()?.callbacks.get(occasion).is_some())
    }

    /// Gives the default handler `text`, or else the construct as it was written.
    fn pass_on(&mut self, text: Option<&[u8]>) -> Result<()> {
        if !self.has(Occasion::Default)? {
            return Ok(());
        }
        let text =
            self.object.state::<State>().map(|it| it.presentation.text(text.unwrap_or(it.parser.last_construct())))?;
        self.call(Occasion::Default, &[text.into()]).map(drop)
    }

    fn text_or_false(&self, text: Option<&[u8]>) -> Result<Value> {
        self.presentation().map(|shown| text.map_or(Value::FALSE, |text| shown.text(text).into()))
    }

    fn dispatch(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Start(tag) => self.start_element(&tag),
            Event::End(name) => self.end_element(&name),
            Event::Text(text, _) | Event::CData(text) => self.text(&text, Some(&text)),
            Event::Character(character) => self.text(character.encode_utf8(&mut [0; 4]).as_bytes(), None),
            Event::Comment(_) => self.pass_on(None),
            Event::Instruction { target, data } => {
                let arguments = [self.text_or_false(Some(&target))?, self.text_or_false(data.as_deref())?];
                self.call(Occasion::Instruction, &arguments)?.map_or_else(|| self.pass_on(None), |_| Ok(()))
            }
            Event::DocumentType(dtd) => self.declarations(&dtd),
            Event::EntityStart(_, Some(entity)) if entity.text.is_none() => self.external_entity(&entity),
            Event::EntityStart(name, _) if self.has(Occasion::Default)? => self.unexpanded_entity(&name),
            Event::Declaration { .. } | Event::EntityStart(..) | Event::EntityEnd => Ok(()),
        }
    }

    fn expanded_name(&self, name: &QualifiedName) -> Result<Vec<u8>> {
        Ok(match (&name.namespace, &self.object.state::<State>()?.separator) {
            (Some(namespace), Some(separator)) => [namespace.uri().as_bytes(), separator, &name.local].concat(),
            (None, Some(_)) => howdah_xml::name::split(&name.full).1.to_vec(),
            (_, None) => name.full.to_vec(),
        })
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        for namespace in &tag.declarations {
            let prefix = Some(namespace.prefix().as_bytes()).filter(|prefix| !prefix.is_empty());
            self.call(
                Occasion::NamespaceStart,
                &[self.text_or_false(prefix)?, self.text_or_false(Some(namespace.uri()))?],
            )?;
        }
        let (shown, mut attributes) = (self.presentation()?, Array::new());
        for attribute in &tag.attributes {
            attributes.insert(shown.name(&self.expanded_name(&attribute.name)?), shown.text(&attribute.value));
        }
        let name = shown.tag(&self.expanded_name(&tag.name)?);
        let is_handled = self.call(Occasion::ElementStart, &[(&name).into(), (&attributes).into()])?.is_some();
        match &mut self.structure {
            Some(structure) => structure.open(self.vm, name, attributes),
            None if is_handled => Ok(()),
            None => {
                let written = self.object.state::<State>()?.parser.last_construct().to_vec();
                self.pass_on(written.strip_suffix(b"/>").map(|start| [start, b">"].concat()).as_deref())
            }
        }
    }

    fn end_element(&mut self, name: &QualifiedName) -> Result<()> {
        let tag = self.presentation()?.tag(&self.expanded_name(name)?);
        let is_handled = self.call(Occasion::ElementEnd, &[tag.into()])?.is_some();
        match &mut self.structure {
            Some(structure) => Ok(structure.close()),
            None if is_handled => Ok(()),
            None => self.pass_on(Some(&[b"</", name.full.as_bytes(), b">"].concat())),
        }
    }

    fn text(&mut self, text: &[u8], for_default: Option<&[u8]>) -> Result<()> {
        let shown = self.presentation()?;
        let text = shown.text(text);
        let is_handled = self.call(Occasion::Text, &[(&text).into()])?.is_some();
        match &mut self.structure {
            Some(structure) => Ok(structure.text(text, shown.skips_blanks)),
            None if is_handled => Ok(()),
            None => self.pass_on(for_default),
        }
    }

    /// The name, a base that is never known, and the identifiers.
    fn describe(&self, entity: &Entity, base: Value) -> Result<Vec<Value>> {
        let (system, public) = (entity.external.system.as_deref(), entity.external.public.as_deref());
        Ok(vec![
            self.text_or_false(Some(&entity.name))?,
            base,
            self.text_or_false(system)?,
            self.text_or_false(public)?,
        ])
    }

    fn declarations(&mut self, dtd: &Dtd) -> Result<()> {
        for declaration in &dtd.declarations {
            match declaration {
                Declaration::Notation(notation) => {
                    self.call(Occasion::Notation, &self.describe(notation, Value::FALSE)?)?
                }
                Declaration::Entity(entity) if entity.notation.is_some() => {
                    let mut arguments = self.describe(entity, Value::FALSE)?;
                    arguments.push(self.text_or_false(entity.notation.as_deref())?);
                    self.call(Occasion::UnparsedEntity, &arguments)?
                }
                _ => None,
            };
        }
        Ok(())
    }

    /// The handler can stop the parser by returning false.
    fn external_entity(&mut self, entity: &Entity) -> Result<()> {
        if let Some(verdict) = self.call(Occasion::ExternalEntity, &self.describe(entity, "".into())?)?
            && verdict.to_int(self.vm)? == 0
        {
            let mut state = self.object.state_mut::<State>()?;
            (state.error_code, state.has_failed) = (XML_ERROR_EXTERNAL_ENTITY_HANDLING as u32, true);
        }
        Ok(())
    }

    fn unexpanded_entity(&mut self, name: &Name) -> Result<()> {
        let mut depth = 1;
        while depth > 0
            && let Some(event) = self.next_event()?
        {
            depth += i32::from(matches!(event, Event::EntityStart(..))) - i32::from(matches!(event, Event::EntityEnd));
        }
        self.pass_on(Some(&[b"&", name.as_bytes(), b";"].concat()))
    }
}
