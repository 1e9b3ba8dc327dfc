//! The options on the script's command line.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![getopt];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Takes {
    Nothing,
    Value,
    /// Only one that is attached to the option.
    OptionalValue,
}

/// What the colons at the start of `text` ask for.
fn colons(text: &[u8]) -> Takes {
    match text {
        [b':', b':', ..] => Takes::OptionalValue,
        [b':', ..] => Takes::Value,
        _ => Takes::Nothing,
    }
}

struct Scanner<'a> {
    short: &'a [u8],
    long: Vec<Str>,
    rest: &'a [Str],
    found: Array,
}

impl<'a> Scanner<'a> {
    fn next_argument(&mut self) -> Option<&'a [u8]> {
        self.rest.split_off_first().map(Str::as_bytes)
    }

    fn scan(&mut self) {
        while let Some([b'-', option @ ..]) = self.rest.first().map(Str::as_bytes).filter(|argument| argument.len() > 1)
        {
            self.next_argument();
            match option {
                b"-" => return,
                [b'-', option @ ..] => self.long_option(option),
                _ => self.short_options(option),
            }
        }
    }

    fn long_option(&mut self, option: &'a [u8]) {
        let mut parts = option.splitn(2, |&byte| byte == b'=');
        let (name, attached) = (parts.next().unwrap_or_default(), parts.next());
        let suffix = self.long.iter().filter_map(|known| known.strip_prefix(name)).find(|rest| b"::".starts_with(rest));
        if let Some(takes) = suffix.map(colons) {
            self.accept(name, takes, attached);
        }
    }

    fn short_options(&mut self, mut letters: &'a [u8]) {
        while let Some(&letter) = letters.split_off_first().filter(|&&letter| letter != b':') {
            let Some(position) = memchr::memchr(letter, self.short) else { continue };
            let takes = colons(&self.short[position + 1..]);
            let attached = (!letters.is_empty()).then(|| letters.strip_prefix(b"=").unwrap_or(letters));
            self.accept(&[letter], takes, attached);
            if takes != Takes::Nothing {
                return;
            }
        }
    }

    /// An option that is repeated gets a list.
    fn accept(&mut self, name: &[u8], takes: Takes, attached: Option<&'a [u8]>) {
        let value = match takes {
            Takes::Nothing => Value::FALSE,
            Takes::OptionalValue => attached.map_or(Value::FALSE, Value::from),
            Takes::Value => match attached.or_else(|| self.next_argument()) {
                Some(text) => text.into(),
                None => return,
            },
        };
        let name = Str::new(name);
        let key = KeyRef::normalize(&name);
        let Some(earlier) = self.found.get_mut(key) else { return self.found.insert(key, value) };
        match earlier.as_array_mut() {
            Some(list) => list.push(value),
            None => *earlier = Array::from_iter([earlier.clone(), value]).into(),
        }
    }
}

fn texts(vm: &mut Vm, values: &Array) -> Result<Vec<Str>> {
    values.values().map(|value| value.plain().to_str(vm)).collect()
}

#[php_function]
fn getopt(
    vm: &mut Vm,
    short_options: &[u8],
    #[default([])] long_options: &Array,
    #[default(null)] rest_index: Option<&Ref>,
) -> Result<OrFalse<Array>> {
    let Some(arguments) = vm.request.input.get("argv").and_then(Value::as_array).cloned() else {
        return rest_index.map_or(Ok(()), |index| vm.assign(index, 1).map(drop)).map(|()| OrFalse::FALSE);
    };
    let arguments = texts(vm, &arguments)?;
    let short = short_options.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b':').next().unwrap_or_default();
    let rest = arguments.get(1..).unwrap_or_default();
    let mut scanner = Scanner { short, long: texts(vm, long_options)?, rest, found: Array::new() };
    scanner.scan();
    if let Some(index) = rest_index {
        vm.assign(index, 1 + rest.len() - scanner.rest.len())?;
    }
    Ok(OrFalse::some(scanner.found))
}
