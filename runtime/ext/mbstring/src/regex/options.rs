//! The option letters of the `mb_ereg` functions.

use howdah_vm::{Result, show, value_error};
use onig::{RegexOptions, Syntax};

const FLAGS: [(u8, RegexOptions); 7] = [
    (b'i', RegexOptions::REGEX_OPTION_IGNORECASE),
    (b'x', RegexOptions::REGEX_OPTION_EXTEND),
    (b'p', RegexOptions::REGEX_OPTION_MULTILINE.union(RegexOptions::REGEX_OPTION_SINGLELINE)),
    (b'm', RegexOptions::REGEX_OPTION_MULTILINE),
    (b's', RegexOptions::REGEX_OPTION_SINGLELINE),
    (b'l', RegexOptions::REGEX_OPTION_FIND_LONGEST),
    (b'n', RegexOptions::REGEX_OPTION_FIND_NOT_EMPTY),
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Options {
    pub flags: RegexOptions,
    syntax_letter: u8,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            flags: RegexOptions::REGEX_OPTION_MULTILINE | RegexOptions::REGEX_OPTION_SINGLELINE,
            syntax_letter: b'r',
        }
    }
}

impl Options {
    pub fn parse(letters: &[u8]) -> Result<Self> {
        let mut options = Self { flags: RegexOptions::REGEX_OPTION_NONE, ..Self::default() };
        for &letter in letters {
            match FLAGS.iter().find(|(known, _)| *known == letter) {
                Some(&(_, flag)) => options.flags |= flag,
                None if b"jugcrzbd".contains(&letter) => options.syntax_letter = letter,
                None => return Err(value_error(format!("Option \"{}\" is not supported", show(&[letter])))),
            }
        }
        Ok(options)
    }

    pub fn ignoring_case(self) -> Self {
        Self { flags: self.flags | RegexOptions::REGEX_OPTION_IGNORECASE, ..self }
    }

    pub fn letters(mut self) -> String {
        let set = FLAGS.into_iter().filter(|&(_, flag)| {
            let is_set = self.flags.contains(flag);
            self.flags.set(flag & self.flags, !is_set);
            is_set
        });
        let syntax_letter = self.syntax_letter;
        set.map(|(letter, _)| letter).chain([syntax_letter]).map(char::from).collect()
    }

    pub fn syntax(self) -> &'static Syntax {
        match self.syntax_letter {
            b'j' => Syntax::java(),
            b'u' => Syntax::gnu_regex(),
            b'g' => Syntax::grep(),
            b'c' => Syntax::emacs(),
            b'z' => Syntax::perl_ng(),
            b'b' => Syntax::posix_basic(),
            b'd' => Syntax::posix_extended(),
            _ => Syntax::ruby(),
        }
    }
}
