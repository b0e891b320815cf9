//! The weights of eight vertices from each of several chunks of a band, one chunk to a vector lane.

use arbdet_core::engine::attempt::Reason;
use arbdet_core::engine::vector::magnitudes;
use bytemuck::{cast, cast_slice, cast_slice_mut};
use pulp::{Arch, Simd};

use crate::Band;

/// The vertices of each chunk in a tile.
pub(crate) const STEPS: usize = 8;
/// A root arc that is summed on the lanes may be off by this many units of roundoff, beside its
/// last two roundings. A batch with a worse one is left to exact sums.
pub(crate) const ROOT_DOUBT: f64 = 4.0;

/// Its rows are read as they lie in memory, and then turned into steps.
#[repr(align(64))]
pub(crate) struct Tile<S: Simd, const W: usize> {
    root: [S::f64s; STEPS],
    forward: [[S::f64s; STEPS]; W],
    backward: [[S::f64s; STEPS]; W],
}

impl<S: Simd, const W: usize> Tile<S, W> {
    #[inline(always)]
    pub(crate) fn new(simd: S) -> Self {
        let zeros = [simd.splat_f64s(0.0); STEPS];
        Self { root: zeros, forward: [zeros; W], backward: [zeros; W] }
    }

    /// The root arc of one step, and its arcs forward and backward.
    #[inline(always)]
    pub(crate) fn weights(&self, step: usize) -> (S::f64s, [S::f64s; W], [S::f64s; W]) {
        let (mut forward, mut backward) = ([self.root[step]; W], [self.root[step]; W]);
        for k in 0..W {
            (forward[k], backward[k]) = (self.forward[k][step], self.backward[k][step]);
        }
        (self.root[step], forward, backward)
    }

    /// Turns the rows that were read into steps.
    #[inline(always)]
    pub(crate) fn turn(&mut self, arch: Arch) {
        transpose::<S>(arch, &mut self.root);
        for k in 0..W {
            transpose::<S>(arch, &mut self.forward[k]);
            transpose::<S>(arch, &mut self.backward[k]);
        }
    }
}

