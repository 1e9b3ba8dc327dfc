//! Kamp's MD5 scheme, and Drepper's SHA-2 schemes that are modelled on it.

use digest::{Digest, Output};
use md5::Md5;

use super::DIGITS;

pub(super) fn md5(password: &[u8], setting: &[u8]) -> Vec<u8> {
    let salt = salt_of(setting, 8);
    let alternate = digest_of::<Md5>([password, salt, password]);
    let filler = repeated(&alternate, password.len());
    let markers = length_bits(password).map(|is_set| if is_set { &[0] } else { &password[..1] });
    let start = digest_of::<Md5>([password, b"$1$", salt, &filler].into_iter().chain(markers));
    let digest = stretch::<Md5>(start, password, salt, 1000);
    let shuffled = [12, 6, 0, 13, 7, 1, 14, 8, 2, 15, 9, 3, 5, 10, 4, 11].map(|at| digest[at]);
    [b"$1$", salt, b"$", &encode(&shuffled)].concat()
}

pub(super) fn sha<D: Digest>(prefix: &str, password: &[u8], setting: &[u8]) -> Option<Vec<u8>> {
    let (rounds, setting) = explicit_rounds(setting).map_or((None, setting), |(rounds, rest)| (Some(rounds), rest));
    if rounds.is_some_and(|rounds| !(1000..1_000_000_000).contains(&rounds)) {
        return None;
    }
    let salt = salt_of(setting, 16);
    let alternate = digest_of::<D>([password, salt, password]);
    let filler = repeated(&alternate, password.len());
    let markers = length_bits(password).map(|is_set| if is_set { &alternate[..] } else { password });
    let start = digest_of::<D>([password, salt, &filler].into_iter().chain(markers));
    let disguise = |text: &[u8], times| repeated(&digest_of::<D>(std::iter::repeat_n(text, times)), text.len());
    let (key, seasoning) = (disguise(password, password.len()), disguise(salt, 16 + usize::from(start[0])));
    let digest = stretch::<D>(start, &key, &seasoning, rounds.unwrap_or(5000));

    // Each group takes a byte from each third of the digest, and the groups take turns in which comes first.
    let third = digest.len() / 3;
    let turn = |group: usize| if digest.len() == 32 { 2 * group } else { group };
    let order = (0..third).flat_map(|group| [2, 1, 0].map(|place| group + (place + turn(group)) % 3 * third));
    let shuffled: Vec<u8> = order.chain(3 * third..digest.len()).map(|at| digest[at]).collect();
    let rounds = rounds.map(|rounds| format!("rounds={rounds}$")).unwrap_or_default();
    Some([prefix.as_bytes(), rounds.as_bytes(), salt, b"$", &encode(&shuffled)].concat())
}

fn explicit_rounds(setting: &[u8]) -> Option<(u64, &[u8])> {
    let rest = setting.strip_prefix(b"rounds=")?;
    let (digits, rest) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    Some((str::from_utf8(digits).ok()?.parse().unwrap_or(0), rest.strip_prefix(b"$")?))
}

fn salt_of(setting: &[u8], longest: usize) -> &[u8] {
    &setting[..setting.iter().take(longest).take_while(|&&byte| byte != b'$').count()]
}

fn digest_of<'a, D: Digest>(parts: impl IntoIterator<Item = &'a [u8]>) -> Output<D> {
    parts.into_iter().fold(D::new(), D::chain_update).finalize()
}

fn repeated(bytes: &[u8], length: usize) -> Vec<u8> {
    bytes.iter().copied().cycle().take(length).collect()
}

fn length_bits(password: &[u8]) -> impl Iterator<Item = bool> {
    (0..usize::BITS - password.len().leading_zeros()).map(|bit| password.len() >> bit & 1 != 0)
}

fn stretch<D: Digest>(start: Output<D>, key: &[u8], salt: &[u8], rounds: u64) -> Output<D> {
    (0..rounds).fold(start, |digest, round| {
        let (first, last) = if round % 2 == 1 { (key, &digest[..]) } else { (&digest[..], key) };
        digest_of::<D>([first, if round % 3 == 0 { &[] } else { salt }, if round % 7 == 0 { &[] } else { key }, last])
    })
}

/// Base 64, with the lowest bits first.
fn encode(bytes: &[u8]) -> Vec<u8> {
    let digits = bytes.chunks(3).flat_map(|group| {
        let bits = group.iter().rev().fold(0, |bits, &byte| bits << 8 | usize::from(byte));
        (0..=group.len()).map(move |digit| DIGITS[bits >> (6 * digit) & 63])
    });
    digits.collect()
}
