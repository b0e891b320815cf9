//! A table of the cheap ways to give the last few vertices their arcs.
//!
//! Near a threshold most branches are short, and a search would spend its time on mispredicted
//! jumps. So the last levels are listed once, cheapest first. For each choice of the other arcs,
//! a prefix of the list is affordable, and byte shuffles find which of those close no cycle.
//!
//! What a row really adds depends on which of Edmonds' cycles the other arcs have entered: it must
//! enter the rest, and pays for those that it enters again. So rows are kept in classes, by which
//! of the costliest cycles they enter.

use arbdet_core::Extended;
use arbdet_core::engine::parallel::{divided, threads};
use arbdet_kbest::engine::Reentries;
use pulp::Arch;
use rayon::prelude::*;

use super::choice::Choice;
use super::drafts::{Draft, Lister, MAX_VERTICES, class_of};

/// The most sources of a tail's arcs: two vector registers of bytes.
pub(crate) const SLOTS: usize = 32;
/// The most rows, which take 40 bytes each.
pub(crate) const MAX_ROWS: usize = 1 << 17;
/// Tail vertex v is the byte `VERTEX + v`, and the root is 0. With this bit flipped, a vertex is an
/// index for a byte shuffle, and the root is one that gives 0 again.
pub(crate) const VERTEX: u8 = 0x80;
const BUCKETS: i64 = 1024;
/// The cycles that divide the rows into classes.
const TRACKED: usize = 4;
/// Threads share the making of a table from this many rows.
const LEAST_SHARED: u64 = 4096;

/// The total of one row's arcs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TailRow {
    pub(crate) cost: i64,
    pub(crate) weight: Fixed,
}

/// A weight for integer arithmetic: ±`mantissa` · 2^(`exponent` − 63).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fixed {
    pub(crate) mantissa: u64,
    /// Only its low bits are kept: exponents are only ever compared with others near them.
    pub(crate) exponent: i32,
    pub(crate) negative: u32,
}

