//! The multibyte encodings of Japanese, Chinese and Korean.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use super::{Entries, Sequence, Table, amended, filtered, subset};

fn euc_jp_length(text: &[u8]) -> usize {
    match text[0] {
        0x8f => 3,
        0x8e | 0xa1..=0xfe => 2,
        _ => 1,
    }
}

fn shift_jis_length(text: &[u8]) -> usize {
    1 + usize::from(matches!(text[0], 0x81..=0x9f | 0xe0..=0xfc))
}

fn euc_length(text: &[u8]) -> usize {
    1 + usize::from(matches!(text[0], 0xa1..=0xfe))
}

fn double_byte_length(text: &[u8]) -> usize {
    1 + usize::from(matches!(text[0], 0x81..=0xfe))
}

fn gb18030_length(text: &[u8]) -> usize {
    if let [0x81..=0xfe, b'0'..=b'9', ..] = text { 4 } else { double_byte_length(text) }
}

/// The characters for which Microsoft departs from JIS X 0208, as the standard has them.
const JIS_IN_EUC: [(Sequence, char); 6] =
    [(0xa1c1, '〜'), (0xa1c2, '‖'), (0xa1dd, '−'), (0xa1f1, '¢'), (0xa1f2, '£'), (0xa2cc, '¬')];
const JIS_IN_SHIFT_JIS: [(Sequence, char); 8] = [
    (0x8160, '〜'),
    (0x8161, '‖'),
    (0x817c, '−'),
    (0x8191, '¢'),
    (0x8192, '£'),
    (0x81ca, '¬'),
    (0x818f, '¥'),
    (0x8150, '‾'),
];

pub(crate) static EUC_JP: Table = Table::multibyte(
    euc_jp_length,
    || {
        let ranges = [(0x8ea1, 0x8edf), (0xa1a1, 0xa8fe), (0xb0a1, 0xf4fe), (0x8fa2a1, 0x8fedfe)];
        amended(subset(encoding_rs::EUC_JP, &ranges), &JIS_IN_EUC)
    },
    &[(0xa1c1, '～'), (0xa1c2, '∥'), (0xa1dd, '－'), (0xa1f1, '￠'), (0xa1f2, '￡'), (0xa2cc, '￢'), (0xa1b1, '‾')],
);

pub(crate) static CP51932: Table =
    Table::multibyte(euc_jp_length, || subset(encoding_rs::EUC_JP, &[(0x8ea1, 0x8edf), (0xa1a1, 0xfefe)]), &JIS_IN_EUC);

pub(crate) static WINDOWS_EUC_JP: Table = Table::multibyte(
    euc_jp_length,
    || {
        let standard = subset(encoding_rs::EUC_JP, &[(0x8ea1, 0x8edf), (0xa1a1, 0xf4fe), (0x8fa2a1, 0x8fedfe)]);
        let user_defined = (0xf5a1..=0xfefe).chain(0x8ff5a1..=0x8ffefe).filter(|&sequence| has_euc_trail(sequence));
        standard.into_iter().chain(user_defined.zip(PRIVATE_USE)).collect()
    },
    &JIS_IN_EUC,
);

pub(crate) static SHIFT_JIS: Table = Table::multibyte(
    shift_jis_length,
    || {
        let ranges = [(0xa1, 0xdf), (0x8140, 0x84fc), (0x889f, 0xeafc)];
        amended(subset(encoding_rs::SHIFT_JIS, &ranges), &JIS_IN_SHIFT_JIS[..6])
    },
    &[
        (0x8160, '～'),
        (0x8161, '∥'),
        (0x817c, '－'),
        (0x8191, '￠'),
        (0x8192, '￡'),
        (0x81ca, '￢'),
        (0x818f, '¥'),
        (0x8150, '‾'),
        (0x8150, '¯'),
    ],
);

/// IBM's extensions are written in preference to NEC's selection from them.
fn cp932() -> Entries {
    subset(encoding_rs::SHIFT_JIS, &[(0xa1, 0xdf), (0x8140, 0xeafc), (0xf040, 0xfcfc), (0xed40, 0xeefc)])
}

pub(crate) static WINDOWS_SHIFT_JIS: Table = Table::multibyte(shift_jis_length, cp932, &JIS_IN_SHIFT_JIS);

