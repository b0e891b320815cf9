//! Following the links of the next few dozen arborescences together.
//!
//! One chain of links is a run of cache misses that ends in a mispredicted jump. Many chains in turn
//! wait for memory at the same time, and need no jump at their ends.

use arbdet_core::engine::vector::Prefetcher;

use super::halves::Link;
use crate::NONE;

pub(super) const AT_ONCE: usize = 64;
/// An arborescence with more links than this is left out.
const MOST_LINKS: usize = 32;

#[derive(Debug)]
pub(super) struct Chains {
    /// The number in the ranking of the first arborescence, and how many there are.
    first: u64,
    count: usize,
    lengths: [u32; AT_ONCE],
    arcs: [[u32; MOST_LINKS]; AT_ONCE],
}

impl Default for Chains {
    fn default() -> Self {
        Self { first: 0, count: 0, lengths: [0; AT_ONCE], arcs: [[0; MOST_LINKS]; AT_ONCE] }
    }
}

impl Chains {
    #[inline(always)]
    pub(super) fn covers(&self, number: u64) -> bool {
        number.wrapping_sub(self.first) < self.count as u64
    }

    /// The [arcs](Link::arc) of an arborescence's links, if they are here.
    #[inline(always)]
    pub(super) fn arcs(&self, number: u64) -> Option<&[u32]> {
        let place = self.covers(number).then(|| (number - self.first) as usize % AT_ONCE)?;
        self.arcs[place].get(..self.lengths[place] as usize)
    }

    /// Follows the chains from `starts`, two for each arborescence from the number `first` on.
    pub(super) fn follow(
        &mut self,
        first: u64,
        starts: impl Iterator<Item = [u32; 2]>,
        links: &[Link],
    ) {
        // Each open chain is its arborescence's place and its next link.
        let (mut open, mut count) = ([(0, NONE); 2 * AT_ONCE], 0);
        let (memory, last) = (Prefetcher::new(), links.len() as u32);
        (self.first, self.count, self.lengths) = (first, 0, [0; AT_ONCE]);
        for (starts, place) in starts.zip(0..AT_ONCE as u32) {
            for link in starts {
                memory.fetch(links, link.min(last) as usize);
                open[count % (2 * AT_ONCE)] = (place, link);
                count += usize::from(link != NONE);
            }
            self.count += 1;
        }
        while count > 0 {
            for at in 0..std::mem::take(&mut count) {
                let (place, link) = open[at % (2 * AT_ONCE)];
                let Link { earlier, arc } = links[link as usize];
                memory.fetch(links, earlier.min(last) as usize);
                let length = &mut self.lengths[place as usize % AT_ONCE];
                self.arcs[place as usize % AT_ONCE][*length as usize % MOST_LINKS] = arc;
                *length += 1;
                open[count % (2 * AT_ONCE)] = (place, earlier);
                count += usize::from(earlier != NONE);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chains_of_any_length_are_followed_or_left_out() {
        let link = |arc: u32| Link { earlier: arc.checked_sub(1).unwrap_or(NONE), arc };
        let (links, mut chains) = (Vec::from_iter((0..100).map(link)), Chains::default());
        chains.follow(5, (0..100).map(|last| [NONE, link(last).earlier]), &links);
        for length in 0..100 {
            let expected = (length <= MOST_LINKS).then(|| Vec::from_iter((0..length as u32).rev()));
            assert_eq!(chains.arcs(5 + length as u64), expected.as_deref());
        }
        assert!(chains.covers(68) && !chains.covers(69) && !chains.covers(4));
    }
}
