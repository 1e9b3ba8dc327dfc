//! The arrays of `xml_parse_into_struct()`.

use howdah_vm::*;

/// Deeper elements are left out.
const MAX_LEVEL: usize = 255;

#[derive(Default)]
pub struct Structure {
    pub entries: Vec<Array>,
    /// Of the entries, by tag.
    pub positions: Array,
    open_tags: Vec<Str>,
    last: Last,
}

/// What the last entry is.
#[derive(Default, PartialEq, Eq)]
enum Last {
    Start,
    Text,
    #[default]
    End,
}

impl Structure {
    /// `value` is that of a piece of text, which PHP lists before the type.
    fn add(&mut self, kind: &str, value: Option<Str>) {
        let (level, Some(tag)) = (self.open_tags.len(), self.open_tags.last()) else { return };
        let position = self.entries.len();
        match self.positions.get_mut(tag).and_then(Value::as_array_mut) {
            Some(known) => known.push(position),
            None => self.positions.insert(tag, Array::from_iter([position])),
        }
        let fields = [
            ("tag", Some(tag.into())),
            ("value", value.map(Value::from)),
            ("type", Some(kind.into())),
            ("level", Some(level.into())),
        ];
        self.entries.push(Array::from_entries(fields.into_iter().filter_map(|(key, value)| Some((key, value?)))));
    }

    fn set(&mut self, key: &str, value: impl Into<Value>) {
        if let Some(entry) = self.entries.last_mut() {
            entry.insert(key, value);
        }
    }

    pub fn open(&mut self, vm: &mut Vm, tag: Str, attributes: Array) -> Result<()> {
        self.open_tags.push(tag);
        if self.open_tags.len() == MAX_LEVEL + 1 {
            self.last = Last::End;
            vm.function_warning("Maximum depth exceeded - Results truncated")?;
        } else if self.open_tags.len() <= MAX_LEVEL {
            self.add("open", None);
            if !attributes.is_empty() {
                self.set("attributes", attributes);
            }
            self.last = Last::Start;
        }
        Ok(())
    }

    pub fn close(&mut self) {
        match std::mem::take(&mut self.last) {
            _ if self.open_tags.len() > MAX_LEVEL => {}
            Last::Start => self.set("type", "complete"),
            Last::Text | Last::End => self.add("close", None),
        }
        self.open_tags.pop();
    }

    pub fn text(&mut self, text: Str, skips_blanks: bool) {
        let earlier =
            self.entries.last_mut().filter(|_| self.last != Last::End).and_then(|entry| entry.get_mut("value"));
        match earlier.and_then(Value::as_str_mut) {
            Some(earlier) => earlier.push(&text),
            None if self.open_tags.len() > MAX_LEVEL
                || (skips_blanks && text.iter().all(|byte| b" \t\n".contains(byte))) => {}
            None if self.last == Last::Start => self.set("value", text),
            None => {
                self.add("cdata", Some(text));
                self.last = Last::Text;
            }
        }
    }
}
