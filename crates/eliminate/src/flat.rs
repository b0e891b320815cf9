//! Factors as flat lists of doubles, for many solves that need only a small absolute error.
//!
//! Every root arc must weigh at least 1, so that no solution is larger than its right-hand side. Numbers under
//! [`FAINT`] are dropped. With no pivot over [`MOST_PIVOT`], each of those moves a solution by under 1e-40.

use std::ops::Range;

use arbdet_core::Extended;
use arbdet_core::engine::rounding::power_of_two;
use arbdet_order::Front;

use crate::Factors;
use crate::storage::Storage;

const FAINT: f64 = 1e-150;
const MOST_PIVOT: f64 = 1e100;

/// For each pivot, some places with their numbers.
#[derive(Debug, Default)]
struct Lists {
    ends: Vec<usize>,
    places: Vec<u32>,
    values: Vec<f64>,
}

impl Lists {
    fn reserve(&mut self, count: usize) {
        self.places.reserve(count);
        self.values.reserve(count);
    }

    /// The pivots must come in order.
    #[inline]
    fn push(&mut self, pivot: usize, place: usize, value: f64) {
        if value >= FAINT {
            self.close(pivot);
            self.places.push(place as u32);
            self.values.push(value);
        }
    }

    /// Ends the lists before that of `pivot`.
    #[inline]
    fn close(&mut self, pivot: usize) {
        if self.ends.len() <= pivot {
            self.ends.resize(pivot + 1, self.places.len());
        }
    }

    #[inline(always)]
    fn of(&self, pivot: usize) -> (&[u32], &[f64]) {
        let span = self.ends[pivot]..self.ends[pivot + 1];
        (&self.places[span.clone()], &self.values[span])
    }

    /// Adds the list of a pivot, times that pivot's own entry of `x`.
    #[inline(always)]
    fn scatter(&self, pivot: usize, x: &mut [f64]) {
        let ((places, values), factor) = (self.of(pivot), x[pivot]);
        if factor.abs() >= FAINT {
            places.iter().zip(values).for_each(|(&at, value)| x[at as usize] += value * factor);
        }
    }

    #[inline(always)]
    fn dot(&self, pivot: usize, x: &[f64]) -> f64 {
        let (places, values) = self.of(pivot);
        let ((places, last_places), (values, last)) =
            (places.as_chunks::<4>(), values.as_chunks::<4>());
        let mut sums = [0.0; 4];
        for (places, values) in places.iter().zip(values) {
            (0..4).for_each(|k| sums[k] += values[k] * x[places[k] as usize]);
        }
        let rest = last_places.iter().zip(last).map(|(&at, value)| value * x[at as usize]);
        rest.fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, term| sum + term)
    }
}

/// The magnitude of a stored entry times 2^`shift`, or 0 if that is far under [`FAINT`]. Subnormal numbers are slow.
#[inline(always)]
fn in_doubles(stored: &Storage, index: usize, shift: i64) -> f64 {
    let (mantissa, exponent) = stored.get(index).parts();
    match exponent.saturating_add(shift) {
        ..-600 => 0.0,
        exponent => mantissa * power_of_two(exponent.min(600)),
    }
}

/// See [`Factors::flattened`].
#[derive(Debug)]
pub struct FlatFactors {
    places: Vec<u32>,
    components: Vec<Range<usize>>,
    reciprocals: Vec<f64>,
    /// The columns of L, the rows of U, and the arcs into each vertex from earlier components.
    lower: Lists,
    upper: Lists,
    links: Lists,
}