impl Fixed {
    #[inline(always)]
    pub(crate) fn new(weight: Extended) -> Self {
        let (mantissa, exponent) = weight.parts();
        Self {
            mantissa: mantissa.to_bits() << 11 | 1 << 63,
            exponent: exponent as i32,
            negative: u32::from(mantissa < 0.0),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Tail {
    /// The vertex in each slot; the first is the root.
    pub(crate) slots: [u32; SLOTS],
    /// For each row, the slot of each vertex's source, and then some padding.
    sources: Vec<[u8; MAX_VERTICES]>,
    /// For each row, each vertex's choice.
    pub(crate) choices: Vec<[u8; MAX_VERTICES]>,
    pub(crate) rows: Vec<TailRow>,
    /// Which bit of [`Choice::enters`] stands for each tracked cycle.
    tracked: Vec<u32>,
    /// For each set of tracked cycles that the other arcs enter, the classes that can go with them.
    options: Vec<Vec<Class>>,
    /// For each class and bucket, where its rows with a bound up to that bucket end.
    ends: Vec<u32>,
    shift: u32,
}

/// The rows that enter the same tracked cycles, by rising bound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Class {
    /// The cost of the tracked cycles that both these rows and the other arcs enter.
    penalty: i64,
    /// The penalty, plus the bound of the cheapest row.
    pub(crate) least: i64,
    first: u32,
    /// Where its buckets start.
    buckets: u32,
}

impl Tail {
    /// `choices` are those of the vertices from `first` to the root, at most 256 each, with fewer
    /// than [`SLOTS`] sources besides the root. `expected` is about how many rows there may be.
    pub(crate) fn new(
        choices: &[Vec<Choice>],
        first: usize,
        cycles: &Reentries,
        slack: i64,
        expected: u64,
    ) -> Self {
        let root = (first + choices.len()) as u32;
        let entered = choices.iter().flatten().fold(0, |entered, choice| entered | choice.enters);
        let tracked: Vec<u32> =
            (0..128).filter(|bit| entered >> bit & 1 == 1).take(TRACKED).collect();
        let lister = Lister { choices, first, cycles, slack };
        let is_shared = expected >= LEAST_SHARED && threads() > 1;
        let listed = lister.sorted(&tracked, is_shared);

        let mut used = vec![root];
        let mut slot = |choice: &Choice| {
            let known = used.iter().position(|&source| source == choice.source);
            known.unwrap_or_else(|| {
                used.push(choice.source);
                used.len() - 1
            }) as u8
        };
        let slot_of: Vec<Vec<u8>> =
            choices.iter().map(|choices| choices.iter().map(&mut slot).collect()).collect();
        let finished = |row: &Draft| {
            let chosen =
                || choices.iter().zip(row.choices).map(|(choices, k)| &choices[k as usize]);
            let weight = Fixed::new(chosen().map(|choice| choice.weight).product());
            let sources = std::array::from_fn(|v| {
                slot_of.get(v).map_or(0, |slots| slots[row.choices[v] as usize])
            });
            (
                TailRow { cost: chosen().map(|choice| choice.cost).sum(), weight },
                (sources, row.choices),
            )
        };
        let mut columns = (Vec::new(), (Vec::with_capacity(listed.len() + 8), Vec::new()));
        match is_shared {
            true => {
                divided(listed.len() / 256, || columns.par_extend(listed.par_iter().map(finished)))
            }
            false => columns.extend(listed.iter().map(finished)),
        }
        let (rows, (mut sources, choices)) = columns;
        sources.extend([[0; MAX_VERTICES]; 8]);
        let shift = (slack / BUCKETS).checked_ilog2().map_or(0, |bits| bits + 1);
        let (options, ends) = index(&listed, &tracked, cycles, slack >> shift, shift);
        Self {
            slots: std::array::from_fn(|slot| used.get(slot).copied().unwrap_or(root)),
            sources,
            choices,
            rows,
            tracked,
            options,
            ends,
            shift,
        }
    }

    /// The classes that can go with arcs that entered these cycles, the cheapest first.
    #[inline(always)]
    pub(crate) fn classes(&self, entered: u128) -> &[Class] {
        &self.options[class_of(&self.tracked, entered)]
    }

    /// The rows of a class that may be affordable with `slack`, which is at least its `least`.
    #[inline(always)]
    pub(crate) fn affordable(&self, class: &Class, slack: i64) -> std::ops::Range<usize> {
        class.first as usize
            ..self.ends[class.buckets as usize + ((slack - class.penalty) >> self.shift) as usize]
                as usize
    }

    /// One bit for each of up to 64 rows from `first` that closes no cycle.
    /// `tops` has the byte of the tail vertex or root that each slot's vertex hangs below.
    #[inline(always)]
    pub(crate) fn acyclic(
        &self,
        arch: Arch,
        tops: &[u8; SLOTS],
        first: usize,
        count: usize,
    ) -> u64 {
        let bits = match arch {
            #[cfg(target_arch = "x86_64")]
            Arch::V3(simd) => {
                four_at_a_time(simd, tops, &self.sources[first..][..count.next_multiple_of(4)])
            }
            #[cfg(target_arch = "x86_64")]
            Arch::V4(simd) => {
                eight_at_a_time(simd, tops, &self.sources[first..][..count.next_multiple_of(8)])
            }
            _ => self.sources[first..][..count]
                .iter()
                .rev()
                .fold(0, |bits, row| bits << 1 | u64::from(reaches_root(tops, row))),
        };
        bits & u64::MAX >> (64 - count)
    }
}

/// The `options` and `ends` of a [`Tail`], from its rows in order of class and bound.
fn index(
    listed: &[Draft],
    tracked: &[u32],
    cycles: &Reentries,
    last_bucket: i64,
    shift: u32,
) -> (Vec<Vec<Class>>, Vec<u32>) {
    let mut options = vec![Vec::new(); 1 << tracked.len()];
    let mut ends = Vec::new();
    let mut start = 0;
    for rows in listed.chunk_by(|a, b| a.class == b.class) {
        let (own, all) = (usize::from(rows[0].class), options.len() - 1);
        for (others, classes) in
            options.iter_mut().enumerate().filter(|(others, _)| others | own == all)
        {
            let again = tracked.iter().enumerate().filter(|(k, _)| (others & own) >> k & 1 == 1);
            let penalty = cycles.cost(again.fold(0, |again, (_, bit)| again | 1 << bit));
            classes.push(Class {
                penalty,
                least: penalty + rows[0].bound,
                first: start,
                buckets: ends.len() as u32,
            });
        }
        ends.extend(
            (0..=last_bucket).map(|bucket| {
                start + rows.partition_point(|row| row.bound >> shift <= bucket) as u32
            }),
        );
        start += rows.len() as u32;
    }
    options.iter_mut().for_each(|classes| classes.sort_by_key(|class| class.least));
    (options, ends)
}

/// Follows parents eight steps, by doubling three times.
#[inline(always)]
fn reaches_root(tops: &[u8; SLOTS], row: &[u8; MAX_VERTICES]) -> bool {
    let mut above = row.map(|slot| tops[slot as usize % SLOTS]);
    for _ in 0..3 {
        above = above.map(|v| if v == 0 { 0 } else { above[v as usize % MAX_VERTICES] });
    }
    above == [0; MAX_VERTICES]
}

/// Turns the bytes of two rows into indices. A shuffle indexes 16 bytes, so the second row points
/// eight further on.
#[cfg(target_arch = "x86_64")]
const TO_INDEX: [u64; 2] = [0x8080_8080_8080_8080, 0x8888_8888_8888_8888];

/// [`reaches_root`] with AVX2.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn four_at_a_time(simd: pulp::x86::V3, tops: &[u8; SLOTS], rows: &[[u8; MAX_VERTICES]]) -> u64 {
    use bytemuck::cast;
    let (avx, avx2) = (simd.avx, simd.avx2);
    let halves: [u128; 2] = cast(*tops);
    let (low, high, to_index) = (cast([halves[0]; 2]), cast([halves[1]; 2]), cast([TO_INDEX; 2]));
    let mut bits = 0;
    for four in rows.as_chunks::<4>().0.iter().rev() {
        let slots = cast(*four);
        let (from_low, from_high) =
            (avx2._mm256_shuffle_epi8(low, slots), avx2._mm256_shuffle_epi8(high, slots));
        let mut above =
            avx2._mm256_blendv_epi8(from_low, from_high, avx2._mm256_slli_epi16::<3>(slots));
        for _ in 0..3 {
            above = avx2._mm256_shuffle_epi8(above, avx2._mm256_xor_si256(above, to_index));
        }
        let arrived = avx2._mm256_cmpeq_epi64(above, avx._mm256_setzero_si256());
        bits = bits << 4 | avx._mm256_movemask_pd(cast(arrived)) as u64;
    }
    bits
}

/// [`reaches_root`] with AVX-512.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn eight_at_a_time(simd: pulp::x86::V4, tops: &[u8; SLOTS], rows: &[[u8; MAX_VERTICES]]) -> u64 {
    use bytemuck::cast;
    let (words, bytes) = (simd.avx512f, simd.avx512bw);
    let halves: [u128; 2] = cast(*tops);
    let (low, high, to_index) = (cast([halves[0]; 4]), cast([halves[1]; 4]), cast([TO_INDEX; 4]));
    let mut bits = 0;
    for eight in rows.as_chunks::<8>().0.iter().rev() {
        let slots = cast(*eight);
        let is_high = bytes._mm512_test_epi8_mask(slots, words._mm512_set1_epi8(16));
        let mut above = bytes._mm512_mask_shuffle_epi8(
            bytes._mm512_shuffle_epi8(low, slots),
            is_high,
            high,
            slots,
        );
        for _ in 0..3 {
            above = bytes._mm512_shuffle_epi8(above, words._mm512_xor_si512(above, to_index));
        }
        bits = bits << 8 | u64::from(words._mm512_testn_epi64_mask(above, above));
    }
    bits
}
