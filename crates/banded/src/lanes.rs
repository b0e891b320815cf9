//! Transfer matrices of eight chunks of a band at once, one chunk to a vector lane.
//!
//! A recurrence is linear in its state, so running it from each unit vector gives a matrix that
//! carries any state across the chunk. Each column of that matrix has its own exponent. Once the
//! columns are [proportional](crate::transfer), only the first goes on.

use std::marker::PhantomData;

use arbdet_core::engine::attempt::Reason;
use arbdet_core::engine::rounding::power_of_two;
use bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

use crate::Band;
use crate::recurrence::{Lanes, Recurrence};
use crate::tile::{Reader, STEPS, Tile, least_non_zero};
use crate::transfer::{LEAST_FOR_RANK_ONE, Transfer};

/// How many chunks make a batch.
pub(crate) const CHUNKS: usize = 8;
/// Rescaling puts a column's largest entry at this power of two.
const TOP: i64 = 500;

/// They are out of range if doubles may not be enough for some product or some root arc.
pub(crate) type Transfers<const N: usize> = Result<[Transfer<N>; CHUNKS], Reason>;

/// The eight chunks of `length` vertices from `first`, none within `W` of an end of the band.
/// `length` is a multiple of eight. The state is rescaled every `PERIOD` steps: 1 or 8.
pub(crate) struct Batch<'a, R, const W: usize, const N: usize, const PERIOD: usize> {
    pub(crate) band: &'a Band<'a>,
    pub(crate) first: usize,
    pub(crate) length: usize,
    pub(crate) arch: Arch,
    pub(crate) recurrence: PhantomData<R>,
}

/// One column of the transfer matrices of all lanes. pulp's vectors are aligned only as their lanes are,
/// and would straddle cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Column<S: Simd, const N: usize> {
    state: [S::f64s; N],
    /// The sum of the biased exponents that rescaling has taken out.
    exponents: S::u64s,
}

impl<S: Simd, const N: usize> Column<S, N> {
    /// One lane's entries, and their power of two after so many `rescalings`.
    #[inline(always)]
    fn of_lane(&self, lane: usize, rescalings: usize) -> ([f64; N], i64) {
        let entries: &[f64] = cast_slice(&self.state);
        let biased: u64 = cast_slice(&[self.exponents])[lane];
        let exponent = biased as i64 - rescalings as i64 * (1023 + TOP) - TOP;
        (std::array::from_fn(|i| entries[i * S::F64_LANES + lane]), exponent)
    }

    /// Takes this `state` with its largest entry brought to 2^`TOP`, and records its `least` entry.
    #[inline(always)]
    fn rescale(&mut self, simd: S, state: [S::f64s; N], least: &mut S::f64s) {
        let floor = simd.splat_f64s(power_of_two(TOP - 1000));
        let (mut largest, mut smallest) = (floor, simd.splat_f64s(f64::MAX));
        for &[a, b] in state.as_chunks::<2>().0 {
            largest = simd.max_f64s(largest, simd.max_f64s(a, b));
            smallest = least_non_zero(simd, least_non_zero(simd, smallest, a), b);
        }
        let exponent =
            simd.and_u64s(simd.transmute_u64s_f64s(largest), simd.splat_u64s(0x7ff << 52));
        let scale = simd.transmute_f64s_u64s(
            simd.sub_u64s(simd.splat_u64s(((2046 + TOP) as u64) << 52), exponent),
        );
        for i in 0..N {
            self.state[i] = simd.mul_f64s(state[i], scale);
        }
        *least = simd.min_f64s(*least, simd.mul_f64s(smallest, scale));
        let mut biased = [exponent];
        for lane in cast_slice_mut::<_, u64>(&mut biased) {
            *lane >>= 52;
        }
        self.exponents = simd.add_u64s(self.exponents, biased[0]);
    }
}

impl<R: Recurrence<W, N>, const W: usize, const N: usize, const PERIOD: usize> WithSimd
    for Batch<'_, R, W, N, PERIOD>
{
    type Output = Transfers<N>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Transfers<N> {
        let mut transfers = [Transfer::Full([([0.0; N], 0); N]); CHUNKS];
        for (group, transfers) in transfers.chunks_mut(S::F64_LANES).enumerate() {
            let first = self.first + group * S::F64_LANES * self.length;
            if self.band.entries {
                self.run::<S, true>(simd, first, transfers)?;
            } else {
                self.run::<S, false>(simd, first, transfers)?;
            }
        }
        Ok(transfers)
    }
}

