//! A sum whose terms can be taken out again without subtracting.

use arbdet_core::Extended;

/// A binary tree of partial sums. The first level has the terms.
#[derive(Debug, Default)]
pub(super) struct SumTree(Vec<Vec<Extended>>);

impl SumTree {
    /// Replaces the terms from `first` on, which may extend the list.
    pub(super) fn set(&mut self, first: usize, terms: impl Iterator<Item = Extended>) {
        let mut changed = first..first;
        for term in terms {
            self.put(0, changed.end, term);
            changed.end += 1;
        }
        let mut level = 0;
        while !changed.is_empty() && self.0[level].len() > 1 {
            changed = changed.start / 2..changed.end.div_ceil(2);
            if level + 1 == self.0.len() {
                changed.start = 0;
            }
            for at in changed.clone() {
                let below = &self.0[level];
                let sum = below[2 * at] + below.get(2 * at + 1).copied().unwrap_or_default();
                self.put(level + 1, at, sum);
            }
            level += 1;
        }
    }

    fn put(&mut self, level: usize, at: usize, value: Extended) {
        self.0.resize_with(self.0.len().max(level + 1), Vec::new);
        match self.0[level].get_mut(at) {
            Some(old) => *old = value,
            None => self.0[level].push(value),
        }
    }

    pub(super) fn sum(&self) -> Extended {
        self.0.last().map_or(Extended::ZERO, |top| top[0])
    }
}
