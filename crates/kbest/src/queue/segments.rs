//! A priority queue that gives out its front in sorted runs.
//!
//! It is a lazy quicksort: items lie unsorted in segments between pivots, and only the
//! first segment is ever split and sorted. Unlike a heap it moves through memory in order, and its
//! pages of one size are reused, so it never holds much more memory than its items fill.

/// How many items one page of memory holds.
const PAGE: usize = 128;

/// What an item is ordered by.
pub(crate) trait Queued {
    fn rank(&self) -> i128;
}

/// Full pages, and one that is being filled.
#[derive(Debug)]
struct Segment<T> {
    full: Vec<Vec<T>>,
    open: Vec<T>,
}

impl<T: Copy> Segment<T> {
    fn new(spare: &mut Vec<Vec<T>>) -> Self {
        Self { full: Vec::new(), open: spare.pop().unwrap_or_default() }
    }

    fn len(&self) -> usize {
        self.full.len() * PAGE + self.open.len()
    }

    fn get(&self, index: usize) -> T {
        self.full.get(index / PAGE).unwrap_or(&self.open)[index % PAGE]
    }

    #[inline(always)]
    fn push(&mut self, item: T, spare: &mut Vec<Vec<T>>) {
        self.open.push(item);
        if self.open.len() == PAGE {
            let empty = spare.pop().unwrap_or_else(|| Vec::with_capacity(PAGE));
            self.full.push(std::mem::replace(&mut self.open, empty));
        }
    }

    fn into_pages(self) -> impl Iterator<Item = Vec<T>> {
        self.full.into_iter().chain([self.open])
    }
}

#[derive(Debug)]
pub(crate) struct Queue<T> {
    /// The last segment is the first in order.
    segments: Vec<Segment<T>>,
    /// Every item of a segment ranks under its ceiling, and at or over the next segment's.
    ceilings: Vec<i128>,
    spare: Vec<Vec<T>>,
    len: usize,
}

impl<T: Queued + Copy> Queue<T> {
    pub(crate) fn new() -> Self {
        Self { segments: Vec::new(), ceilings: Vec::new(), spare: Vec::new(), len: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) {
        if self.segments.is_empty() {
            self.segments.push(Segment::new(&mut self.spare));
            self.ceilings.push(i128::MAX);
        }
        let rank = item.rank();
        let index = self.ceilings.partition_point(|&ceiling| ceiling > rank) - 1;
        self.segments[index].push(item, &mut self.spare);
        self.len += 1;
    }

    /// Fills the empty `run` with about `most` or fewer of the first items, the very first last.
    pub(crate) fn take_front(&mut self, most: usize, run: &mut Vec<T>) {
        while let Some(segment) = self.segments.pop() {
            let length = segment.len();
            let mut sample = [0; 15];
            let sample = &mut sample[..length.min(15)];
            let stride = length / sample.len().max(1);
            sample
                .iter_mut()
                .enumerate()
                .for_each(|(k, rank)| *rank = segment.get(k * stride).rank());
            sample.sort_unstable();
            if let Some(&pivot) =
                sample.get(sample.len() / 2).filter(|&&pivot| length > most && pivot > sample[0])
            {
                let mut halves = [Segment::new(&mut self.spare), Segment::new(&mut self.spare)];
                for mut page in segment.into_pages() {
                    page.drain(..).for_each(|item| {
                        halves[usize::from(item.rank() < pivot)].push(item, &mut self.spare)
                    });
                    self.spare.push(page);
                }
                self.segments.extend(halves);
                self.ceilings.push(pivot);
                continue;
            }
            self.ceilings.pop();
            for mut page in segment.into_pages() {
                run.append(&mut page);
                self.spare.push(page);
            }
            if length > 0 {
                run.sort_unstable_by_key(|item| std::cmp::Reverse(item.rank()));
                self.len -= length;
                return;
            }
        }
    }
}