/// Reads the tiles of as many chunks as a vector has lanes. `ENTRIES` says that the band has entries, and not weights.
pub(crate) struct Reader<'a, S: Simd, const W: usize, const ENTRIES: bool> {
    pub(crate) simd: S,
    /// That of one chunk.
    length: usize,
    // For each vertex: its own entry, and those above, left of and below it.
    centre: &'a [f64],
    above: [&'a [f64]; W],
    left: [&'a [f64]; W],
    below: [&'a [f64]; W],
    // The least non-zero weights so far.
    least_root: S::f64s,
    least_forward: S::f64s,
    least_backward: S::f64s,
    /// Negative if some root arc is less accurate than [`ROOT_DOUBT`] allows.
    root_margin: S::f64s,
}

impl<'a, S: Simd, const W: usize, const ENTRIES: bool> Reader<'a, S, W, ENTRIES> {
    /// For chunks of this `length` from vertex `first`.
    #[inline(always)]
    pub(crate) fn new(simd: S, band: &'a Band<'a>, first: usize, length: usize) -> Self {
        // Slices of one length share their bounds checks.
        let window =
            |entries: &'a [f64], back: usize| &entries[first - back..][..S::F64_LANES * length];
        let (mut above, mut left, mut below) =
            ([band.centre; W], [band.centre; W], [band.centre; W]);
        for k in 0..W {
            above[k] = window(band.upper[k], k + 1);
            (left[k], below[k]) = (window(band.lower[k], k + 1), window(band.lower[k], 0));
        }
        let one = simd.splat_f64s(1.0);
        Self {
            simd,
            length,
            centre: window(band.centre, 0),
            above,
            left,
            below,
            least_root: one,
            least_forward: one,
            least_backward: one,
            root_margin: one,
        }
    }

    /// Reads the tile at `offset` in each chunk, ready for its steps.
    #[inline(always)]
    pub(crate) fn read_whole(&mut self, tile: &mut Tile<S, W>, offset: usize, arch: Arch) {
        for row in 0..STEPS {
            self.read(tile, offset, row);
        }
        tile.turn(arch);
    }

    /// Puts a `row` of the tile at `offset` in the place of the step with that number.
    #[inline(always)]
    pub(crate) fn read(&mut self, tile: &mut Tile<S, W>, offset: usize, row: usize) {
        let (simd, lanes, zero) = (self.simd, S::F64_LANES, self.simd.splat_f64s(0.0));
        let at = offset + row % lanes * self.length + row / lanes * lanes;
        let mut root = load::<S>(self.centre, at);
        let mut lost = zero;
        // Adding up `lost` is itself rounded, by at most this many units of roundoff.
        let mut doubt = zero;
        for k in 0..W {
            let (mut forward, mut backward) =
                (load::<S>(self.above[k], at), load::<S>(self.left[k], at));
            if ENTRIES {
                // With no negative weight the running sum is never smaller than the next
                // term, so these three operations recover each rounding exactly. The last
                // addition is exact whenever it cancels.
                for (index, entry) in
                    [forward, load::<S>(self.below[k], at)].into_iter().enumerate()
                {
                    let sum = simd.add_f64s(root, entry);
                    if 2 * k + index + 1 < 2 * W {
                        let rounding = simd.add_f64s(simd.sub_f64s(root, sum), entry);
                        if k + index == 0 {
                            lost = rounding;
                        } else {
                            lost = simd.add_f64s(lost, rounding);
                            doubt = simd.add_f64s(doubt, magnitudes(simd, lost));
                        }
                    }
                    root = sum;
                }
                (forward, backward) = (simd.sub_f64s(zero, forward), simd.sub_f64s(zero, backward));
            }
            self.least_forward = least_non_zero(simd, self.least_forward, forward);
            self.least_backward = least_non_zero(simd, self.least_backward, backward);
            (tile.forward[k][row], tile.backward[k][row]) = (forward, backward);
        }
        tile.root[row] = if ENTRIES { simd.add_f64s(root, lost) } else { root };
        self.least_root = least_non_zero(simd, self.least_root, tile.root[row]);
        if ENTRIES && W > 1 {
            let size = magnitudes(simd, tile.root[row]);
            let margin = simd.mul_add_e_f64s(doubt, simd.splat_f64s(-1.0 / ROOT_DOUBT), size);
            self.root_margin = simd.min_f64s(self.root_margin, margin);
        }
    }

    /// The least of 1 and the non-zero weights that were read, if they were accurate and none was negative.
    #[inline(always)]
    pub(crate) fn least_weight(&self) -> Result<f64, Reason> {
        let simd = self.simd;
        if simd.reduce_min_f64s(self.root_margin) < 0.0 {
            return Err(Reason::OutOfRange);
        }
        let arcs = simd.min_f64s(self.least_forward, self.least_backward);
        let least = simd.reduce_min_f64s(simd.min_f64s(self.least_root, arcs));
        if least < 0.0 { Err(Reason::BothSigns) } else { Ok(least) }
    }
}

/// A running minimum that skips zeros without a branch. Subtracting 1 from the bits of `x` turns
/// zero into a NaN, which the minimum ignores, and changes any other number by one last place. On a
/// processor whose minimum keeps the NaN, the batch is redone in extended range.
#[inline(always)]
pub(crate) fn least_non_zero<S: Simd>(simd: S, least: S::f64s, x: S::f64s) -> S::f64s {
    simd.min_f64s(
        simd.transmute_f64s_u64s(simd.sub_u64s(simd.transmute_u64s_f64s(x), simd.splat_u64s(1))),
        least,
    )
}

#[inline(always)]
fn load<S: Simd>(entries: &[f64], at: usize) -> S::f64s {
    bytemuck::pod_read_unaligned(cast_slice(&entries[at..at + S::F64_LANES]))
}

/// Transposes each square of as many vectors as a vector has lanes.
#[inline(always)]
fn transpose<S: Simd>(arch: Arch, tile: &mut [S::f64s; STEPS]) {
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
