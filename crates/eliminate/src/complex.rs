//! Sums over arborescences of complex weights, for eight sets of phases at once.
//!
//! Each pivot is the sum of the arcs into its vertex, as it is for real weights, so that a tiny root arc
//! keeps its digits. Phases do cancel, and the error is small only beside the sum of the |weights|.
//!
//! The LU kernel does not serve here, since it loses tiny root arcs and has only a double's range. The
//! eight sets have the same magnitudes, and so can share one exponent, at little cost to each.

use arbdet_core::engine::arcs::weights;
use arbdet_core::engine::attempt::{NoAnswer, Tried};
use arbdet_core::engine::rounding::power_of_two;
use arbdet_core::{Control, Digraph, Extended, Result};
use arbdet_order::{Front, FrontWorker, Plan, up_the_tree};
use faer::c64;
use pulp::{Arch, Simd, WithSimd};

use crate::assembly::{Assembly, height};

/// The sets of phases in one elimination.
pub const PHASES: usize = 8;

/// Columns are updated this many at a time, which reads the earlier ones so much less often.
const BLOCK: usize = 6;

/// A pivot under this share of its terms has cancelled to nothing but rounding.
const CANCELLED: f64 = 1e-13;
/// It is then raised to this share: about √u, where the change and the rounding that follows are equal.
const RAISED: f64 = 1e-8;

/// A complex number for each set of phases, all times one power of two.
#[derive(Clone, Copy, Debug)]
pub struct Turned {
    re: [f64; PHASES],
    im: [f64; PHASES],
    exponent: i64,
}

/// 2^`octaves`, which are not positive. What is too small to matter is dropped before it is subnormal.
#[inline(always)]
fn lowered(octaves: i64) -> f64 {
    if octaves < -300 { 0.0 } else { power_of_two(octaves) }
}

impl Turned {
    const ZERO: Self = Self { re: [0.0; PHASES], im: [0.0; PHASES], exponent: i64::MIN / 4 };

    /// `weight`·`first`·`turn`^k for set k.
    #[inline]
    pub fn new(weight: Extended, first: c64, turn: c64) -> Self {
        let (mantissa, exponent) = weight.parts();
        let (mut this, mut value) = (Self { exponent, ..Self::ZERO }, first * mantissa);
        for lane in 0..PHASES {
            this.set(lane, value);
            value *= turn;
        }
        if weight.is_zero() { Self::ZERO } else { this }
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> c64 {
        c64::new(self.re[lane], self.im[lane])
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: c64) {
        (self.re[lane], self.im[lane]) = (value.re, value.im);
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.exponent == Self::ZERO.exponent
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        let top = self.exponent.max(other.exponent);
        let (own, theirs) = (lowered(self.exponent - top), lowered(other.exponent - top));
        for lane in 0..PHASES {
            self.re[lane] = self.re[lane] * own + other.re[lane] * theirs;
            self.im[lane] = self.im[lane] * own + other.im[lane] * theirs;
        }
        self.exponent = top;
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        let mut product = Self { exponent: self.exponent + other.exponent, ..Self::ZERO };
        for lane in 0..PHASES {
            product.re[lane] = self.re[lane] * other.re[lane] - self.im[lane] * other.im[lane];
            product.im[lane] = self.re[lane] * other.im[lane] + self.im[lane] * other.re[lane];
        }
        product
    }

    /// Adds `a`·`b`. Left to itself, the compiler would put entries on the lanes, and not their phases.
    #[inline(always)]
    fn add_product<S: Simd>(&mut self, simd: S, a: &Self, b: &Self) {
        let exponent = a.exponent + b.exponent;
        let top = self.exponent.max(exponent);
        let own = simd.splat_f64s(lowered(self.exponent - top));
        let theirs = simd.splat_f64s(lowered(exponent - top));
        let (a_re, a_im) = (S::as_simd_f64s(&a.re).0, S::as_simd_f64s(&a.im).0);
        let (b_re, b_im) = (S::as_simd_f64s(&b.re).0, S::as_simd_f64s(&b.im).0);
        let (re, im) = (S::as_mut_simd_f64s(&mut self.re).0, S::as_mut_simd_f64s(&mut self.im).0);
        for k in 0..re.len() {
            let (x, y) = (simd.mul_f64s(a_re[k], theirs), simd.mul_f64s(a_im[k], theirs));
            let (real, imaginary) = (simd.mul_f64s(re[k], own), simd.mul_f64s(im[k], own));
            let real = simd.mul_add_e_f64s(simd.neg_f64s(y), b_im[k], real);
            re[k] = simd.mul_add_e_f64s(x, b_re[k], real);
            im[k] = simd.mul_add_e_f64s(x, b_im[k], simd.mul_add_e_f64s(y, b_re[k], imaginary));
        }
        self.exponent = top;
    }

    /// Brings the largest part to between 1 and 2.
    #[inline(always)]
    fn normalise(&mut self) {
        let bits = |lane: usize| self.re[lane].abs().to_bits().max(self.im[lane].abs().to_bits());
        let octaves = ((0..PHASES).map(bits).fold(0, u64::max) >> 52) as i64 - 1023;
        if octaves == -1023 {
            *self = Self::ZERO;
            return;
        }
        let scale = power_of_two(-octaves.min(1022));
        (0..PHASES).for_each(|lane| self.set(lane, self.get(lane) * scale));
        self.exponent += octaves;
    }
}

/// A digraph that is ready for many eliminations, from any threads.
pub struct ComplexTotals<'p> {
    plan: &'p Plan,
    assembly: Assembly<'p, f64>,
    arcs: usize,
}

