//! Transfer matrices of eight chunks of a band at once, one chunk to a vector lane.
//!
//! A recurrence is linear in its state, so running it from each unit vector gives a matrix that
//! carries any state across the chunk. Each column of that matrix has its own exponent.

use std::marker::PhantomData;

use arbdet_core::engine::attempt::Reason;
use bytemuck::{cast, cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

use crate::Band;
use crate::recurrence::{Lanes, Recurrence};

/// How many chunks make a batch. A tile has as many steps, so that it is square.
pub(crate) const CHUNKS: usize = 8;
/// Rescaling puts a column's largest entry at this power of two.
const TOP: i64 = 500;
/// A root arc that is summed on the lanes may be off by this many units of roundoff, beside its
/// last two roundings. A batch with a worse one is left to exact sums.
pub(crate) const ROOT_DOUBT: f64 = 4.0;

/// `columns[j][i] · 2^exponents[j]` is what entry j of the state adds to entry i.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transfer<const N: usize> {
    pub(crate) columns: [[f64; N]; N],
    pub(crate) exponents: [i64; N],
}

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

/// For each vertex of some chunks: its own entry, and those above, left of and below it.
struct Windows<'a, const W: usize> {
    centre: &'a [f64],
    above: [&'a [f64]; W],
    left: [&'a [f64]; W],
    below: [&'a [f64]; W],
}

/// The weights of eight steps, with one chunk in each lane.
#[repr(align(64))]
struct Tile<V, const W: usize> {
    root: [V; CHUNKS],
    forward: [[V; CHUNKS]; W],
    backward: [[V; CHUNKS]; W],
}

/// The least non-zero weights so far, of each kind.
struct Least<V> {
    root: V,
    forward: V,
    backward: V,
    /// Negative if some root arc is less accurate than [`ROOT_DOUBT`] allows.
    root_margin: V,
}

/// pulp's vectors are aligned only as their lanes are, and would straddle cache lines.
#[repr(align(64))]
struct Aligned<T>(T);

/// A running minimum that skips zeros without a branch. Subtracting 1 from the bits of `x` turns
/// zero into a NaN, which the minimum ignores, and changes any other number by one last place. On a
/// processor whose minimum keeps the NaN, the batch is redone in extended range.
#[inline(always)]
fn least_non_zero<S: Simd>(simd: S, least: S::f64s, x: S::f64s) -> S::f64s {
    simd.min_f64s(
        simd.transmute_f64s_u64s(simd.sub_u64s(simd.transmute_u64s_f64s(x), simd.splat_u64s(1))),
        least,
    )
}

#[inline(always)]
fn load<S: Simd>(entries: &[f64], at: usize) -> S::f64s {
    bytemuck::pod_read_unaligned(cast_slice(&entries[at..at + S::F64_LANES]))
}

impl<R: Recurrence<W, N>, const W: usize, const N: usize, const PERIOD: usize> WithSimd
    for Batch<'_, R, W, N, PERIOD>
{
    type Output = Transfers<N>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Transfers<N> {
        let mut transfers = [Transfer { columns: [[0.0; N]; N], exponents: [0; N] }; CHUNKS];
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

impl<'a, R: Recurrence<W, N>, const W: usize, const N: usize, const PERIOD: usize>
    Batch<'a, R, W, N, PERIOD>
{
    #[inline(always)]
    fn run<S: Simd, const ENTRIES: bool>(
        &self,
        simd: S,
        first: usize,
        out: &mut [Transfer<N>],
    ) -> Result<(), Reason> {
        let (zero, top) = (
            simd.splat_f64s(0.0),
            simd.splat_f64s(arbdet_core::engine::rounding::power_of_two(TOP)),
        );
        let columns = &mut Aligned([[zero; N]; N]).0;
        (0..N).for_each(|j| columns[j][j] = top);
        let exponents = &mut Aligned([simd.splat_u64s(0); N]).0;
        let mut least_entry = top;
        let one = simd.splat_f64s(1.0);
        let mut least = Least { root: one, forward: one, backward: one, root_margin: one };
        let mut tile = Tile {
            root: [zero; CHUNKS],
            forward: [[zero; CHUNKS]; W],
            backward: [[zero; CHUNKS]; W],
        };
        let windows = self.windows(first, S::F64_LANES);
        let is_long = self.band.size() > 1 << 15;
        for offset in (0..self.length).step_by(CHUNKS) {
            self.load_tile::<S, ENTRIES>(simd, &windows, offset, &mut tile, &mut least);
            if is_long {
                self.prefetch(first + CHUNKS * self.length + offset * S::F64_LANES, S::F64_LANES);
            }
            // Two columns at a time fill the registers, and hide each other's latency.
            for (pair, exponents) in
                columns.as_chunks_mut::<2>().0.iter_mut().zip(exponents.as_chunks_mut::<2>().0)
            {
                let mut states = *pair;
                for step in 0..CHUNKS {
                    let (mut forward, mut backward) = ([zero; W], [zero; W]);
                    for k in 0..W {
                        (forward[k], backward[k]) = (tile.forward[k][step], tile.backward[k][step]);
                    }
                    for j in 0..2 {
                        states[j] =
                            R::step(Lanes(simd), states[j], tile.root[step], forward, backward);
                        if PERIOD == 1 {
                            rescale(simd, &mut states[j], &mut exponents[j], &mut least_entry);
                        }
                    }
                }
                if PERIOD > 1 {
                    rescale(simd, &mut states[0], &mut exponents[0], &mut least_entry);
                    rescale(simd, &mut states[1], &mut exponents[1], &mut least_entry);
                }
                *pair = states;
            }
        }
        Self::check(simd, &least, least_entry)?;
        let mut fits = true;
        let rescalings = (self.length / PERIOD) as i64;
        for (lane, transfer) in out.iter_mut().enumerate() {
            for j in 0..N {
                let biased: u64 = cast_slice(&exponents[j..=j])[lane];
                transfer.exponents[j] = biased as i64 - rescalings * (1023 + TOP) - TOP;
                for i in 0..N {
                    transfer.columns[j][i] = cast_slice(&columns[j][i..=i])[lane];
                    fits &= transfer.columns[j][i].is_finite();
                }
            }
        }
        if fits { Ok(()) } else { Err(Reason::OutOfRange) }
    }

    /// The band's entries for `chunks` chunks from vertex `first`.
    #[inline(always)]
    fn windows(&self, first: usize, chunks: usize) -> Windows<'a, W> {
        // Slices of one length share their bounds checks.
        let window =
            |entries: &'a [f64], back: usize| &entries[first - back..][..chunks * self.length];
        Windows {
            centre: window(self.band.centre, 0),
            above: std::array::from_fn(|k| window(self.band.upper[k], k + 1)),
            left: std::array::from_fn(|k| window(self.band.lower[k], k + 1)),
            below: std::array::from_fn(|k| window(self.band.lower[k], 0)),
        }
    }

    /// Whether the weights were non-negative and accurate, and no product can have underflowed.
    #[inline(always)]
    fn check<S: Simd>(simd: S, least: &Least<S::f64s>, least_entry: S::f64s) -> Result<(), Reason> {
        if simd.reduce_min_f64s(least.root_margin) < 0.0 {
            return Err(Reason::OutOfRange);
        }
        let least_weight = simd.reduce_min_f64s(
            simd.min_f64s(least.root, simd.min_f64s(least.forward, least.backward)),
        );
        if least_weight < 0.0 {
            return Err(Reason::BothSigns);
        }
        // Between two rescalings an entry is multiplied by at most PERIOD + W weights.
        let least_product =
            simd.reduce_min_f64s(least_entry).log2() + (PERIOD + W) as f64 * least_weight.log2();
        if least_product > -1020.0 { Ok(()) } else { Err(Reason::OutOfRange) }
    }

    #[inline(always)]
    fn load_tile<S: Simd, const ENTRIES: bool>(
        &self,
        simd: S,
        windows: &Windows<'_, W>,
        first: usize,
        tile: &mut Tile<S::f64s, W>,
        least: &mut Least<S::f64s>,
    ) {
        let (lanes, zero) = (S::F64_LANES, simd.splat_f64s(0.0));
        for row in 0..CHUNKS {
            let at = first + row % lanes * self.length + row / lanes * lanes;
            let mut root = load::<S>(windows.centre, at);
            let mut lost = zero;
            // Adding up `lost` is itself rounded, by at most this many units of roundoff.
            let mut doubt = zero;
            for k in 0..W {
                let (mut forward, mut backward) =
                    (load::<S>(windows.above[k], at), load::<S>(windows.left[k], at));
                if ENTRIES {
                    // With no negative weight the running sum is never smaller than the next
                    // term, so these three operations recover each rounding exactly. The last
                    // addition is exact whenever it cancels.
                    for (index, entry) in
                        [forward, load::<S>(windows.below[k], at)].into_iter().enumerate()
                    {
                        let sum = simd.add_f64s(root, entry);
                        if 2 * k + index + 1 < 2 * W {
                            let rounding = simd.add_f64s(simd.sub_f64s(root, sum), entry);
                            if k + index == 0 {
                                lost = rounding;
                            } else {
                                lost = simd.add_f64s(lost, rounding);
                                doubt = simd.add_f64s(doubt, simd.abs_f64s(lost));
                            }
                        }
                        root = sum;
                    }
                    (forward, backward) =
                        (simd.sub_f64s(zero, forward), simd.sub_f64s(zero, backward));
                }
                least.forward = least_non_zero(simd, least.forward, forward);
                least.backward = least_non_zero(simd, least.backward, backward);
                (tile.forward[k][row], tile.backward[k][row]) = (forward, backward);
            }
            tile.root[row] = if ENTRIES { simd.add_f64s(root, lost) } else { root };
            least.root = least_non_zero(simd, least.root, tile.root[row]);
            if ENTRIES && W > 1 {
                let size = simd.abs_f64s(tile.root[row]);
                let margin = simd.mul_add_e_f64s(doubt, simd.splat_f64s(-1.0 / ROOT_DOUBT), size);
                least.root_margin = simd.min_f64s(least.root_margin, margin);
            }
        }
        transpose::<S>(self.arch, &mut tile.root);
        for k in 0..W {
            transpose::<S>(self.arch, &mut tile.forward[k]);
            transpose::<S>(self.arch, &mut tile.backward[k]);
        }
    }

    /// Asks for the next batch's memory in one sequential stream. The processor's own prefetching
    /// cannot follow eight short chunks of each diagonal.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    fn prefetch(&self, first: usize, lines: usize) {
        #[cfg(target_arch = "x86_64")]
        {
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

/// Brings a column's largest entry to 2^`TOP`, and records its old exponent and its least entry.
#[inline(always)]
fn rescale<S: Simd, const N: usize>(
    simd: S,
    state: &mut [S::f64s; N],
    exponents: &mut S::u64s,
    least: &mut S::f64s,
) {
    let floor = simd.splat_f64s(arbdet_core::engine::rounding::power_of_two(TOP - 1000));
    let (mut largest, mut smallest) = (floor, simd.splat_f64s(f64::MAX));
    for &[a, b] in state.as_chunks::<2>().0 {
        largest = simd.max_f64s(largest, simd.max_f64s(a, b));
        smallest = least_non_zero(simd, least_non_zero(simd, smallest, a), b);
    }
    let exponent = simd.and_u64s(simd.transmute_u64s_f64s(largest), simd.splat_u64s(0x7ff << 52));
    let scale = simd
        .transmute_f64s_u64s(simd.sub_u64s(simd.splat_u64s(((2046 + TOP) as u64) << 52), exponent));
    for entry in state {
        *entry = simd.mul_f64s(*entry, scale);
    }
    *least = simd.min_f64s(*least, simd.mul_f64s(smallest, scale));
    let mut biased = [exponent];
    for lane in cast_slice_mut::<_, u64>(&mut biased) {
        *lane >>= 52;
    }
    *exponents = simd.add_u64s(*exponents, biased[0]);
}

/// Transposes each square of as many vectors as a vector has lanes.
#[inline(always)]
fn transpose<S: Simd>(arch: Arch, tile: &mut [S::f64s; CHUNKS]) {
    match arch {
        #[cfg(target_arch = "x86_64")]
        Arch::V4(simd) if S::F64_LANES == 8 => {
            let (v, mut rows): (_, [_; 8]) = (simd.avx512f, cast(*tile));
            let mut pairs = [v._mm512_setzero_pd(); 8];
            for k in [0, 2, 4, 6] {
                (pairs[k], pairs[k + 1]) = (
                    v._mm512_unpacklo_pd(rows[k], rows[k + 1]),
                    v._mm512_unpackhi_pd(rows[k], rows[k + 1]),
                );
            }
            for k in [0, 1] {
                let (a, b) = (
                    v._mm512_shuffle_f64x2::<0x88>(pairs[k], pairs[k + 2]),
                    v._mm512_shuffle_f64x2::<0xdd>(pairs[k], pairs[k + 2]),
                );
                let (c, d) = (
                    v._mm512_shuffle_f64x2::<0x88>(pairs[k + 4], pairs[k + 6]),
                    v._mm512_shuffle_f64x2::<0xdd>(pairs[k + 4], pairs[k + 6]),
                );
                (rows[k], rows[k + 4]) =
                    (v._mm512_shuffle_f64x2::<0x88>(a, c), v._mm512_shuffle_f64x2::<0xdd>(a, c));
                (rows[k + 2], rows[k + 6]) =
                    (v._mm512_shuffle_f64x2::<0x88>(b, d), v._mm512_shuffle_f64x2::<0xdd>(b, d));
            }
            *tile = cast(rows);
        }
        #[cfg(target_arch = "x86_64")]
        Arch::V3(simd) if S::F64_LANES == 4 => {
            let (v, mut squares): (_, [[_; 4]; 2]) = (simd.avx, cast(*tile));
            for rows in &mut squares {
                let (a, b) = (
                    v._mm256_unpacklo_pd(rows[0], rows[1]),
                    v._mm256_unpackhi_pd(rows[0], rows[1]),
                );
                let (c, d) = (
                    v._mm256_unpacklo_pd(rows[2], rows[3]),
                    v._mm256_unpackhi_pd(rows[2], rows[3]),
                );
                (rows[0], rows[2]) = (
                    v._mm256_permute2f128_pd::<0x20>(a, c),
                    v._mm256_permute2f128_pd::<0x31>(a, c),
                );
                (rows[1], rows[3]) = (
                    v._mm256_permute2f128_pd::<0x20>(b, d),
                    v._mm256_permute2f128_pd::<0x31>(b, d),
                );
            }
            *tile = cast(squares);
        }
        _ => {
            let lanes = S::F64_LANES;
            for square in cast_slice_mut::<_, f64>(tile).chunks_mut(lanes * lanes) {
                (0..lanes)
                    .for_each(|i| (0..i).for_each(|j| square.swap(i * lanes + j, j * lanes + i)));
            }
        }
    }
}
