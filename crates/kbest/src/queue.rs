//! A priority queue that gives out its front in sorted runs.
//!
//! It is a quicksort that is put off: items lie unsorted in parts between pivots, and only the
//! first part is ever split and sorted. Unlike a heap it moves through memory in order, and its
//! blocks of one size are reused, so it never holds much more memory than its items fill.

/// The items of a block.
const BLOCK: usize = 128;

/// What an item is ordered by.
pub(crate) trait Ranked {
    fn rank(&self) -> i128;
}

/// Full blocks, and one that is being filled.
#[derive(Debug)]
struct Part<T> {
    full: Vec<Vec<T>>,
    open: Vec<T>,
}

impl<T: Copy> Part<T> {
    fn new(spare: &mut Vec<Vec<T>>) -> Self {
        Self { full: Vec::new(), open: spare.pop().unwrap_or_default() }
    }

    fn len(&self) -> usize {
        self.full.len() * BLOCK + self.open.len()
    }

    fn get(&self, index: usize) -> T {
        self.full.get(index / BLOCK).unwrap_or(&self.open)[index % BLOCK]
    }

    #[inline(always)]
    fn push(&mut self, item: T, spare: &mut Vec<Vec<T>>) {
        self.open.push(item);
        if self.open.len() == BLOCK {
            let empty = spare.pop().unwrap_or_else(|| Vec::with_capacity(BLOCK));
            self.full.push(std::mem::replace(&mut self.open, empty));
        }
    }

    fn into_blocks(self) -> impl Iterator<Item = Vec<T>> {
        self.full.into_iter().chain([self.open])
    }
}

#[derive(Debug)]
pub(crate) struct Queue<T> {
    /// The last part is the first in order.
    parts: Vec<Part<T>>,
    /// Every item of a part ranks under its ceiling, and at or over the next part's.
    ceilings: Vec<i128>,
    spare: Vec<Vec<T>>,
    len: usize,
}

impl<T: Ranked + Copy> Queue<T> {
    pub(crate) fn new() -> Self {
        Self { parts: Vec::new(), ceilings: Vec::new(), spare: Vec::new(), len: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) {
        if self.parts.is_empty() {
            self.parts.push(Part::new(&mut self.spare));
            self.ceilings.push(i128::MAX);
        }
        let rank = item.rank();
        let index = self.ceilings.partition_point(|&ceiling| ceiling > rank) - 1;
        self.parts[index].push(item, &mut self.spare);
        self.len += 1;
    }

    /// Fills the empty `run` with about `most` or fewer of the first items, the very first last.
    pub(crate) fn take_front(&mut self, most: usize, run: &mut Vec<T>) {
        while let Some(part) = self.parts.pop() {
            let length = part.len();
            let mut sample = [0; 15];
            let sample = &mut sample[..length.min(15)];
            let stride = length / sample.len().max(1);
            sample.iter_mut().enumerate().for_each(|(k, rank)| *rank = part.get(k * stride).rank());
            sample.sort_unstable();
            if let Some(&pivot) =
                sample.get(sample.len() / 2).filter(|&&pivot| length > most && pivot > sample[0])
            {
                let mut halves = [Part::new(&mut self.spare), Part::new(&mut self.spare)];
                for mut block in part.into_blocks() {
                    block.drain(..).for_each(|item| {
                        halves[usize::from(item.rank() < pivot)].push(item, &mut self.spare)
                    });
                    self.spare.push(block);
                }
                self.parts.extend(halves);
                self.ceilings.push(pivot);
                continue;
            }
            self.ceilings.pop();
            for mut block in part.into_blocks() {
                run.append(&mut block);
                self.spare.push(block);
            }
            if length > 0 {
                run.sort_unstable_by_key(|item| std::cmp::Reverse(item.rank()));
                self.len -= length;
                return;
            }
        }
    }
}
