//! PHP's `ctype` extension: the character classes of the C locale.

#![forbid(unsafe_code)]

use howdah_vm::*;

macro_rules! classes {
    ($($name:ident: $test:expr;)*) => {
        $(
            #[php_function]
            fn $name(vm: &mut Vm, text: &Value) -> Result<bool> {
                consists_of(vm, text, $test)
            }
        )*

        pub const EXTENSION: Extension = Extension { functions: &[functions![$($name),*]], ..Extension::named("ctype") };
    };
}

classes! {
    ctype_alnum: u8::is_ascii_alphanumeric;
    ctype_alpha: u8::is_ascii_alphabetic;
    ctype_cntrl: u8::is_ascii_control;
    ctype_digit: u8::is_ascii_digit;
    ctype_lower: u8::is_ascii_lowercase;
    ctype_graph: u8::is_ascii_graphic;
    ctype_print: |byte| matches!(byte, b' '..=b'~');
    ctype_punct: u8::is_ascii_punctuation;
    ctype_space: |&byte| howdah_text::is_space(byte);
    ctype_upper: u8::is_ascii_uppercase;
    ctype_xdigit: u8::is_ascii_hexdigit;
}

#[inline]
fn consists_of(vm: &mut Vm, text: &Value, is_member: impl Fn(&u8) -> bool) -> Result<bool> {
    if let Some(text) = text.as_str() {
        return Ok(!text.is_empty() && text.iter().all(is_member));
    }
    vm.function_deprecated(format!(
        "Argument of type {} will be interpreted as string in the future",
        text.type_name()
    ))?;
    // A small integer is a character code, and any other stands for its digits.
    Ok(match text.as_int() {
        Some(code @ -128..=255) => is_member(&(code as u8)),
        Some(number) => Str::from_int(number).iter().all(is_member),
        None => false,
    })
}