impl Factors {
    /// The same in doubles, for a digraph whose root arcs all weigh at least 1; `None` if its weights are too large.
    pub fn flattened(&self) -> Option<FlatFactors> {
        let (n, mut shift_at) = (self.places.len(), vec![0; self.places.len()]);
        self.places
            .iter()
            .zip(&self.shifts)
            .for_each(|(&at, &shift)| shift_at[at as usize] = shift);
        let unscaled =
            |x: Extended, place: usize| x.times_power_of_two(-shift_at[place]).to_f64_lossy();
        let [mut lower, mut upper, mut links] = [(); 3].map(|()| Lists::default());
        let below = |front: &Front| front.pivots.len() * (front.size() + front.boundary.len()) / 2;
        let (half, mut places) = (self.fronts.iter().map(below).sum(), Vec::new());
        [&mut lower, &mut upper].into_iter().for_each(|lists| lists.reserve(half));
        for (front, (columns, stride, rows)) in self.fronts.iter().zip(&self.of_fronts) {
            let pivots = front.pivots.len();
            places.clear();
            places.extend(front.vertices());
            for (k, pivot) in front.pivots.clone().enumerate() {
                for (at, &other) in places.iter().enumerate().skip(k + 1) {
                    lower.push(pivot, other, in_doubles(columns, k * stride + at, 0));
                    let (stored, index) = match at.checked_sub(pivots) {
                        None => (columns, at * stride + k),
                        Some(j) => (rows, j * pivots + k),
                    };
                    upper.push(pivot, other, in_doubles(stored, index, -shift_at[other]));
                }
            }
        }
        for link in &self.links {
            let target = link.target as usize;
            links.push(target, link.source as usize, unscaled(link.weight, target));
        }
        let pivots = Vec::from_iter((0..n).map(|k| unscaled(self.pivots[k], k)));
        let mut sizes = pivots.iter().chain(&upper.values).chain(&links.values);
        sizes.all(|&size| size <= MOST_PIVOT).then_some(())?;
        [&mut lower, &mut upper, &mut links].into_iter().for_each(|lists| lists.close(n));
        let components = self.fronts.split_inclusive(|front| front.boundary.is_empty());
        Some(FlatFactors {
            places: self.places.to_vec(),
            components: components
                .map(|own| own[0].pivots.start..own[own.len() - 1].pivots.end)
                .collect(),
            reciprocals: pivots.into_iter().map(f64::recip).collect(),
            lower,
            upper,
            links,
        })
    }
}

impl FlatFactors {
    /// Overwrites `b`, of any signs, with the solution of A·x = b. The error is small beside the sum of |b|.
    pub fn solve(&self, b: &mut [f64]) {
        let mut x = vec![0.0; b.len()];
        self.places.iter().zip(&*b).for_each(|(&place, &value)| x[place as usize] = value);
        for component in self.components.iter().rev() {
            component.clone().for_each(|k| self.lower.scatter(k, &mut x));
            for k in component.clone().rev() {
                let value = (x[k] + self.upper.dot(k, &x)) * self.reciprocals[k];
                x[k] = if value.abs() >= FAINT { value } else { 0.0 };
                self.links.scatter(k, &mut x);
            }
        }
        b.iter_mut().zip(&self.places).for_each(|(b, &place)| *b = x[place as usize]);
    }
}

#[test]
fn flat_factors_solve_as_the_factors_do() {
    use arbdet_core::{Control, Digraph};

    let mut flattened = 0;
    for seed in 0..400 {
        let mut random = arbdet_oracle::Random::new(seed);
        let (n, decades) = (1 + random.below(40), [1.0, 30.0, 250.0][seed as usize % 3]);
        let top = [1e-3, 1e20, 1e90, 1e150][seed as usize % 4];
        let count = random.below(4 * n);
        let arc = |_| {
            (Some(random.below(n)), random.below(n), top * 10_f64.powf(-decades * random.unit()))
        };
        let arcs = Vec::from_iter((0..count).map(arc).filter(|&(u, v, _)| u != Some(v)));
        let graph =
            Digraph::from_arcs(n, arcs.into_iter().chain((0..n).map(|v| (None, v, 1.0)))).unwrap();
        let plan = arbdet_order::Plan::new(&graph, &Control::new()).unwrap();
        let factors = crate::factor(&plan, &graph, &Control::new()).unwrap();
        let Some(flat) = factors.flattened() else {
            assert!(top > MOST_PIVOT);
            continue;
        };
        let mut side = Vec::from_iter((0..n).map(|_| random.unit()));
        let mut truth = Vec::from_iter(side.iter().map(|&x| Extended::new(x)));
        factors.solve(&mut truth);
        flat.solve(&mut side);
        let error: f64 = side.iter().zip(truth).map(|(x, y)| (x - y.to_f64_lossy()).abs()).sum();
        assert!(error < 1e-14 * n as f64, "seed {seed}: {error:e}");
        flattened += 1;
    }
    assert!((300..400).contains(&flattened));
}
