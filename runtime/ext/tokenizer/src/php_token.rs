//! `PhpToken`.

use howdah_vm::*;

use crate::{FIRST_NAMED_ID, ids, tokenize};

pub const CLASSES: &[BuiltinClass] = &[PhpToken::CLASS];

struct PhpToken;

fn read(vm: &mut Vm, token: &Object, property: &Str) -> Result<Value> {
    vm.read_property(token, property, Some(token.class()), false)
}

fn id(vm: &mut Vm, token: &Object) -> Result<i64> {
    read(vm, token, name!("id"))?.to_int(vm)
}

fn initialize(token: &Object, id: i64, text: Str, line: i64, offset: i64) {
    token.put(name!("id"), id);
    token.put(name!("text"), text);
    token.put(name!("line"), line);
    token.put(name!("pos"), offset);
}

/// Gives `None` if `kind` is neither an id nor a text.
fn is_kind(vm: &mut Vm, token: &Object, kind: &Value) -> Result<Option<bool>> {
    Ok(match kind.view() {
        View::Int(wanted) => Some(id(vm, token)? == wanted),
        View::String(wanted) => Some(read(vm, token, name!("text"))?.as_str() == Some(wanted)),
        _ => None,
    })
}

#[php_class(
    "class PhpToken implements Stringable {
        public int $id;
        public string $text;
        public int $line;
        public int $pos;
    }"
)]
impl PhpToken {
    fn tokenize(vm: &mut Vm, called_class: &'static Class, code: &[u8], #[default(0)] flags: i64) -> Result<Array> {
        let mut tokens = Array::new();
        tokenize(vm, code, flags, |vm, token| {
            let object = vm.instantiate(called_class)?;
            initialize(&object, token.id, token.text, token.line.into(), token.offset.into());
            tokens.push(object);
            Ok(())
        })?;
        Ok(tokens)
    }

    #[php(is_final)]
    fn __construct(this: &Object, id: i64, text: Str, #[default(-1)] line: i64, #[default(-1)] pos: i64) {
        initialize(this, id, text, line, pos);
    }

    fn is(vm: &mut Vm, this: &Object, #[ty("")] kind: &Value) -> Result<bool> {
        let Some(kinds) = kind.as_array() else {
            return is_kind(vm, this, kind)?.ok_or_else(|| argument_type_error(1, "must be of type string|int|array"));
        };
        for kind in kinds.values() {
            let answer = is_kind(vm, this, &kind.plain())?;
            if answer.ok_or_else(|| argument_type_error(1, "must only have elements of type string or int"))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_ignorable(vm: &mut Vm, this: &Object) -> Result<bool> {
        id(vm, this).map(crate::is_ignorable)
    }

    fn get_token_name(vm: &mut Vm, this: &Object) -> Result<Option<Str>> {
        Ok(match id(vm, this)? {
            id @ ..FIRST_NAMED_ID => Some(Str::from_byte(id as u8)),
            id => ids::name_of(id).map(Str::from),
        })
    }

    fn __to_string(vm: &mut Vm, this: &Object) -> Result<Str> {
        read(vm, this, name!("text"))?.to_str(vm)
    }
}