impl<'p> ComplexTotals<'p> {
    /// Sorts the arcs into the fronts of `plan`.
    pub fn new(plan: &'p Plan, graph: &'p Digraph) -> Self {
        Self { plan, assembly: Assembly::new(plan, graph, weights(graph)), arcs: graph.arc_count() }
    }

    /// About the time of one call of [`Self::totals`], in updates of an entry.
    pub fn work(&self) -> f64 {
        const FOR_AN_ARC: f64 = 15.0;
        const FOR_A_VERTEX: f64 = 60.0;
        let vertices = self.plan.places.len() as f64;
        self.plan.work() + FOR_AN_ARC * self.arcs as f64 + FOR_A_VERTEX * vertices
    }

    /// The memory of one such call: a front, its children's remainders, and tables by vertex.
    pub fn bytes(&self) -> f64 {
        let entries = |front: &Front| height(front) * front.size();
        let largest = self.plan.fronts.iter().map(entries).max().unwrap_or(0);
        let fronts = self.plan.fronts.len();
        (size_of::<Turned>() * largest * fronts.min(2) + 100 * fronts + 4 * self.plan.places.len())
            as f64
    }

    /// For each set of phases, the sum over all arborescences of the product of `weight(arc)`, as a
    /// magnitude and a phase. The phase is NaN if the elimination has overflowed.
    ///
    /// # Errors
    /// If `control` cancels.
    pub fn totals(
        &self,
        weight: &(dyn Fn(usize) -> Turned + Sync),
        control: &Control,
    ) -> Result<[(Extended, c64); PHASES]> {
        let new_worker = || Eliminator {
            fronts: &self.plan.fronts,
            assembly: self.assembly.clone(),
            weight,
            control,
            arch: Arch::new(),
            totals: [(Extended::ONE, c64::ONE); PHASES],
        };
        let workers = up_the_tree(&self.plan.fronts, &self.assembly.front_of, 1, new_worker);
        Ok(workers.map_err(NoAnswer::into_error)?[0].totals)
    }
}

struct Eliminator<'a> {
    fronts: &'a [Front],
    assembly: Assembly<'a, f64>,
    weight: &'a (dyn Fn(usize) -> Turned + Sync),
    control: &'a Control,
    arch: Arch,
    totals: [(Extended, c64); PHASES],
}

