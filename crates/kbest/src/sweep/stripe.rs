//! A few thousand arborescences of neighbouring costs, sorted by one thread in its own cache.

use arbdet_core::Extended;
use arbdet_core::engine::rounding::Subtotal;

/// How many weights one [`Subtotal`] has.
pub(super) const SUBTOTAL: usize = 256;
/// The most bits that one pass of the radix sort takes.
const MOST_DIGIT_BITS: u32 = 10;
/// Up to this many are sorted by comparison.
const FEW: usize = 32;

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
    pairs: Vec<Pair>,
    /// In order: a key for the cost in the high half of each word, and the pair's index in the low.
    order: Vec<u64>,
    /// The sums of each whole [`SUBTOTAL`] of the weights.
    pub(super) subtotals: Vec<Subtotal>,
}

pub(super) fn bits_for(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

impl Stripe {
    #[inline(always)]
    pub(super) fn get(&self, rank: usize) -> Option<&Pair> {
        self.order.get(rank).map(|&code| &self.pairs[code as u32 as usize])
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<u64>() * self.order.capacity() + size_of::<Pair>() * self.pairs.capacity()
    }

    /// Takes the pairs of these lists, whose costs have `cost_bits` bits, in place of its own. Ties
    /// keep their order. `spare` is scratch space.
    pub(super) fn fill(&mut self, lists: &mut [&mut Vec<Pair>], cost_bits: u32, spare: &mut Vec<u64>) {
        self.pairs.clear();
        match lists {
            [only] => std::mem::swap(&mut self.pairs, only),
            _ => lists.iter_mut().for_each(|list| self.pairs.append(list)),
        }
        // With some 64 keys for each arborescence, few share one.
        let digit_bits = (bits_for(self.pairs.len() as u64) / 2 + 4).min(MOST_DIGIT_BITS);
        let dropped_bits = cost_bits.saturating_sub(2 * digit_bits);
        self.order.clear();
        let codes = self.pairs.iter().zip(0..).map(|(pair, at)| pair.cost >> dropped_bits << 32 | at);
        self.order.extend(codes);
        if self.order.len() <= FEW {
            self.order.sort_unstable();
        } else if !self.order.is_sorted() {
            sort_by_two_digits(&mut self.order, spare, digit_bits);
        }
        if dropped_bits > 0 {
            self.sort_equal_keys();
        }
        let weight = |&code: &u64| self.pairs[code as u32 as usize].weight;
        let subtotal = |codes: &[u64; SUBTOTAL]| Subtotal::of_falling(codes, weight);
        self.subtotals.clear();
        self.subtotals.extend(self.order.as_chunks().0.iter().map(subtotal));
    }

    /// Orders each run of one key by the bits of the cost that the key leaves out.
    fn sort_equal_keys(&mut self) {
        let mut rest = &mut self.order[..];
        let same_key = |a: u64, b: u64| a >> 32 == b >> 32;
        while let Some(first) = rest.windows(2).position(|pair| same_key(pair[0], pair[1])) {
            let length = rest[first..].iter().take_while(|&&code| same_key(code, rest[first])).count();
            let run;
            (run, rest) = rest[first..].split_at_mut(length);
            run.sort_by_key(|&code| self.pairs[code as u32 as usize].cost);
        }
    }
}

/// A stable radix sort by the two digits from bit 32 up.
fn sort_by_two_digits(codes: &mut [u64], spare: &mut Vec<u64>, digit_bits: u32) {
    const DIGITS: usize = 1 << MOST_DIGIT_BITS;
    let mask = (1 << digit_bits) - 1;
    let low = |code: u64| ((code >> 32) as usize & mask) % DIGITS;
    let high = |code: u64| (code >> (32 + digit_bits)) as usize % DIGITS;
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
