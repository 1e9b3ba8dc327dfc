//! How names and text are presented to the script.

use howdah_vm::*;
use howdah_xml::encoding::lenient_characters;
use howdah_xml::parse::Options;

use crate::constants::*;
use crate::parser::State;

pub const FUNCTIONS: &[Builtin] = functions![xml_parser_set_option, xml_parser_get_option];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Latin1,
    Ascii,
}

impl Encoding {
    pub fn named(name: &[u8]) -> Option<Self> {
        [Self::Utf8, Self::Latin1, Self::Ascii].into_iter().find(|it| name.eq_ignore_ascii_case(it.name().as_bytes()))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Latin1 => "ISO-8859-1",
            Self::Ascii => "US-ASCII",
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Presentation {
    pub encoding: Encoding,
    pub keeps_case: bool,
    /// How many bytes are dropped from the start of an element's name.
    pub tag_start: usize,
    pub skips_blanks: bool,
}

impl Presentation {
    /// What the encoding lacks becomes a question mark.
    pub fn text(self, text: &[u8]) -> Str {
        let narrowed = |last: char| {
            lenient_characters(text).map(|it| if it <= last { it as u8 } else { b'?' }).collect::<Vec<_>>()
        };
        match self.encoding {
            Encoding::Utf8 => Str::new(text),
            Encoding::Latin1 => narrowed('\u{ff}').into(),
            Encoding::Ascii => narrowed('\u{7f}').into(),
        }
    }

    pub fn name(self, name: &[u8]) -> Str {
        if self.keeps_case { self.text(name) } else { self.text(name).to_uppercase() }
    }

    pub fn tag(self, name: &[u8]) -> Str {
        let name = self.name(name);
        name.slice(self.tag_start.min(name.len())..name.len())
    }
}

fn unknown_option() -> Thrown {
    argument_error(2, "must be a XML_OPTION_* constant")
}

#[php_function]
fn xml_parser_set_option(
    vm: &mut Vm,
    #[ty("XMLParser")] parser: &Object,
    option: i64,
    #[ty("")] value: &Value,
) -> Result<bool> {
    if !matches!(value.view(), View::Bool(_) | View::Int(_) | View::String(_)) {
        vm.function_warning(format!(
            "Argument #3 ($value) must be of type string|int|bool, {} given",
            value.type_name()
        ))?;
    }
    let mut shown = parser.state::<State>()?.presentation;
    match option {
        XML_OPTION_CASE_FOLDING => shown.keeps_case = !value.to_bool(),
        XML_OPTION_SKIP_WHITE => shown.skips_blanks = value.to_bool(),
        XML_OPTION_TARGET_ENCODING => {
            let encoding = Encoding::named(&value.to_str(vm)?);
            shown.encoding = encoding.ok_or_else(|| argument_error(3, "is not a supported target encoding"))?;
        }
        XML_OPTION_SKIP_TAGSTART => {
            let Some(length) = i32::try_from(value.to_int(vm)?).ok().and_then(|it| usize::try_from(it).ok()) else {
                let complaint =
                    "Argument #3 ($value) must be between 0 and 2147483647 for option XML_OPTION_SKIP_TAGSTART";
                return vm.function_warning(complaint).map(|()| false);
            };
            shown.tag_start = length;
        }
        XML_OPTION_PARSE_HUGE if parser.state::<State>()?.is_parsing => {
            return Err(error("Cannot change option XML_OPTION_PARSE_HUGE while parsing"));
        }
        XML_OPTION_PARSE_HUGE => parser.state_mut::<State>()?.parser.options_mut().set(Options::HUGE, value.to_bool()),
        _ => return Err(unknown_option()),
    }
    parser.state_mut::<State>()?.presentation = shown;
    Ok(true)
}

#[php_function(returns = "string|int|bool")]
fn xml_parser_get_option(#[ty("XMLParser")] parser: &Object, option: i64) -> Result<Value> {
    let mut state = parser.state_mut::<State>()?;
    Ok(match option {
        XML_OPTION_CASE_FOLDING => (!state.presentation.keeps_case).into(),
        XML_OPTION_TARGET_ENCODING => state.presentation.encoding.name().into(),
        XML_OPTION_SKIP_TAGSTART => state.presentation.tag_start.into(),
        XML_OPTION_SKIP_WHITE => state.presentation.skips_blanks.into(),
        XML_OPTION_PARSE_HUGE => state.parser.options_mut().contains(Options::HUGE).into(),
        _ => return Err(unknown_option()),
    })
}
