//! A few thousand arborescences of neighbouring costs, sorted by one thread in its own cache.

use arbdet_core::Extended;
use arbdet_core::engine::rounding::Subtotal;

/// How many weights one [`Subtotal`] has.
pub(super) const SUBTOTAL: usize = 256;
/// The most bits that one pass of the radix sort takes.
const MOST_DIGIT_BITS: u32 = 10;
/// Up to this many are sorted by comparison.
const FEW: usize = 32;
/// Where the list and the key start in a word.
const LIST_SHIFT: u32 = 32;
const KEY_SHIFT: u32 = 44;
pub(super) const MOST_LISTS: usize = 1 << (KEY_SHIFT - LIST_SHIFT);

/// An arborescence that has been taken from its table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    /// Its cost above the least that its stripe can have.
    pub(super) cost: u64,
    pub(super) weight: Extended,
    /// The last changes of its halves.
    pub(super) links: [u32; 2],
}

#[derive(Debug, Default)]
#[repr(align(128))]
pub(super) struct Stripe {
    /// The pairs that each task has dealt to it.
    pub(super) lists: Vec<Vec<Pair>>,
    /// In order, a word for each pair: a key for its cost, then its list, then its place there.
    order: Vec<u64>,
    /// The sums of each whole [`SUBTOTAL`] of the weights.
    pub(super) subtotals: Vec<Subtotal>,
}

pub(super) fn bits_for(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

#[inline(always)]
fn pair(lists: &[Vec<Pair>], code: u64) -> &Pair {
    &lists[(code >> LIST_SHIFT) as usize % MOST_LISTS][code as u32 as usize]
}

impl Stripe {
    #[inline(always)]
    pub(super) fn get(&self, rank: usize) -> Option<&Pair> {
        self.order.get(rank).map(|&code| pair(&self.lists, code))
    }

    pub(super) fn bytes(&self) -> usize {
        let pairs: usize = self.lists.iter().map(Vec::capacity).sum();
        size_of::<u64>() * self.order.capacity() + size_of::<Pair>() * pairs
    }

    /// Puts its pairs in order, whose costs have `cost_bits` bits. Ties keep the order of the lists.
    /// `spare` is scratch space.
    pub(super) fn sort(&mut self, cost_bits: u32, spare: &mut Vec<u64>) {
        let count: usize = self.lists.iter().map(Vec::len).sum();
        // With some 64 keys for each arborescence, few share one.
        let digit_bits = (bits_for(count as u64) / 2 + 4).min(MOST_DIGIT_BITS);
        let dropped_bits = cost_bits.saturating_sub(2 * digit_bits);
        self.order.clear();
        self.order.reserve_exact(count);
        for (list, index) in self.lists.iter().zip(0_u64..) {
            let code = |(pair, place): (&Pair, u64)| pair.cost >> dropped_bits << KEY_SHIFT | place;
            self.order.extend(list.iter().zip(index << LIST_SHIFT..).map(code));
        }
        if count <= FEW {
            self.order.sort_unstable();
        } else if !self.order.is_sorted() {
            sort_by_two_digits(&mut self.order, spare, digit_bits);
        }
        if dropped_bits > 0 {
            self.sort_equal_keys();
        }
        let lists = &self.lists[..];
        let subtotal =
            |codes: &[u64; SUBTOTAL]| Subtotal::of_falling(codes, |&code| pair(lists, code).weight);
        self.subtotals.clear();
        self.subtotals.extend(self.order.as_chunks().0.iter().map(subtotal));
    }

    /// Orders each run of one key by the bits of the cost that the key leaves out.
    fn sort_equal_keys(&mut self) {
        let mut rest = &mut self.order[..];
        let same_key = |a: u64, b: u64| a >> KEY_SHIFT == b >> KEY_SHIFT;
        while let Some(first) = rest.windows(2).position(|two| same_key(two[0], two[1])) {
            let length =
                rest[first..].iter().take_while(|&&code| same_key(code, rest[first])).count();
            let run;
            (run, rest) = rest[first..].split_at_mut(length);
            run.sort_by_key(|&code| pair(&self.lists, code).cost);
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
