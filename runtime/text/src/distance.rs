//! How alike two strings are.

#[derive(Clone, Copy, Debug)]
pub struct EditCosts {
    pub insertion: i64,
    pub replacement: i64,
    pub deletion: i64,
}

pub fn levenshtein<T: Copy + PartialEq>(source: &[T], target: &[T], costs: EditCosts) -> i64 {
    let mut row: Vec<i64> = (0..=target.len() as i64).map(|length| length.wrapping_mul(costs.insertion)).collect();
    for &from in source {
        let mut diagonal = row[0];
        let mut left = diagonal.wrapping_add(costs.deletion);
        row[0] = left;
        for (cell, &to) in row[1..].iter_mut().zip(target) {
            let replaced = diagonal.wrapping_add(if from == to { 0 } else { costs.replacement });
            left = replaced.min(cell.wrapping_add(costs.deletion)).min(left.wrapping_add(costs.insertion));
            diagonal = std::mem::replace(cell, left);
        }
    }
    row[target.len()]
}

/// The length of the longest common substring, plus the same measure of what lies to its left and to its right.
pub fn similarity(first: &[u8], second: &[u8]) -> usize {
    let mut total = 0;
    let mut pending = vec![(first, second)];
    while let Some((first, second)) = pending.pop() {
        let (first_at, second_at, length) = longest_common_substring(first, second);
        if length > 0 {
            total += length;
            pending.push((&first[..first_at], &second[..second_at]));
            pending.push((&first[first_at + length..], &second[second_at + length..]));
        }
    }
    total
}

/// Its start in each string and its length; the earliest if there are several.
fn longest_common_substring(first: &[u8], second: &[u8]) -> (usize, usize, usize) {
    let mut best = (0, 0, 0);
    for first_at in 0..first.len() {
        if first.len() - first_at <= best.2 {
            break;
        }
        for second_at in memchr::memchr_iter(first[first_at], second) {
            let length = first[first_at..].iter().zip(&second[second_at..]).take_while(|(a, b)| a == b).count();
            if length > best.2 {
                best = (first_at, second_at, length);
            }
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances() {
        assert_eq!(levenshtein(b"kitten", b"sitting", EditCosts { insertion: 1, replacement: 1, deletion: 1 }), 3);
        assert_eq!(levenshtein(b"ab", b"", EditCosts { insertion: 1, replacement: 1, deletion: 5 }), 10);
        assert_eq!(similarity(b"bafoobar", b"barfoo"), 5);
        assert_eq!(similarity(b"barfoo", b"bafoobar"), 3);
    }
}
