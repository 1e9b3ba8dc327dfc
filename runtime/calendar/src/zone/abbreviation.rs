//! Abbreviations such as `EST`: what PHP takes each to mean, and where else it has been used.

use std::collections::BTreeMap;

use super::abbreviation_table::{ABBREVIATIONS, ZONES_BY_OFFSET};
use super::{Offset, Region, identifiers_with_aliases};

/// One meaning of an abbreviation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Abbreviation {
    /// In upper case.
    pub name: &'static str,
    pub offset: Offset,
    /// A zone that uses it. The military letters have none.
    pub identifier: Option<&'static str>,
}

impl Abbreviation {
    /// The meaning that the parsers give to `name`, in any letter case.
    pub fn find(name: &[u8]) -> Option<&'static Self> {
        let upper_case = || name.iter().map(u8::to_ascii_uppercase);
        let index = ABBREVIATIONS.binary_search_by(|entry| entry.name.bytes().cmp(upper_case())).ok()?;
        Some(&ABBREVIATIONS[index])
    }
}

/// `timezone_abbreviations_list`: the meanings of each abbreviation, its usual one first. Reads the whole database.
pub fn abbreviations() -> Vec<Vec<Abbreviation>> {
    let mut groups: BTreeMap<_, _> = ABBREVIATIONS.iter().map(|usual| (usual.name, vec![*usual])).collect();
    for identifier in identifiers_with_aliases() {
        let Some(region) = Region::find(identifier) else { continue };
        for rule in region.transitions(i64::MIN, i32::MAX.into()) {
            let Some(group) = groups.get_mut(rule.abbreviation.to_ascii_uppercase().as_str()) else { continue };
            let meaning = Abbreviation { name: group[0].name, offset: rule.offset, identifier: Some(identifier) };
            if !group.contains(&meaning) {
                group.push(meaning);
            }
        }
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort_by_key(|group| group[0].identifier.is_none());
    groups
}

/// `timezone_name_from_abbr`. The offset picks among a known name's meanings, or stands in for an unknown name.
pub fn identifier_for_abbreviation(name: &[u8], offset: Option<i64>, is_dst: Option<bool>) -> Option<&'static str> {
    let has_offset = |candidate: Offset| offset == Some(candidate.seconds.into());
    let Some(usual) = Abbreviation::find(name) else {
        let fits = |candidate: Offset| has_offset(candidate) && is_dst == Some(candidate.is_dst);
        return ZONES_BY_OFFSET.iter().find(|(candidate, _)| fits(*candidate)).map(|&(_, identifier)| identifier);
    };
    if matches!(usual.name, "UTC" | "GMT") {
        return Some("UTC");
    }
    if offset.is_none() || has_offset(usual.offset) {
        return usual.identifier;
    }
    let mut meanings = abbreviations().into_iter().flatten();
    meanings.find(|meaning| meaning.name == usual.name && has_offset(meaning.offset)).unwrap_or(*usual).identifier
}
