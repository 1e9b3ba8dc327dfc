//! The known encodings and their names.

use encoding_rs::*;
use oem_cp::code_table::*;

use crate::iso2022::Variant;
use crate::table::{self, Table, dos, iso, koi8_u, web, windows};
use crate::transfer::Transfer;
use crate::unicode::ByteOrder::{self, *};
use crate::unicode::Form::{self, *};
use crate::unicode::Wide;
use crate::{Codec, Encoding, utf7};

pub static EIGHT_BIT: &Encoding = &ENCODINGS[5];
pub static UTF_8: &Encoding = &ENCODINGS[18];
pub static ASCII: &Encoding = &ENCODINGS[21];

const fn encoding(name: &'static str, mime_name: &'static str, aliases: &'static str, codec: Codec) -> Encoding {
    Encoding { name, mime_name: if mime_name.is_empty() { None } else { Some(mime_name) }, aliases, codec }
}

const fn wide(form: Form, order: ByteOrder) -> Codec {
    Codec::Wide(Wide { form, order })
}

macro_rules! byte_table {
    ($entries:expr) => {{
        static TABLE: Table = Table::single_byte(|| $entries);
        Codec::Table(&TABLE)
    }};
}

/// The encodings of `mbstring`, in its order.
pub static ENCODINGS: [Encoding; 65] = [
    encoding("BASE64", "BASE64", "", Codec::Transfer(Transfer::Base64)),
    encoding("UUENCODE", "x-uuencode", "", Codec::Transfer(Transfer::Uuencode)),
    encoding("HTML-ENTITIES", "HTML-ENTITIES", "HTML html", Codec::Transfer(Transfer::HtmlEntities)),
    encoding("Quoted-Printable", "Quoted-Printable", "qprint", Codec::Transfer(Transfer::QuotedPrintable)),
    encoding("7bit", "7bit", "", Codec::Identity { limit: 128 }),
    encoding("8bit", "8bit", "binary", Codec::Identity { limit: 256 }),
    encoding("UCS-4", "UCS-4", "ISO-10646-UCS-4 UCS4", wide(Ucs4, Marked)),
    encoding("UCS-4BE", "UCS-4BE", "byte4be", wide(Ucs4, Big)),
    encoding("UCS-4LE", "UCS-4LE", "byte4le", wide(Ucs4, Little)),
    encoding("UCS-2", "UCS-2", "ISO-10646-UCS-2 UCS2 UNICODE", wide(Ucs2, Marked)),
    encoding("UCS-2BE", "UCS-2BE", "byte2be", wide(Ucs2, Big)),
    encoding("UCS-2LE", "UCS-2LE", "byte2le", wide(Ucs2, Little)),
    encoding("UTF-32", "UTF-32", "utf32", wide(Utf32, Marked)),
    encoding("UTF-32BE", "UTF-32BE", "", wide(Utf32, Big)),
    encoding("UTF-32LE", "UTF-32LE", "", wide(Utf32, Little)),
    encoding("UTF-16", "UTF-16", "utf16", wide(Utf16, Marked)),
    encoding("UTF-16BE", "UTF-16BE", "", wide(Utf16, Big)),
    encoding("UTF-16LE", "UTF-16LE", "", wide(Utf16, Little)),
    encoding("UTF-8", "UTF-8", "utf8", Codec::Utf8),
    encoding("UTF-7", "UTF-7", "utf7", Codec::Utf7(utf7::Variant::Mail)),
    encoding("UTF7-IMAP", "", "mUTF-7", Codec::Utf7(utf7::Variant::Imap)),
    encoding(
        "ASCII",
        "US-ASCII",
        "ANSI_X3.4-1968 iso-ir-6 ANSI_X3.4-1986 ISO_646.irv:1991 US-ASCII ISO646-US us IBM367 IBM-367 cp367 csASCII",
        Codec::Identity { limit: 128 },
    ),
    encoding("EUC-JP", "EUC-JP", "EUC EUC_JP eucJP x-euc-jp", Codec::Table(&table::EUC_JP)),
    encoding("SJIS", "Shift_JIS", "x-sjis SHIFT-JIS", Codec::Table(&table::SHIFT_JIS)),
    encoding("eucJP-win", "EUC-JP", "eucJP-open eucJP-ms", Codec::Table(&table::WINDOWS_EUC_JP)),
    encoding("CP932", "Shift_JIS", "MS932 Windows-31J MS_Kanji", Codec::Table(&table::CP932)),
    encoding("SJIS-win", "Shift_JIS", "SJIS-ms SJIS-open", Codec::Table(&table::WINDOWS_SHIFT_JIS)),
    encoding("CP51932", "CP51932", "cp51932", Codec::Table(&table::CP51932)),
    encoding("JIS", "ISO-2022-JP", "", Codec::Iso2022(Variant::Jis)),
    encoding("ISO-2022-JP", "ISO-2022-JP", "", Codec::Iso2022(Variant::Japanese)),
    encoding("ISO-2022-JP-MS", "ISO-2022-JP", "ISO2022JPMS", Codec::Iso2022(Variant::Cp50221)),
    encoding("GB18030", "GB18030", "gb-18030 gb-18030-2000", Codec::Table(&table::GB18030)),
    encoding("GB18030-2022", "GB18030-2022", "", Codec::Table(&table::GB18030)),
    encoding("Windows-1252", "Windows-1252", "cp1252", byte_table!(web(WINDOWS_1252))),
    encoding("Windows-1254", "Windows-1254", "CP1254 CP-1254 WINDOWS-1254", byte_table!(windows(WINDOWS_1254))),
    encoding("ISO-8859-1", "ISO-8859-1", "ISO8859-1 latin1", Codec::Identity { limit: 256 }),
    encoding("ISO-8859-2", "ISO-8859-2", "ISO8859-2 latin2", byte_table!(web(ISO_8859_2))),
    encoding("ISO-8859-3", "ISO-8859-3", "ISO8859-3 latin3", byte_table!(web(ISO_8859_3))),
    encoding("ISO-8859-4", "ISO-8859-4", "ISO8859-4 latin4", byte_table!(web(ISO_8859_4))),
    encoding("ISO-8859-5", "ISO-8859-5", "ISO8859-5 cyrillic", byte_table!(web(ISO_8859_5))),
    encoding("ISO-8859-6", "ISO-8859-6", "ISO8859-6 arabic", byte_table!(web(ISO_8859_6))),
    encoding("ISO-8859-7", "ISO-8859-7", "ISO8859-7 greek", byte_table!(web(ISO_8859_7))),
    encoding("ISO-8859-8", "ISO-8859-8", "ISO8859-8 hebrew", byte_table!(web(ISO_8859_8))),
    encoding("ISO-8859-9", "ISO-8859-9", "ISO8859-9 latin5", byte_table!(iso(WINDOWS_1254))),
    encoding("ISO-8859-10", "ISO-8859-10", "ISO8859-10 latin6", byte_table!(web(ISO_8859_10))),
    encoding("ISO-8859-13", "ISO-8859-13", "ISO8859-13", byte_table!(web(ISO_8859_13))),
    encoding("ISO-8859-14", "ISO-8859-14", "ISO8859-14 latin8", byte_table!(web(ISO_8859_14))),
    encoding("ISO-8859-15", "ISO-8859-15", "ISO8859-15", byte_table!(web(ISO_8859_15))),
    encoding("ISO-8859-16", "ISO-8859-16", "ISO8859-16", byte_table!(web(ISO_8859_16))),
    encoding("EUC-CN", "CN-GB", "CN-GB EUC_CN eucCN x-euc-cn gb2312", Codec::Table(&table::EUC_CN)),
    encoding("CP936", "CP936", "CP-936 GBK", Codec::Table(&table::CP936)),
    encoding("HZ", "HZ-GB-2312", "", Codec::Iso2022(Variant::Hz)),
    encoding("BIG-5", "BIG5", "CN-BIG5 BIG-FIVE BIGFIVE", Codec::Table(&table::BIG5)),
    encoding("CP950", "BIG5", "", Codec::Table(&table::CP950)),
    encoding("EUC-KR", "EUC-KR", "EUC_KR eucKR x-euc-kr", Codec::Table(&table::EUC_KR)),
    encoding("UHC", "UHC", "CP949", Codec::Table(&table::UHC)),
    encoding("ISO-2022-KR", "ISO-2022-KR", "", Codec::Iso2022(Variant::Korean)),
    encoding("Windows-1251", "Windows-1251", "CP1251 CP-1251 WINDOWS-1251", byte_table!(windows(WINDOWS_1251))),
    encoding("CP866", "CP866", "CP-866 IBM866 IBM-866", byte_table!(web(IBM866))),
    encoding("KOI8-R", "KOI8-R", "KOI8R", byte_table!(web(KOI8_R))),
    encoding("KOI8-U", "KOI8-U", "KOI8U", byte_table!(koi8_u())),
    encoding("CP850", "CP850", "CP-850 IBM850 IBM-850", byte_table!(dos(&DECODING_TABLE_CP850))),
    encoding("CP50220", "ISO-2022-JP", "cp50220raw cp50220-raw JIS-ms", Codec::Iso2022(Variant::Cp50220)),
    encoding("CP50221", "ISO-2022-JP", "", Codec::Iso2022(Variant::Cp50221)),
    encoding("CP50222", "ISO-2022-JP", "", Codec::Iso2022(Variant::Cp50222)),
];

