//! `mb_send_mail`.

use howdah_charset::{EIGHT_BIT, Encoding, Substitution};
use howdah_ext_standard_io::PathName;
use howdah_ext_standard_system::mail::{Message, as_one_line, headers_from, send};
use howdah_vm::*;

use crate::convert::transcode;
use crate::language::Language;
use crate::settings;

pub const FUNCTIONS: &[Builtin] = functions![mb_send_mail];

fn header<'a>(headers: &'a [u8], name: &str) -> Option<&'a [u8]> {
    headers.split(|&byte| byte == b'\n').find_map(|line| {
        let (start, value) = line.split_at_checked(name.len())?;
        Some(value.strip_prefix(b":").filter(|_| start.eq_ignore_ascii_case(name.as_bytes()))?.trim_ascii())
    })
}

fn charset_in(content_type: &[u8]) -> Option<&[u8]> {
    let mut parameters = content_type.split(|&byte| byte == b';').skip(1).map(<[u8]>::trim_ascii);
    let found = parameters.find(|parameter| parameter.to_ascii_lowercase().starts_with(b"charset"))?;
    found.split(|byte| b"=\" ".contains(byte)).filter(|word| !word.is_empty()).nth(1)
}

#[php_function]
fn mb_send_mail(
    vm: &mut Vm,
    to: PathName<'_>,
    subject: PathName<'_>,
    message: PathName<'_>,
    #[ty("array|string")]
    #[default([])]
    additional_headers: &Value,
    #[default(null)] additional_params: Option<PathName<'_>>,
) -> Result<bool> {
    let (language, given) = (Language::current(vm), headers_from(additional_headers)?);
    let (content_type, transfer) = (header(&given, "Content-Type"), header(&given, "Content-Transfer-Encoding"));
    let charset_name = content_type.and_then(charset_in).unwrap_or(language.mail_charset.as_bytes());
    let charset = Encoding::named(charset_name).unwrap_or(howdah_charset::ASCII);
    let transfer_name = transfer.unwrap_or(language.mail_body_encoding.as_bytes());
    let encoder = Encoding::named(transfer_name).filter(|it| it.name == "BASE64").unwrap_or(EIGHT_BIT);

    let from = settings::internal_encoding(vm);
    let text = transcode(vm, &message.0.into(), from, charset);
    let (body, _) = encoder.encode(&EIGHT_BIT.decode(&text), Substitution::Drop);
    let encode_header = vm.resolve_handler(&"mb_encode_mimeheader".into())?;
    let method = &language.mail_header_encoding[..1];
    let indent = "Subject: [PHP-jp nnnnnnnn]".len();
    let subject = as_one_line(&subject);
    let subject =
        vm.call(&encode_header, [subject.into(), charset.name.into(), method.into(), "\r\n".into(), indent.into()])?;

    let added = [
        header(&given, "MIME-Version").is_none().then(|| "MIME-Version: 1.0".to_owned()),
        content_type
            .is_none()
            .then(|| format!("Content-Type: text/plain; charset={}", charset.mime_name.unwrap_or(charset.name))),
        transfer.is_none().then(|| format!("Content-Transfer-Encoding: {}", language.mail_body_encoding)),
    ];
    let lines = [given.clone()].into_iter().chain(added.into_iter().flatten().map(String::into_bytes));
    let headers = lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(&b"\r\n"[..]);
    let subject = subject.to_str(vm)?;
    let message = Message { to: &as_one_line(&to), subject: &subject, headers: &headers, body: &body };
    send(vm, message, additional_params.as_deref().unwrap_or_default())
}