impl<R: Recurrence<W, N>, const W: usize, const N: usize, const PERIOD: usize>
    Batch<'_, R, W, N, PERIOD>
{
    #[inline(always)]
    fn run<S: Simd, const ENTRIES: bool>(
        &self,
        simd: S,
        first: usize,
        out: &mut [Transfer<N>],
    ) -> Result<(), Reason> {
        let (zero, top) = (simd.splat_f64s(0.0), simd.splat_f64s(power_of_two(TOP)));
        let mut columns = [Column::<S, N> { state: [zero; N], exponents: simd.splat_u64s(0) }; N];
        (0..N).for_each(|j| columns[j].state[j] = top);
        let reader = &mut Reader::<S, W, ENTRIES>::new(simd, self.band, first, self.length);
        let tile = &mut Tile::new(simd);
        reader.read_whole(tile, 0, self.arch);
        let (mut done, mut least_entry) = (0, top);
        loop {
            self.prefetch(first, done, S::F64_LANES);
            done += STEPS;
            if N == 2 {
                self.advance(reader, &mut columns, tile, Some(done), &mut least_entry);
            } else {
                // Two columns of these fill the registers, and hide each other's latency.
                for pair in columns.as_chunks_mut::<2>().0 {
                    self.advance(reader, pair, tile, None, &mut least_entry);
                }
                reader.read_whole(tile, done.min(self.length - STEPS), self.arch);
            }
            let so_far = |lane| columns.each_ref().map(|own| own.of_lane(lane, done / PERIOD));
            let mut lanes = out.iter_mut().zip(0..);
            if done == self.length {
                lanes.for_each(|(transfer, lane)| *transfer = Transfer::Full(so_far(lane)));
                break;
            }
            let is_due =
                self.length >= LEAST_FOR_RANK_ONE && done > STEPS && done.is_power_of_two();
            if is_due
                && lanes.all(|(transfer, lane)| {
                    Transfer::rank_one(so_far(lane)).map(|own| *transfer = own).is_some()
                })
            {
                break;
            }
        }
        let mut only = [columns[0]];
        for offset in (done..self.length).step_by(STEPS) {
            self.prefetch(first, offset, S::F64_LANES);
            self.advance(reader, &mut only, tile, Some(offset + STEPS), &mut least_entry);
        }
        // Between two rescalings an entry is multiplied by at most PERIOD + W weights.
        let least_product = simd.reduce_min_f64s(least_entry).log2()
            + (PERIOD + W) as f64 * reader.least_weight()?.log2();
        let mut fits = least_product > -1020.0;
        for (lane, transfer) in out.iter_mut().enumerate() {
            if let Transfer::RankOne { first, .. } = transfer {
                *first = only[0].of_lane(lane, self.length / PERIOD);
            }
            fits &= transfer.is_finite();
        }
        if fits { Ok(()) } else { Err(Reason::OutOfRange) }
    }

    /// Takes some columns through the steps of a tile, and moves on to that at the `next` offset if there is one.
    /// Each step waits for the one before, and the reading fills those waits.
    #[inline(always)]
    fn advance<S: Simd, const K: usize, const ENTRIES: bool>(
        &self,
        reader: &mut Reader<'_, S, W, ENTRIES>,
        columns: &mut [Column<S, N>; K],
        tile: &mut Tile<S, W>,
        next: Option<usize>,
        least_entry: &mut S::f64s,
    ) {
        let simd = reader.simd;
        // Reading the last tile twice spares the loop a branch.
        let next = next.map(|offset| offset.min(self.length - STEPS));
        let mut states = [columns[0].state; K];
        for j in 0..K {
            states[j] = columns[j].state;
        }
        // If the compiler unrolls the loop, it takes the columns one after the other.
        for step in 0..std::hint::black_box(STEPS).min(STEPS) {
            let (root, forward, backward) = tile.weights(step);
            for j in 0..K {
                states[j] = R::step(Lanes(simd), states[j], root, forward, backward);
                if PERIOD == 1 {
                    columns[j].rescale(simd, states[j], least_entry);
                    states[j] = columns[j].state;
                }
            }
            if let Some(offset) = next {
                reader.read(tile, offset, step);
            }
        }
        if PERIOD > 1 {
            for j in 0..K {
                columns[j].rescale(simd, states[j], least_entry);
            }
        }
        if next.is_some() {
            tile.turn(self.arch);
        }
    }

    /// Asks for the next batch's memory in one sequential stream. The processor's own prefetching
    /// cannot follow eight short chunks of each diagonal.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    fn prefetch(&self, first: usize, offset: usize, lines: usize) {
        #[cfg(target_arch = "x86_64")]
        if self.band.size() > 1 << 15 {
            let first = first + CHUNKS * self.length + offset * lines;
            let sse = match self.arch {
                Arch::V3(simd) => simd.sse,
                Arch::V4(simd) => simd.sse,
                _ => return,
            };
            for line in 0..lines {
                let fetch = |entries: &[f64]| {
                    sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(
                        entries.as_ptr().wrapping_add(first + 8 * line).cast(),
                    );
                };
                fetch(self.band.centre);
                for k in 0..W {
                    fetch(self.band.lower[k]);
                    fetch(self.band.upper[k]);
                }
            }
        }
    }
}
