//! The second half of a round's bucket sort. A bucket has a few thousand arborescences of neighbouring
//! costs, in one list from each task's output. One thread radix-sorts them, within its own cache.

use arbdet_core::Extended;
use arbdet_core::engine::rounding::Subtotal;
use arbdet_core::engine::vector::Prefetcher;

use super::shares::Portion;

/// The most weights that one [`Subtotal`] has: at first, and once a ranking is long.
const SHORT_SUBTOTAL: usize = 256;
const LONG_SUBTOTAL: usize = 8192;
/// The most bits that one pass of the radix sort takes.
const MOST_DIGIT_BITS: u32 = 10;
/// Up to this many are sorted by comparison.
const FEW: usize = 32;
/// A list of this many ends before the processor would start to read ahead in it.
const SHORT_LIST: usize = 64;
/// Where the list and the key start in a word.
const LIST_SHIFT: u32 = 32;
const KEY_SHIFT: u32 = 44;
pub(super) const MOST_LISTS: usize = 1 << (KEY_SHIFT - LIST_SHIFT);

/// An arborescence that has been taken from its table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    /// Its cost above the least that its bucket can have.
    pub(super) cost: u64,
    pub(super) weight: Extended,
    /// The last changes of its halves.
    pub(super) links: [u32; 2],
}

/// The pairs that one task has scattered to each bucket of a round.
#[derive(Debug, Default)]
#[repr(align(128))]
pub(super) struct Scattered {
    pub(super) lists: Vec<Vec<Pair>>,
    /// The memory of those.
    pub(super) bytes: usize,
    /// How the work was spread over its rows.
    pub(super) portions: Vec<Portion>,
}

impl Scattered {
    pub(super) fn count_bytes(&mut self) {
        self.bytes = size_of::<Pair>() * self.lists.iter().map(Vec::capacity).sum::<usize>();
    }
}

/// The order of the pairs that all outputs hold for one bucket.
#[derive(Debug, Default)]
#[repr(align(128))]
pub(super) struct Bucket {
    /// Which list of each output it has.
    pub(super) index: usize,
    /// In order, a word for each pair: a key for its cost, then its list, then its place there.
    order: Vec<u64>,
    /// The sums of its weights, a run at a time, each with the last weight of the run.
    subtotals: Vec<(Subtotal, Extended)>,
    /// A whole run has this power of two.
    run_bits: u32,
}

pub(super) fn bits_for(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

#[inline(always)]
fn pair<'a>(lists: &[&'a [Pair]], code: u64) -> &'a Pair {
    &lists[(code >> LIST_SHIFT) as usize % MOST_LISTS][code as u32 as usize]
}

