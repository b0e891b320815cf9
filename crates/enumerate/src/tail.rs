//! A table of the cheap ways to give the last few vertices their arcs.
//!
//! Near a threshold most branches are short, and a search would spend its time on mispredicted
//! jumps. So the last levels are listed once, cheapest first. For each choice of the other arcs,
//! a prefix of the list is affordable, and byte shuffles find which of those close no cycle.

use arbdet_core::Extended;
use pulp::Arch;

use crate::bound::{Choice, Cycles};

/// The most vertices in a tail: one byte of a word for each.
pub(crate) const MAX_VERTICES: usize = 8;
/// The most sources of a tail's arcs: two vector registers of bytes.
pub(crate) const SLOTS: usize = 32;
/// The most rows, which take 40 bytes each.
pub(crate) const MAX_ROWS: usize = 1 << 18;
/// In place of a tail vertex: the root.
pub(crate) const ROOT: u8 = u8::MAX;
const BUCKETS: i64 = 1024;

/// The total of one row's arcs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub(crate) cost: i64,
    pub(crate) mantissa: f64,
    pub(crate) exponent: i64,
}

#[derive(Debug)]
pub(crate) struct Tail {
    /// The vertex in each slot; the first is the root.
    pub(crate) slots: [u32; SLOTS],
    /// For each row, the slot of each vertex's source. Padded to whole blocks of 64.
    sources: Vec<[u8; MAX_VERTICES]>,
    /// For each row, each vertex's choice.
    pub(crate) choices: Vec<[u8; MAX_VERTICES]>,
    pub(crate) rows: Vec<Row>,
    /// How many rows have a bound in each bucket or under it.
    within: Vec<u32>,
    shift: u32,
}

#[derive(Clone, Copy)]
struct Partial {
    bound: i64,
    choices: [u8; MAX_VERTICES],
}

impl Tail {
    /// `choices` are those of the vertices from `first` to the root, at most 256 each, with fewer
    /// than [`SLOTS`] sources besides the root.
    pub(crate) fn new(choices: &[Vec<Choice>], first: usize, cycles: &Cycles, slack: i64) -> Self {
        let root = (first + choices.len()) as u32;
        let mut listed = Vec::new();
        list(
            choices,
            first,
            (cycles, slack),
            (0, 0),
            Partial { bound: 0, choices: [0; MAX_VERTICES] },
            &mut listed,
        );
        listed.sort_unstable_by_key(|row| (row.bound, u64::from_le_bytes(row.choices)));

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
        let (mut sources, mut rows) =
            (Vec::with_capacity(listed.len() + 64), Vec::with_capacity(listed.len()));
        for row in &listed {
            let chosen =
                || choices.iter().zip(row.choices).map(|(choices, k)| &choices[k as usize]);
            let (mantissa, exponent) =
                chosen().map(|choice| choice.weight).product::<Extended>().parts();
            rows.push(Row { cost: chosen().map(|choice| choice.cost).sum(), mantissa, exponent });
            sources.push(std::array::from_fn(|v| {
                slot_of.get(v).map_or(0, |slots| slots[row.choices[v] as usize])
            }));
        }
        sources.resize(listed.len().next_multiple_of(64), [0; MAX_VERTICES]);
        let shift = (slack / BUCKETS).checked_ilog2().map_or(0, |bits| bits + 1);
        let within = |bucket| listed.partition_point(|row| row.bound >> shift <= bucket) as u32;
        Self {
            slots: std::array::from_fn(|slot| used.get(slot).copied().unwrap_or(root)),
            sources,
            choices: listed.iter().map(|row| row.choices).collect(),
            rows,
            within: (0..=slack >> shift).map(within).collect(),
            shift,
        }
    }

    /// How many rows may be affordable with `slack`, which must not be negative.
    #[inline(always)]
    pub(crate) fn affordable(&self, slack: i64) -> usize {
        self.within[(slack >> self.shift) as usize] as usize
    }

    /// One bit for each of `count` rows from `first`, a multiple of 64, that closes no cycle.
    /// `tops` has the tail vertex or [`ROOT`] that each slot's vertex hangs below.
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
                shuffled(simd, tops, &self.sources[first..][..count.next_multiple_of(8)])
            }
            #[cfg(target_arch = "x86_64")]
            Arch::V4(simd) => {
                shuffled(*simd, tops, &self.sources[first..][..count.next_multiple_of(8)])
            }
            _ => self.sources[first..][..count]
                .iter()
                .rev()
                .fold(0, |bits, row| bits << 1 | u64::from(reaches_root(tops, row))),
        };
        bits & u64::MAX >> (64 - count)
    }
}

/// Lists the rows within the slack that have no cycle among the tail's own vertices.
fn list(
    choices: &[Vec<Choice>],
    first: usize,
    limits @ (cycles, slack): (&Cycles, i64),
    (v, entered): (usize, u128),
    row: Partial,
    listed: &mut Vec<Partial>,
) {
    let Some(own) = choices.get(v) else { return listed.push(row) };
    for (choice, k) in
        own.iter().zip(0..=u8::MAX).take_while(|(choice, _)| row.bound + choice.reduced <= slack)
    {
        let mut top = (choice.source as usize).wrapping_sub(first);
        while top < v {
            top = (choices[top][row.choices[top] as usize].source as usize).wrapping_sub(first);
        }
        let mut next = Partial { bound: row.bound + cycles.price(choice, entered), ..row };
        next.choices[v] = k;
        if top != v && next.bound <= slack {
            list(choices, first, limits, (v + 1, entered | choice.enters), next, listed);
        }
    }
}

/// Follows parents eight steps, by doubling three times.
#[inline(always)]
fn reaches_root(tops: &[u8; SLOTS], row: &[u8; MAX_VERTICES]) -> bool {
    let mut above = row.map(|slot| tops[slot as usize % SLOTS]);
    for _ in 0..3 {
        above = above.map(|v| above[v as usize % MAX_VERTICES] | if v == ROOT { ROOT } else { 0 });
    }
    above == [ROOT; MAX_VERTICES]
}

/// [`reaches_root`] for four rows at a time.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn shuffled(simd: pulp::x86::V3, tops: &[u8; SLOTS], rows: &[[u8; MAX_VERTICES]]) -> u64 {
    use bytemuck::cast;
    let (avx, avx2) = (simd.avx, simd.avx2);
    let halves: [u128; 2] = cast(*tops);
    let (low, high) = (cast([halves[0]; 2]), cast([halves[1]; 2]));
    // A shuffle indexes 16 bytes, so the second row of each pair points eight further on.
    let offsets = cast([0, 0x0808_0808_0808_0808_u64, 0, 0x0808_0808_0808_0808]);
    let root = avx._mm256_set1_epi8(-1);
    let mut bits = 0;
    for four in rows.as_chunks::<4>().0.iter().rev() {
        let slots = cast(*four);
        let (from_low, from_high) =
            (avx2._mm256_shuffle_epi8(low, slots), avx2._mm256_shuffle_epi8(high, slots));
        let tops = avx2._mm256_blendv_epi8(from_low, from_high, avx2._mm256_slli_epi16::<3>(slots));
        let mut above = avx2._mm256_or_si256(tops, offsets);
        for _ in 0..3 {
            let arrived = avx2._mm256_cmpeq_epi8(above, root);
            above = avx2._mm256_or_si256(avx2._mm256_shuffle_epi8(above, above), arrived);
        }
        bits =
            bits << 4 | avx._mm256_movemask_pd(cast(avx2._mm256_cmpeq_epi64(above, root))) as u64;
    }
    bits
}
