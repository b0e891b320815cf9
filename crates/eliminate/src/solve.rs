//! Solving with subtraction-free factors.

use std::ops::Range;
use std::sync::Arc;

use arbdet_core::Extended;
use arbdet_core::engine::rounding::extend;
use arbdet_core::engine::vector::vectorized;
use pulp::Arch;

use crate::shadowed::Shadowed;
use crate::storage::Storage;
use crate::wide::add_multiple;
use arbdet_order::Front;
use arbdet_order::Plan;

/// The factors of a matrix with non-negative arc weights, from [`factor`](crate::factor).
///
/// Solves add only non-negative numbers, in extended range, so each component of a solution has a
/// small relative error however tiny it is.
#[derive(Clone, Debug)]
pub struct Factors {
    pub(crate) places: Arc<[u32]>,
    pub(crate) fronts: Arc<[Front]>,
    pub(crate) pivots: Vec<Extended>,
    /// The power of two by which each vertex's column was scaled.
    pub(crate) shifts: Vec<i64>,
    /// For each front: its pivot columns, the stride of those, and the rest of its pivot rows.
    pub(crate) of_fronts: Vec<(Storage, usize, Storage)>,
    pub(crate) links: Vec<CrossArc>,
}

/// An arc between two strongly connected components, which the factors leave out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CrossArc {
    pub(crate) source: u32,
    pub(crate) target: u32,
    /// Scaled as its target's column is.
    pub(crate) weight: Extended,
}

impl Factors {
    pub(crate) fn new(plan: &Plan) -> Self {
        let pivots = Vec::with_capacity(plan.places.len());
        Self {
            places: plan.places.clone(),
            fronts: plan.fronts.clone(),
            pivots,
            shifts: Vec::new(),
            of_fronts: Vec::new(),
            links: Vec::new(),
        }
    }

    /// The determinant.
    pub fn det(&self) -> Extended {
        let scaled: Extended = self.pivots.iter().copied().product();
        scaled.times_power_of_two(-self.shifts.iter().sum::<i64>())
    }

    /// Each vertex's place in the order of elimination.
    #[doc(hidden)]
    pub fn places(&self) -> &[u32] {
        &self.places
    }

    /// Gives `visit` each `(i, j, x)` of the factors off the diagonal, by place, with the root at n.
    /// For i > j, x is the share of the arc i → j in pivot j; for i < j, it is the weight that the
    /// arc i → j had when i was eliminated. Entries come in the order of the lesser of i and j.
    #[doc(hidden)]
    pub fn for_each_entry(&self, mut visit: impl FnMut(usize, usize, Extended)) {
        let n = self.places.len();
        let mut shift_at = vec![0; n];
        self.places
            .iter()
            .zip(&self.shifts)
            .for_each(|(&at, &shift)| shift_at[at as usize] = shift);
        let mut visit = |i, j, x: Extended| (!x.is_zero()).then(|| visit(i, j, x));
        for (front, (columns, stride, rows)) in self.fronts.iter().zip(&self.of_fronts) {
            let pivots = front.pivots.len();
            for (k, pivot) in front.pivots.clone().enumerate() {
                for (at, other) in front.vertices().enumerate().skip(k + 1) {
                    visit(other, pivot, columns.get(k * stride + at));
                    let weight = match at.checked_sub(pivots) {
                        None => columns.get(at * stride + k),
                        Some(j) => rows.get(j * pivots + k),
                    };
                    visit(pivot, other, weight.times_power_of_two(-shift_at[other]));
                }
                visit(n, pivot, columns.get(k * stride + front.size()));
            }
        }
    }

    /// Overwrites a non-negative `b` with the solution of A·x = b.
    /// The matrix must not be singular.
    ///
    /// # Panics
    /// If `b` does not have one entry for each vertex.
    pub fn solve(&self, b: &mut [Extended]) {
        self.solve_with(b, true);
    }

    /// Overwrites a non-negative `b` with the solution of Aᵀ·x = b.
    /// The matrix must not be singular.
    ///
    /// # Panics
    /// If `b` does not have one entry for each vertex, or the matrix is singular.
    pub fn solve_transposed(&self, b: &mut [Extended]) {
        assert_eq!(b.len(), self.places.len(), "one entry for each vertex");
        let mut x = vec![Extended::ZERO; b.len()];
        for (v, &place) in self.places.iter().enumerate() {
            x[place as usize] = b[v].times_power_of_two(self.shifts[v]);
        }
        let (mut links, mut local, mut first) =
            (self.links.iter().peekable(), Shadowed::default(), 0);
        for component in self.fronts.split_inclusive(|front| front.boundary.is_empty()) {
            let end = component[component.len() - 1].pivots.end;
            while let Some(link) = links.next_if(|link| (link.target as usize) < end) {
                let inflow = link.weight * x[link.source as usize];
                x[link.target as usize] += inflow;
            }
            vectorized(
                Arch::new(),
                #[inline(always)]
                || self.substitute_transposed(first..first + component.len(), &mut x, &mut local),
            );
            first += component.len();
        }
        b.iter_mut().zip(&*self.places).for_each(|(b, &place)| *b = x[place as usize]);
    }

