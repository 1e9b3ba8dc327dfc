//! Expands the rules of `grammar.txt` at random.

use std::collections::HashMap;

/// How often a rule is tried again when its choice needs a kind of variable that is not in scope.
const ATTEMPTS: usize = 8;

#[derive(Clone)]
struct Alternative {
    weight: usize,
    template: String,
}

pub struct Grammar {
    rules: HashMap<String, Vec<Alternative>>,
    random_state: u64,
    expansions: usize,
}

impl Grammar {
    pub fn new(seed: u64, is_standard: bool) -> Self {
        let mut grammar = Self { rules: HashMap::new(), random_state: seed, expansions: 0 };
        let mut rule = "";
        for line in include_str!("grammar.txt").lines().filter(|line| !line.is_empty() && !line.starts_with("--")) {
            let Some((weight, template)) = line.strip_prefix(' ').and_then(|line| line.split_once(' ')) else {
                rule = line;
                continue;
            };
            // Each program favours a few constructs, so that these meet each other often.
            let emphasis = [1, 1, 1, 1, 1, 2, 2, 8][grammar.below(8)];
            if !(is_standard && weight.starts_with('+')) {
                grammar.add(rule, emphasis * weight.parse::<usize>().expect("a weight comes first"), template);
            }
        }
        grammar
    }

    /// SplitMix64, so that a seed means the same program whatever the versions of our dependencies.
    pub fn below(&mut self, limit: usize) -> usize {
        self.random_state = self.random_state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.random_state ^ self.random_state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }

    pub fn add(&mut self, rule: &str, weight: usize, template: &str) {
        self.rules.entry(rule.to_owned()).or_default().push(Alternative { weight, template: template.to_owned() });
    }

    pub fn define(&mut self, rule: &str, templates: &[&str]) {
        self.rules.insert(rule.to_owned(), Vec::new());
        templates.iter().for_each(|template| self.add(rule, 1, template));
    }

    pub fn text(&mut self, template: &str, depth: usize) -> String {
        (0..1000).find_map(|_| self.expand(template, depth)).unwrap_or_else(|| panic!("cannot expand {template}"))
    }

    fn expand(&mut self, template: &str, depth: usize) -> Option<String> {
        self.expansions += 1;
        let template = template.replace('@', &self.expansions.to_string());
        let mut pieces = template.split('#');
        let mut text = pieces.next()?.to_owned();
        for piece in pieces {
            let end = piece.find(|it: char| !it.is_ascii_alphabetic() && it != '_').unwrap_or(piece.len());
            text += &(0..ATTEMPTS).find_map(|_| self.choose(&piece[..end], depth))?;
            text += &piece[end..];
        }
        Some(text)
    }

    fn choose(&mut self, rule: &str, depth: usize) -> Option<String> {
        let is_flat = self.rules[rule].iter().all(|it| !it.template.contains('#'));
        let count = self.rules[rule].len().min(if depth == 0 && !is_flat { 2 } else { usize::MAX });
        let total: usize = self.rules[rule][..count].iter().map(|it| it.weight).sum();
        let mut ticket = self.below(total.max(1));
        let is_drawn = |it: &&Alternative| ticket.checked_sub(it.weight).map(|rest| ticket = rest).is_none();
        let template = self.rules[rule].iter().find(is_drawn)?.template.clone();
        self.expand(&template, depth.saturating_sub(1))
    }
}