impl<'a> FrontWorker for Eliminator<'a> {
    type Remainder = (&'a [u32], Vec<Turned>);

    fn eliminate(
        &mut self,
        index: usize,
        children: &[Self::Remainder],
    ) -> Tried<Option<Self::Remainder>> {
        const LARGE_FRONT: usize = 128;
        let front = &self.fronts[index];
        let (pivots, size, height) = (front.pivots.len(), front.size(), height(front));
        let mut entries = vec![Turned::ZERO; height * size];
        self.control.heed("forecasting", 16 * index + 15)?;
        self.assembly.enter(front);
        self.assembly.own_arcs(index, |at, arc, _| entries[at].add(&(self.weight)(arc)));
        for (boundary, left) in children {
            self.assembly.extend(boundary, height, |to, from| entries[to].add(&left[from]));
        }
        for first in (0..size).step_by(BLOCK) {
            if size >= LARGE_FRONT {
                self.control.report("forecasting", first as u64, Some(size as u64))?;
            }
            let (earlier, rest) = entries.split_at_mut(first * height);
            let columns = &mut rest[..BLOCK.min(size - first) * height];
            let totals = &mut self.totals;
            self.arch.dispatch(Block {
                earlier,
                columns,
                first,
                sizes: (pivots, size, height),
                totals,
            });
        }
        let left = entries.chunks(height).skip(pivots).flat_map(|column| &column[pivots..=size]);
        Ok((size > pivots).then(|| (&front.boundary[..], left.copied().collect())))
    }
}

/// Some columns of a front, from number `first` on, and all those before them.
struct Block<'a> {
    earlier: &'a [Turned],
    columns: &'a mut [Turned],
    first: usize,
    /// The front's pivots, its columns, and the distance between those.
    sizes: (usize, usize, usize),
    totals: &'a mut [(Extended, c64); PHASES],
}

impl WithSimd for Block<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { earlier, columns, first, sizes: (pivots, size, height), totals } = self;
        for (k, shares) in earlier.chunks(height).enumerate().take(pivots) {
            update(simd, columns, (k, &shares[..=size]), height);
        }
        for k in first..pivots.min(first + BLOCK) {
            let (own, later) = columns[(k - first) * height..].split_at_mut(height);
            take_pivot(&mut own[k + 1..=size], totals);
            update(simd, later, (k, &own[..=size]), height);
        }
    }
}

/// Adds to the arcs of some columns the paths through vertex `k`, whose own arcs have these `shares`.
#[inline(always)]
fn update<S: Simd>(
    simd: S,
    columns: &mut [Turned],
    (k, shares): (usize, &[Turned]),
    height: usize,
) {
    for column in columns.chunks_mut(height) {
        let mut onward = column[k];
        onward.normalise();
        if !onward.is_zero() {
            for (entry, share) in column[k + 1..].iter_mut().zip(&shares[k + 1..]) {
                entry.add_product(simd, share, &onward);
            }
        }
    }
}

/// Multiplies `totals` by the sum of these arcs, of which the root's is last, and turns each into its
/// share of that sum.
#[inline(always)]
fn take_pivot(arcs: &mut [Turned], totals: &mut [(Extended, c64); PHASES]) {
    let (mut pivot, mut sizes) = (Turned::ZERO, Turned::ZERO);
    for arc in arcs.iter_mut() {
        arc.normalise();
        pivot.add(arc);
        sizes.add(&Turned { re: arc.re.map(f64::abs), im: arc.im.map(f64::abs), ..*arc });
    }
    if pivot.is_zero() {
        totals.fill((Extended::ZERO, c64::ONE));
        return;
    }
    let mut raised = Turned { exponent: pivot.exponent, ..Turned::ZERO };
    let mut inverse = Turned { exponent: -pivot.exponent, ..Turned::ZERO };
    for (lane, (magnitude, phase)) in totals.iter_mut().enumerate() {
        let terms = sizes.get(lane).l1_norm();
        if pivot.get(lane).l1_norm() < CANCELLED * terms {
            raised.re[lane] = RAISED * terms;
        }
        let own = pivot.get(lane) + raised.get(lane);
        let size = own.norm_sqr().sqrt();
        if size.is_normal() {
            let direction = own * size.recip();
            inverse.set(lane, direction.conj() * size.recip());
            *magnitude *= Extended::from_parts(size, pivot.exponent);
            *phase *= direction;
        } else {
            (*magnitude, *phase) = (Extended::ZERO, *phase * own);
        }
    }
    if raised.re != [0.0; PHASES] {
        arcs[arcs.len() - 1].add(&raised);
    }
    for arc in arcs {
        *arc = arc.times(&inverse);
        arc.normalise();
    }
}
