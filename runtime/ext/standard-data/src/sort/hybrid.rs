//! A quicksort that finishes with insertion sort, and compares the same pairs in the same order as PHP's.
//!
//! Callbacks can see that order, and it decides the result when they are inconsistent. No answer of `after` can make
//! the sort leave its slice or lose an item.

const LONGEST_INSERTION_SORT: usize = 16;
/// From this length, the pivot is the median of five rather than of three.
const LONG_PARTITION: usize = 1024;
/// From this position, insertion looks at every second item.
const FIRST_DOUBLE_STEP: usize = 6;

/// `after(a, b)` says whether `a` belongs after `b`.
pub fn sort<T: Copy>(mut items: &mut [T], after: &mut impl FnMut(T, T) -> bool) {
    while items.len() > LONGEST_INSERTION_SORT {
        let pivot = partition(items, after);
        let (low, rest) = items.split_at_mut(pivot);
        let high = &mut rest[1..];
        let (shorter, longer) = if low.len() < high.len() { (low, high) } else { (high, low) };
        sort(shorter, after);
        items = longer;
    }
    match items.len() {
        len @ 3..=5 => sort_few(items, &[0, 1, 2, 3, 4][..len], after),
        len => (1..len).for_each(|last| insert(&mut items[..=last], after)),
    }
}

/// Sorts the items at three to five `positions` among themselves.
fn sort_few<T: Copy>(items: &mut [T], positions: &[usize], after: &mut impl FnMut(T, T) -> bool) {
    let (first, second, third) = (positions[0], positions[1], positions[2]);
    let mut unplaced = 3;
    if !after(items[first], items[second]) {
        unplaced = 2;
    } else if !after(items[third], items[second]) {
        items.swap(first, third);
    } else {
        items.swap(first, second);
        if after(items[second], items[third]) {
            items.swap(second, third);
        }
    }
    for last in unplaced..positions.len() {
        for pair in positions[..=last].windows(2).rev() {
            if !after(items[pair[0]], items[pair[1]]) {
                break;
            }
            items.swap(pair[0], pair[1]);
        }
    }
}

/// Moves the last item to its place among the others, which are sorted.
#[inline]
fn insert<T: Copy>(items: &mut [T], after: &mut impl FnMut(T, T) -> bool) {
    let last = items.len() - 1;
    let item = items[last];
    if !after(items[last - 1], item) {
        return;
    }
    let mut place = last - 1;
    if last < FIRST_DOUBLE_STEP {
        while place > 0 && after(items[place - 1], item) {
            place -= 1;
        }
    } else {
        while place >= 2 && after(items[place - 2], item) {
            place -= 2;
        }
        place -= usize::from(match place {
            0 => false,
            1 => !after(item, items[0]),
            _ => after(items[place - 1], item),
        });
    }
    items.copy_within(place..last, place + 1);
    items[place] = item;
}

/// Returns where the pivot ends up.
fn partition<T: Copy>(items: &mut [T], after: &mut impl FnMut(T, T) -> bool) -> usize {
    let (middle, last) = (items.len() / 2, items.len() - 1);
    if items.len() >= LONG_PARTITION {
        sort_few(items, &[0, middle / 2, middle, middle + middle / 2, last], after);
    } else {
        sort_few(items, &[0, middle, last], after);
    }
    items.swap(1, middle);
    let pivot = items[1];
    let mut unsorted = 2..last;
    while let Some(low) = unsorted.find(|&low| !after(pivot, items[low])) {
        let Some(high) = unsorted.rfind(|&high| !after(items[high], pivot)) else {
            unsorted.start = low;
            break;
        };
        items.swap(low, high);
    }
    items.swap(1, unsorted.start - 1);
    unsorted.start - 1
}

#[cfg(test)]
mod tests {
    use super::sort;

    fn noise(len: usize) -> Vec<u64> {
        (0..len as u64).map(|index| index.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 57).collect()
    }

    #[test]
    fn sorts_every_length() {
        for len in (0..70).chain([1023, 1024, 5000]) {
            let (mut items, mut expected) = (noise(len), noise(len));
            sort(&mut items, &mut |left, right| left > right);
            expected.sort_unstable();
            assert_eq!(items, expected);
        }
    }

    #[test]
    fn keeps_every_item_under_an_inconsistent_order() {
        let (mut items, mut answers) = (Vec::from_iter(0..3000), noise(999).into_iter().cycle());
        sort(&mut items, &mut |_, _| answers.next().is_some_and(|answer| answer % 2 == 0));
        items.sort_unstable();
        assert_eq!(items, Vec::from_iter(0..3000));
    }
}
