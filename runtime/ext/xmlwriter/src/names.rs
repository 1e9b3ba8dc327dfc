//! Parameters that must be XML names.

use howdah_vm::*;
use howdah_xml::name::is_name;

fn checked<'a>(vm: &mut Vm, arguments: Arguments<'a>, position: usize, subject: &str) -> Result<&'a [u8]> {
    let name = <&[u8]>::from_argument(vm, arguments, position)?;
    // PHP gives the position that the argument has in the function, even when it was the method that was called.
    let position = position as u32 + 1 + u32::from(arguments.this().is_ok());
    let refusal = || argument_error(position, format!("must be a valid {subject}, \"{}\" given", show(name)));
    is_name(name).then_some(name).ok_or_else(refusal)
}

macro_rules! name_types {
    ($($type:ident: $subject:literal,)*) => {$(
        pub struct $type<'a>(pub &'a [u8]);

        impl<'a> FromArgument<'a> for $type<'a> {
            const TYPE: TypeName = TypeName::new("string");

            fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
                checked(vm, arguments, position, $subject).map(Self)
            }
        }
    )*};
}

name_types! {
    ElementName: "element name",
    AttributeName: "attribute name",
    Target: "PI target",
}
