//! What `mbstring.language` chooses.

pub(crate) struct Language {
    /// The canonical name comes first.
    pub names: &'static [&'static str],
    /// What "auto" stands for.
    pub detect_order: &'static [&'static str],
    pub mail_charset: &'static str,
    pub mail_header_encoding: &'static str,
    pub mail_body_encoding: &'static str,
}

const fn language(
    names: &'static [&'static str],
    detect_order: &'static [&'static str],
    [mail_charset, mail_header_encoding, mail_body_encoding]: [&'static str; 3],
) -> Language {
    Language { names, detect_order, mail_charset, mail_header_encoding, mail_body_encoding }
}

const BASE64: &str = "BASE64";
const QUOTED: &str = "Quoted-Printable";

static LANGUAGES: [Language; 12] = [
    language(&["neutral"], &["ASCII", "UTF-8"], ["UTF-8", BASE64, BASE64]),
    language(&["uni", "universal"], &["ASCII", "UTF-8"], ["UTF-8", BASE64, BASE64]),
    language(&["Japanese", "ja"], &["ASCII", "JIS", "UTF-8", "EUC-JP", "SJIS"], ["ISO-2022-JP", BASE64, "7bit"]),
    language(&["Korean", "ko"], &["ASCII", "UTF-8", "EUC-KR", "UHC"], ["ISO-2022-KR", BASE64, "7bit"]),
    language(&["English", "en"], &["ASCII", "UTF-8"], ["ISO-8859-1", QUOTED, "8bit"]),
    language(&["German", "de", "Deutsch"], &["ASCII", "UTF-8"], ["ISO-8859-15", QUOTED, "8bit"]),
    language(&["Russian", "ru"], &["ASCII", "UTF-8", "KOI8-R", "Windows-1251", "CP866"], ["KOI8-R", QUOTED, "8bit"]),
    language(&["Simplified Chinese", "zh-cn"], &["ASCII", "UTF-8", "EUC-CN", "CP936"], ["HZ", BASE64, "7bit"]),
    language(&["Traditional Chinese", "zh-tw"], &["ASCII", "UTF-8", "BIG-5"], ["BIG-5", BASE64, "8bit"]),
    language(&["Armenian", "hy"], &["ASCII", "UTF-8"], ["ArmSCII-8", QUOTED, "8bit"]),
    language(&["Turkish", "tr"], &["ASCII", "UTF-8", "Windows-1254", "ISO-8859-9"], ["ISO-8859-9", QUOTED, "8bit"]),
    language(&["Ukrainian", "ua"], &["ASCII", "UTF-8", "KOI8-U"], ["KOI8-U", QUOTED, "8bit"]),
];

impl Language {
    pub fn named(name: &[u8]) -> Option<&'static Self> {
        LANGUAGES.iter().find(|language| language.names.iter().any(|known| known.as_bytes().eq_ignore_ascii_case(name)))
    }

    pub fn current(vm: &howdah_vm::Vm) -> &'static Self {
        vm.ini("mbstring.language").and_then(|name| Self::named(&name)).unwrap_or(&LANGUAGES[0])
    }
}