    #[inline(always)]
    fn substitute_transposed(
        &self,
        fronts: Range<usize>,
        x: &mut [Extended],
        local: &mut Shadowed,
    ) {
        let fronts = || self.fronts[fronts.clone()].iter().zip(&self.of_fronts[fronts.clone()]);
        for (front, (columns, stride, rows)) in fronts() {
            let (own, later) = x[front.pivots.start..].split_at_mut(front.pivots.len());
            if own.iter().all(|x| x.is_zero()) {
                continue;
            }
            local.clear();
            for (k, &pivot) in self.pivots[front.pivots.clone()].iter().enumerate() {
                own[k] = (own[k] + local.dot(columns, k * stride, 0..k)) / pivot;
                local.push(own[k]);
            }
            for (j, &place) in front.boundary.iter().enumerate() {
                later[place as usize - front.pivots.end] +=
                    local.dot(rows, j * own.len(), 0..own.len());
            }
        }
        for (front, (columns, stride, _)) in fronts().rev() {
            local.clear();
            front.vertices().for_each(|place| local.push(x[place]));
            for (k, place) in front.pivots.clone().enumerate().rev() {
                x[place] += local.dot(columns, k * stride + k + 1, k + 1..front.size());
                local.set(k, x[place]);
            }
        }
    }

    pub(crate) fn null_vector(&self) -> Vec<Extended> {
        let mut x = vec![Extended::ZERO; self.places.len()];
        self.solve_with(&mut x, false);
        x
    }

    /// Where a pivot is zero, its unknown is set to a positive number.
    pub(crate) fn solve_with(&self, b: &mut [Extended], forward: bool) {
        let places = &self.places;
        assert_eq!(b.len(), places.len(), "one entry for each vertex");
        let mut x = vec![Extended::ZERO; b.len()];
        places.iter().zip(&*b).for_each(|(&place, &value)| x[place as usize] = value);
        vectorized(
            Arch::new(),
            #[inline(always)]
            || self.substitute(&mut x, forward),
        );
        for (v, &place) in places.iter().enumerate() {
            b[v] = x[place as usize].times_power_of_two(self.shifts[v]);
        }
    }

    /// Solves for one component after another, from the last, and passes each one's solution on to
    /// the right-hand sides of those before it.
    #[inline(always)]
    fn substitute(&self, x: &mut [Extended], forward: bool) {
        let mut local = Vec::new();
        let mut links = self.links.iter().rev().peekable();
        let mut end = self.fronts.len();
        for component in self.fronts.split_inclusive(|front| front.boundary.is_empty()).rev() {
            self.substitute_within(end - component.len()..end, x, forward, &mut local);
            end -= component.len();
            let first = component[0].pivots.start;
            while let Some(link) = links.next_if(|link| link.target as usize >= first) {
                x[link.source as usize] += link.weight * x[link.target as usize];
            }
        }
    }

    #[inline(always)]
    fn substitute_within(
        &self,
        fronts: Range<usize>,
        x: &mut [Extended],
        forward: bool,
        local: &mut Vec<Extended>,
    ) {
        let fronts = || self.fronts[fronts.clone()].iter().zip(&self.of_fronts[fronts.clone()]);
        for (front, (columns, stride, _)) in fronts().filter(|_| forward) {
            local.clear();
            local.extend(front.vertices().map(|place| x[place]));
            for k in 0..front.pivots.len() {
                let factor = local[k];
                add_column(&mut local[k + 1..], columns, k * stride + k + 1, factor);
            }
            front.vertices().zip(&*local).for_each(|(place, &value)| x[place] = value);
        }
        for (front, (columns, stride, rows)) in fronts().rev() {
            let (own, later) = x[front.pivots.start..].split_at_mut(front.pivots.len());
            for (j, &place) in front.boundary.iter().enumerate() {
                add_column(own, rows, j * own.len(), later[place as usize - front.pivots.end]);
            }
            for (k, &pivot) in self.pivots[front.pivots.clone()].iter().enumerate().rev() {
                let value = if pivot.is_zero() { Extended::ONE } else { own[k] / pivot };
                own[k] = value;
                add_column(&mut own[..k], columns, k * stride, value);
            }
        }
    }
}

/// Adds `factor` times the magnitudes of a front's entries from `first` on.
#[inline(always)]
fn add_column(sums: &mut [Extended], stored: &Storage, first: usize, factor: Extended) {
    match stored {
        Storage::Doubles(entries) => {
            add_multiple(sums, entries[first..].iter().map(|x| extend(x.abs())), factor)
        }
        Storage::Wide(entries) => add_multiple(sums, entries[first..].iter().copied(), factor),
    }
}
