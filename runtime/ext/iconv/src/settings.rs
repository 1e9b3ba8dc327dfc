//! The default encodings.

use howdah_ext_standard_strings::html::configured_encoding;
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![iconv_get_encoding, iconv_set_encoding];

macro_rules! deprecated_setting {
    ($name:literal) => {
        IniSetting::new($name, "").on_change(|vm, _| {
            if vm.user_frame().is_some() {
                vm.function_deprecated(concat!("Use of ", $name, " is deprecated"))?;
            }
            Ok(true)
        })
    };
}

pub const SETTINGS: &[IniSetting] = &[
    deprecated_setting!("iconv.input_encoding"),
    deprecated_setting!("iconv.output_encoding"),
    deprecated_setting!("iconv.internal_encoding"),
];

const KINDS: [&str; 3] = ["input_encoding", "output_encoding", "internal_encoding"];

fn encoding_for(vm: &Vm, kind: &str) -> Str {
    let own = vm.ini(format!("iconv.{kind}")).filter(|name| !name.is_empty());
    own.or_else(|| configured_encoding(vm, kind)).unwrap_or_else(|| "UTF-8".into())
}

pub(crate) fn chosen_or_internal(vm: &Vm, chosen: Option<&Str>) -> Str {
    chosen.cloned().unwrap_or_else(|| encoding_for(vm, "internal_encoding"))
}

fn kind_named(name: &[u8]) -> Option<&'static str> {
    KINDS.into_iter().find(|kind| kind.as_bytes().eq_ignore_ascii_case(name))
}

#[php_function(returns = "array|string|false")]
fn iconv_get_encoding(vm: &mut Vm, #[default("all")] r#type: &[u8]) -> Value {
    if r#type.eq_ignore_ascii_case(b"all") {
        return Array::from_entries(KINDS.map(|kind| (kind, encoding_for(vm, kind)))).into();
    }
    kind_named(r#type).map_or(Value::FALSE, |kind| encoding_for(vm, kind).into())
}

#[php_function]
fn iconv_set_encoding(vm: &mut Vm, r#type: &[u8], encoding: Str) -> Result<bool> {
    kind_named(r#type).map_or(Ok(false), |kind| vm.set_ini(format!("iconv.{kind}"), encoding, IniAccess::USER))
}
