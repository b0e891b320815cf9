//! Dividing a search tree among threads.

use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::descent::Descent;
use super::tree::{GRADES, Profile, SearchTree};

/// The parts that suit a few threads, and any work that must not depend on how many there are.
pub(super) const USUAL_PARTS: usize = 512;

impl SearchTree {
    /// Disjoint first choices that cover the search, the largest subtree first. Each is to have at
    /// most one of so many `parts` of it.
    pub(crate) fn tasks(&self, parts: usize) -> Vec<Vec<u32>> {
        let deepest = self.depth.min(512);
        let mut profiles = vec![Profile::EMPTY; deepest + 1];
        let mut below = Profile::EMPTY;
        for (level, choices) in self.choices.iter().enumerate().rev() {
            below = below.with(choices, self.slack);
            profiles[level.min(deepest)] = below;
        }
        let large = (profiles[0].0[GRADES] / parts as f64).max(65_536.0);
        let mut open = BinaryHeap::from([(OrderedFloat(profiles[0].0[GRADES]), Vec::new())]);
        let mut descent = Descent::new(self);
        for _ in 0..4 * parts {
            if open.len() > 8 * parts
                || open
                    .peek()
                    .is_none_or(|(size, prefix)| size.0 <= large || prefix.len() == deepest)
            {
                break;
            }
            let (_, prefix): (_, Vec<u32>) = open.pop().expect("one was seen");
            let level = prefix.len();
            descent.follow(&prefix);
            for (choice, k) in self.choices[level].iter().zip(0..) {
                if descent.step(level, choice, self.slack) {
                    let left =
                        Profile::grade(self.slack - descent.heads[level + 1].bound, self.slack);
                    open.push((
                        OrderedFloat(profiles[level + 1].0[left]),
                        [&prefix[..], &[k]].concat(),
                    ));
                }
            }
        }
        open.into_sorted_vec().into_iter().rev().map(|(_, prefix)| prefix).collect()
    }
}