pub(crate) static CP932: Table = Table::multibyte(
    shift_jis_length,
    cp932,
    &[
        (0x8160, '〜'),
        (0x8161, '‖'),
        (0x817c, '−'),
        (0x8191, '¢'),
        (0x8192, '£'),
        (0x81ca, '¬'),
        (0x5c, '¥'),
        (0x7e, '‾'),
    ],
);

const PRIVATE_USE: RangeInclusive<char> = '\u{e000}'..='\u{f8ff}';

fn has_euc_trail(sequence: Sequence) -> bool {
    matches!(sequence as u8, 0xa1..=0xfe)
}

pub(crate) static EUC_CN: Table = Table::multibyte(
    euc_length,
    || {
        let ranges = [(0xa1a1, 0xa1fe), (0xa2b1, 0xa2e2), (0xa2e5, 0xa6d8), (0xa7a1, 0xa8ba), (0xa8c5, 0xf7fe)];
        let entries = amended(subset(encoding_rs::GBK, &ranges), &[(0xa1a4, '・'), (0xa1aa, '―')]);
        filtered(entries, |sequence, character| has_euc_trail(sequence) && !PRIVATE_USE.contains(&character))
    },
    &[],
);

pub(crate) static CP936: Table =
    Table::multibyte(double_byte_length, || subset(encoding_rs::GBK, &[(0x80, 0x80), (0x8140, 0xfefe)]), &[]);

pub(crate) static GB18030: Table = Table {
    length: Some(gb18030_length),
    entries: Vec::new,
    approximations: &[],
    fallback: Some(&encoding_rs::GB18030_INIT),
    maps: OnceLock::new(),
};

fn big5_sequences(ranges: &[(Sequence, Sequence)]) -> impl Iterator<Item = Sequence> {
    let sequences = ranges.iter().flat_map(|&(first, last)| first..=last);
    sequences.filter(|&sequence| matches!(sequence as u8, 0x40..=0x7e) || has_euc_trail(sequence))
}

/// The hanzi come first, since two of them are repeated among the symbols.
fn big5_core() -> Entries {
    amended(subset(encoding_rs::BIG5, &[(0xa440, 0xc67e), (0xc940, 0xf9fd), (0xa140, 0xa3bf)]), &[(0xf9fe, '▓')])
}

pub(crate) static BIG5: Table = Table::multibyte(
    double_byte_length,
    || {
        let kana = "ヾゝゞ々".chars().chain('ぁ'..='ん').chain('ァ'..='ヶ');
        let cyrillic = "ДЕЁЖЗИЙКЛМ".chars().chain('У'..='е').chain(['ё']).chain('ж'..='я');
        let extension = big5_sequences(&[(0xc6a1, 0xc7fc)]).zip(kana.chain(cyrillic).chain('①'..='⑩').chain('⑴'..='⑽'));
        let changes = [
            (0xa145, '•'),
            (0xa14e, '､'),
            (0xa1c2, '‾'),
            (0xa1e3, '∼'),
            (0xa1f2, '♁'),
            (0xa1f3, '☉'),
            (0xa241, '／'),
            (0xa242, '＼'),
            (0xa246, '¢'),
            (0xa247, '£'),
        ];
        amended(big5_core(), &changes).into_iter().chain(extension).collect()
    },
    &[],
);

pub(crate) static CP950: Table = Table::multibyte(
    double_byte_length,
    || {
        let user_defined = big5_sequences(&[(0xfa40, 0xfefe), (0x8e40, 0xa0fe), (0x8140, 0x8dfe), (0xc6a1, 0xc8fe)]);
        big5_core().into_iter().chain(user_defined.zip(PRIVATE_USE)).collect()
    },
    &[],
);

pub(crate) static EUC_KR: Table = Table::multibyte(
    euc_length,
    || filtered(subset(encoding_rs::EUC_KR, &[(0xa1a1, 0xfdfe)]), |sequence, _| has_euc_trail(sequence)),
    &[],
);

pub(crate) static UHC: Table =
    Table::multibyte(double_byte_length, || subset(encoding_rs::EUC_KR, &[(0x8141, 0xfdfe)]), &[]);