/// What `iconv` knows besides, or knows differently.
static ICONV_ENCODINGS: [Encoding; 22] = [
    encoding("Windows-1250", "", "CP1250", byte_table!(windows(WINDOWS_1250))),
    encoding("Windows-1252", "", "CP1252", byte_table!(windows(WINDOWS_1252))),
    encoding("Windows-1253", "", "CP1253", byte_table!(windows(WINDOWS_1253))),
    encoding("Windows-1255", "", "CP1255", byte_table!(windows(WINDOWS_1255))),
    encoding("Windows-1256", "", "CP1256", byte_table!(windows(WINDOWS_1256))),
    encoding("Windows-1257", "", "CP1257", byte_table!(windows(WINDOWS_1257))),
    encoding("Windows-1258", "", "CP1258", byte_table!(windows(WINDOWS_1258))),
    encoding("Windows-874", "", "CP874", byte_table!(windows(WINDOWS_874))),
    encoding("ISO-8859-11", "", "TIS-620", byte_table!(iso(WINDOWS_874))),
    encoding("MACINTOSH", "", "MAC MacRoman", byte_table!(web(MACINTOSH))),
    encoding("MAC-CYRILLIC", "", "", byte_table!(web(X_MAC_CYRILLIC))),
    encoding("CP437", "", "IBM437 437", byte_table!(dos(&DECODING_TABLE_CP437))),
    encoding("CP737", "", "IBM737 737", byte_table!(dos(&DECODING_TABLE_CP737))),
    encoding("CP775", "", "IBM775 775", byte_table!(dos(&DECODING_TABLE_CP775))),
    encoding("CP852", "", "IBM852 852", byte_table!(dos(&DECODING_TABLE_CP852))),
    encoding("CP855", "", "IBM855 855", byte_table!(dos(&DECODING_TABLE_CP855))),
    encoding("CP858", "", "IBM858 858", byte_table!(dos(&DECODING_TABLE_CP858))),
    encoding("CP860", "", "IBM860 860", byte_table!(dos(&DECODING_TABLE_CP860))),
    encoding("CP861", "", "IBM861 861", byte_table!(dos(&DECODING_TABLE_CP861))),
    encoding("CP862", "", "IBM862 862", byte_table!(dos(&DECODING_TABLE_CP862))),
    encoding("CP863", "", "IBM863 863", byte_table!(dos(&DECODING_TABLE_CP863))),
    encoding("CP865", "", "IBM865 865", byte_table!(dos(&DECODING_TABLE_CP865))),
];

impl Encoding {
    /// Finds a text encoding by a name that `iconv` takes, in which punctuation does not count.
    pub fn named_for_iconv(name: &[u8]) -> Option<&'static Self> {
        fn essence(name: &[u8]) -> impl Iterator<Item = u8> {
            name.iter().filter(|byte| !b"-_".contains(byte)).map(u8::to_ascii_lowercase)
        }
        let is_name = |candidate: &str| essence(candidate.as_bytes()).eq(essence(name));
        if is_name(UTF_8.name) {
            return Some(UTF_8);
        }
        let mut encodings = ICONV_ENCODINGS.iter().chain(&ENCODINGS[6..]);
        encodings.find(|encoding| is_name(encoding.name) || encoding.aliases().any(is_name))
    }
}