impl Bucket {
    #[inline(always)]
    pub(super) fn get<'a>(&self, outputs: &'a [Scattered], rank: usize) -> Option<&'a Pair> {
        let code = *self.order.get(rank)?;
        let output = &outputs[(code >> LIST_SHIFT) as usize % MOST_LISTS];
        Some(&output.lists[self.index][code as u32 as usize])
    }

    /// Asks for the memory of the pair at this rank, if there is one.
    #[inline(always)]
    pub(super) fn fetch(&self, outputs: &[Scattered], rank: usize, memory: Prefetcher) {
        if let Some(pair) = self.get(outputs, rank) {
            memory.fetch(std::slice::from_ref(pair), 0);
        }
    }

    /// The sums of the run that starts at this rank, if one does, and its last weight.
    #[inline(always)]
    pub(super) fn subtotal(&self, rank: usize) -> Option<&(Subtotal, Extended)> {
        self.subtotals.get(rank >> self.run_bits).filter(|_| rank.trailing_zeros() >= self.run_bits)
    }

    #[inline(always)]
    pub(super) fn fetch_subtotals(&self, memory: Prefetcher) {
        memory.fetch(&self.subtotals, 0);
    }

    /// Its pairs.
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.order.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<u64>() * self.order.capacity()
    }

    /// Puts its pairs in order, whose costs have `cost_bits` bits, and adds them up in runs. Ties keep the
    /// order of the outputs. `spare` is scratch space.
    pub(super) fn fill(
        &mut self,
        outputs: &[Scattered],
        cost_bits: u32,
        is_long: bool,
        spare: &mut Vec<u64>,
    ) {
        let lists: Vec<&[Pair]> =
            outputs.iter().map(|output| &output.lists[self.index][..]).collect();
        self.sort(&lists, cost_bits, spare);
        self.add_up(&lists, is_long);
    }

    /// The same for pairs that are in order already, and all in the first output.
    pub(super) fn fill_in_order(&mut self, pairs: &[Pair], is_long: bool) {
        self.order.clear();
        self.order.extend(0..pairs.len() as u64);
        self.add_up(&[pairs], is_long);
    }

    fn add_up(&mut self, lists: &[&[Pair]], is_long: bool) {
        match is_long {
            true => self.add_runs::<LONG_SUBTOTAL>(lists),
            false => self.add_runs::<SHORT_SUBTOTAL>(lists),
        }
    }

    fn add_runs<const RUN: usize>(&mut self, lists: &[&[Pair]]) {
        let weight = |code: &u64| pair(lists, *code).weight;
        let subtotal = |run: &[u64]| {
            (Subtotal::of_falling::<_, RUN>(run, weight), weight(&run[run.len() - 1]))
        };
        self.run_bits = RUN.ilog2();
        self.subtotals.clear();
        self.subtotals.extend(self.order.chunks(RUN).map(subtotal));
    }

    fn sort(&mut self, lists: &[&[Pair]], cost_bits: u32, spare: &mut Vec<u64>) {
        let count: usize = lists.iter().map(|list| list.len()).sum();
        // With some 64 keys for each arborescence, few share one.
        let digit_bits = (bits_for(count as u64) / 2 + 4).min(MOST_DIGIT_BITS);
        let dropped_bits = cost_bits.saturating_sub(2 * digit_bits);
        self.order.clear();
        self.order.reserve_exact(count);
        let memory = Prefetcher::new();
        for (list, index) in lists.iter().zip(0_u64..) {
            if let Some(next) = lists.get(index as usize + 1) {
                (0..next.len().min(SHORT_LIST)).step_by(2).for_each(|at| memory.fetch(next, at));
            }
            let code = |(pair, place): (&Pair, u64)| pair.cost >> dropped_bits << KEY_SHIFT | place;
            self.order.extend(list.iter().zip(index << LIST_SHIFT..).map(code));
        }
        if count <= FEW {
            self.order.sort_unstable();
        } else if !self.order.is_sorted() {
            sort_by_two_digits(&mut self.order, spare, digit_bits);
        }
        if dropped_bits > 0 {
            self.sort_equal_keys(lists);
        }
    }

    /// Orders each run of one key by the bits of the cost that the key leaves out.
    fn sort_equal_keys(&mut self, lists: &[&[Pair]]) {
        let mut rest = &mut self.order[..];
        let same_key = |a: u64, b: u64| a >> KEY_SHIFT == b >> KEY_SHIFT;
        while let Some(first) = rest.windows(2).position(|two| same_key(two[0], two[1])) {
            let length =
                rest[first..].iter().take_while(|&&code| same_key(code, rest[first])).count();
            let run;
            (run, rest) = rest[first..].split_at_mut(length);
            run.sort_by_key(|&code| pair(lists, code).cost);
        }
    }
}

/// A stable radix sort by the two digits of the key.
fn sort_by_two_digits(codes: &mut [u64], spare: &mut Vec<u64>, digit_bits: u32) {
    const DIGITS: usize = 1 << MOST_DIGIT_BITS;
    let mask = (1 << digit_bits) - 1;
    let low = |code: u64| ((code >> KEY_SHIFT) as usize & mask) % DIGITS;
    let high = |code: u64| (code >> (KEY_SHIFT + digit_bits)) as usize % DIGITS;
    let [mut low_places, mut high_places] = [[0_u32; DIGITS]; 2];
    for &code in codes.iter() {
        low_places[low(code)] += 1;
        high_places[high(code)] += 1;
    }
    for places in [&mut low_places, &mut high_places] {
        places[..=mask].iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
    }
    spare.resize(codes.len().max(spare.len()), 0);
    let spare = &mut spare[..codes.len()];
    for &code in codes.iter() {
        let place = &mut low_places[low(code)];
        spare[*place as usize] = code;
        *place += 1;
    }
    for &code in spare.iter() {
        let place = &mut high_places[high(code)];
        codes[*place as usize] = code;
        *place += 1;
    }
}
