//! One small elimination at many sets of weights, with no allocation and no search.
//!
//! Every front has its own part of one array, so each arc and each entry of a remainder has a fixed place.
//! The operations are those of any other elimination by the plan, and lemma 4 bounds their rounding.

use std::ops::{Add, Range};

use arbdet_core::engine::arcs::weights;
use arbdet_core::engine::rounding::multiply_add;
use arbdet_core::{Digraph, Extended};
use arbdet_order::{Grouped, Plan};

use crate::assembly::{Assembly, height};
use crate::escape::{LANES, Lanes, lane_reduce};

/// Beyond this many entries or multiplications, the matrix product is faster and allocating costs nothing.
const MOST_ENTRIES: usize = 1 << 18;
const MOST_WORK: f64 = 3e6;

#[derive(Clone, Debug)]
struct Step {
    /// Its entries: a column of `size` + 1 rows for each vertex.
    entries: Range<usize>,
    size: usize,
    pivots: usize,
    /// The place that each entry of its children's remainders is added to, and its own.
    gathered: Vec<(u32, u32)>,
}

/// The places of an elimination.
#[derive(Clone, Debug)]
pub struct Repeated {
    steps: Vec<Step>,
    of_arcs: Vec<u32>,
}

impl Repeated {
    /// `None` if the elimination is too large to gain by it.
    pub fn new(plan: &Plan, graph: &Digraph) -> Option<Self> {
        let fronts = &plan.fronts;
        let entries: usize = fronts.iter().map(|front| front.size() * (front.size() + 1)).sum();
        if entries > MOST_ENTRIES || plan.work() > MOST_WORK {
            return None;
        }
        let mut assembly = Assembly::new(plan, graph, weights(graph));
        let front_of = assembly.front_of.clone();
        let link = |index: usize| {
            Some((front_of[*fronts[index].boundary.first()? as usize] as usize, index))
        };
        let children = Grouped::new(fronts.len(), (0..fronts.len()).filter_map(link));
        let (mut steps, mut of_arcs) = (Vec::<Step>::new(), vec![0; graph.arc_count()]);
        for (index, front) in fronts.iter().enumerate() {
            let (start, size) = (steps.last().map_or(0, |step| step.entries.end), front.size());
            assembly.enter(front);
            assembly.own_arcs(index, |at, arc, _| {
                of_arcs[arc] =
                    (start + at / height(front) * (size + 1) + at % height(front)) as u32;
            });
            let mut gathered = Vec::new();
            for &child in children.of(index) {
                let (Step { entries, size: own, pivots, .. }, boundary) =
                    (&steps[child], &fronts[child].boundary);
                assembly.extend(boundary, size + 1, |to, from| {
                    let (row, column) = (from % (boundary.len() + 1), from / (boundary.len() + 1));
                    let from = entries.start + (pivots + column) * (own + 1) + pivots + row;
                    gathered.push(((start + to) as u32, from as u32));
                });
            }
            steps.push(Step {
                entries: start..start + size * (size + 1),
                size,
                pivots: front.pivots.len(),
                gathered,
            });
        }
        Some(Self { steps, of_arcs })
    }

    /// The length of the scratch space that it needs.
    pub fn entries(&self) -> usize {
        self.steps.last().map_or(0, |step| step.entries.end)
    }

    /// Assembles each front in turn, and gives it to `reduce`.
    #[inline(always)]
    fn each_front<T: Copy + Default>(
        &self,
        weights: impl Iterator<Item = T>,
        scratch: &mut [T],
        add: impl Fn(T, T) -> T,
        mut reduce: impl FnMut(&mut [T], &Step),
    ) {
        scratch.fill(T::default());
        for (weight, &at) in weights.zip(&self.of_arcs) {
            scratch[at as usize] = add(scratch[at as usize], weight);
        }
        for step in &self.steps {
            for &(to, from) in &step.gathered {
                scratch[to as usize] = add(scratch[to as usize], scratch[from as usize]);
            }
            reduce(&mut scratch[step.entries.clone()], step);
        }
    }

    /// The total |weight| for eight sets of weights of at most 1, where no product left a double's range.
    pub fn on_lanes(&self, weights: &[Lanes], scratch: &mut [Lanes]) -> [Option<Extended>; LANES] {
        let mut totals = [Some(Extended::ONE); LANES];
        let add = |a: Lanes, b: Lanes| std::array::from_fn(|lane| a[lane] + b[lane]);
        self.each_front(
            weights.iter().map(|own| own.map(f64::abs)),
            scratch,
            add,
            |front, step| {
                let is_safe = lane_reduce(front, step.size, step.pivots);
                for (lane, total) in totals.iter_mut().enumerate() {
                    let pivots = front.iter().step_by(step.size + 2).take(step.pivots);
                    *total = total
                        .filter(|_| is_safe[lane])
                        .map(|total| pivots.fold(total, |total, own| total * own[lane]));
                }
            },
        );
        totals
    }

    /// The total |weight| for one set of any weights.
    pub fn wide(&self, weights: &[Extended], scratch: &mut [Extended]) -> Extended {
        let mut total = Extended::ONE;
        self.each_front(weights.iter().map(|own| own.abs()), scratch, Add::add, |front, step| {
            for k in 0..step.pivots {
                let (column, later) = front[k * (step.size + 1)..].split_at_mut(step.size + 1);
                let shares = &mut column[k + 1..];
                let pivot = shares.iter().fold(Extended::ZERO, |sum, &own| sum + own);
                total *= pivot;
                shares.iter_mut().filter(|own| !own.is_zero()).for_each(|own| *own = *own / pivot);
                for column in later.chunks_exact_mut(step.size + 1) {
                    let onward = column[k];
                    for (entry, &share) in column[k + 1..].iter_mut().zip(&*shares) {
                        *entry = multiply_add(share, onward, *entry);
                    }
                }
            }
        });
        total
    }
}
