//! Pairing heaps of vertices, in which one step adds a constant to every key.
//!
//! Source: Fredman, Sedgewick, Sleator and Tarjan (1986), *The pairing heap*.

use crate::{NONE, scratch};

#[derive(Clone, Copy, Debug, Default)]
struct Item {
    /// The key itself at the top of a heap; elsewhere, its excess over the parent's key.
    key: i64,
    child: u32,
    next: u32,
}

/// Any number of heaps over the items `0..n`. A heap is named by its least item, or is `NONE`.
///
/// Ties go to the lower item, so that a solve does not depend on the order of its constraints.
#[derive(Clone, Debug)]
pub(crate) struct Heaps(Vec<Item>);

impl Heaps {
    pub(crate) fn new(n: usize) -> Self {
        Self(scratch(Item::default(), n))
    }

    /// Makes a heap of one item.
    #[inline]
    pub(crate) fn single(&mut self, item: u32, key: i64) -> u32 {
        self.0[item as usize] = Item { key, child: NONE, next: NONE };
        item
    }

    #[inline]
    pub(crate) fn least_key(&self, heap: u32) -> i64 {
        self.0[heap as usize].key
    }

    /// How much more the second least key is, if there is one.
    #[inline]
    pub(crate) fn lead(&self, heap: u32) -> Option<i64> {
        let item = |index: u32| self.0.get(index as usize);
        std::iter::successors(item(self.0[heap as usize].child), |child| item(child.next))
            .map(|child| child.key)
            .min()
    }

    /// Subtracts the least key from every key.
    #[inline]
    pub(crate) fn rebase(&mut self, heap: u32) {
        self.0[heap as usize].key = 0;
    }

    #[inline]
    pub(crate) fn meld(&mut self, a: u32, b: u32) -> u32 {
        if a == NONE || b == NONE {
            return a.min(b);
        }
        let lead = self.0[b as usize].key - self.0[a as usize].key;
        let (parent, child) =
            std::hint::select_unpredictable(lead < i64::from(b < a), (b, a), (a, b));
        let next = std::mem::replace(&mut self.0[parent as usize].child, child);
        let item = &mut self.0[child as usize];
        (item.key, item.next) = (lead.abs(), next);
        parent
    }

    /// The heap without its least item.
    #[inline]
    pub(crate) fn pop(&mut self, heap: u32) -> u32 {
        let Item { key, child: mut first, .. } = self.0[heap as usize];
        let mut pairs = NONE;
        while first != NONE {
            let second = self.0[first as usize].next;
            let rest = if second == NONE { NONE } else { self.0[second as usize].next };
            let pair = self.meld(first, second);
            self.0[pair as usize].next = pairs;
            (pairs, first) = (pair, rest);
        }
        let mut merged = NONE;
        while pairs != NONE {
            let rest = self.0[pairs as usize].next;
            (merged, pairs) = (self.meld(merged, pairs), rest);
        }
        if merged != NONE {
            self.0[merged as usize].key += key;
        }
        merged
    }
}
