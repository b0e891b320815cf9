//! Eliminating all but a few vertices, so that many questions about those few are quick.
//!
//! Walk backwards from a vertex, taking each in-arc in proportion to its weight. What remains of the
//! digraph is that walk, seen only while it is at a kept vertex or the root.

use arbdet_core::engine::arcs::{sources, span};
use arbdet_core::{Control, Digraph, Extended, Result};

use crate::assembly::height;
use crate::frontal::{Keep, eliminate};
use crate::solve::Factors;
use crate::wide;
use arbdet_order::Plan;
use arbdet_order::{Front, fill_reducing_order};

/// The most vertices that can be kept: one bit of a mask for each.
pub const MOST_KEPT: usize = u128::BITS as usize;

/// An order of elimination, from which any few vertices can be held back.
#[derive(Clone, Debug)]
pub struct Reducer {
    places: Vec<u32>,
    vertex_at: Vec<u32>,
    fronts: Vec<Front>,
}

/// A digraph with all but some vertices eliminated.
#[derive(Debug)]
pub struct Reduction {
    factors: Factors,
    front_of: Vec<u32>,
    kept: usize,
    /// The value at each place, and then at the root.
    values: Vec<Extended>,
    /// For each front, the last call of [`Self::extend`] that needed it.
    needed_in: Vec<u64>,
    calls: u64,
    work: f64,
}

impl Reducer {
    /// Orders the vertices of `graph`.
    ///
    /// # Errors
    /// As [`Plan::new`].
    pub fn new(graph: &Digraph, control: &Control) -> Result<Self> {
        let n = graph.vertex_count();
        let (places, fronts) = match graph.arc_count() >= n * n / 8 {
            true => ((0..n as u32).collect(), vec![Front { pivots: 0..n, boundary: Vec::new() }]),
            false => fill_reducing_order(graph, None, control)?,
        };
        let mut vertex_at = vec![0; n];
        places.iter().zip(0..).for_each(|(&place, v)| vertex_at[place as usize] = v);
        Ok(Self { places, vertex_at, fronts })
    }

    /// The vertices in the order of elimination, which keeps neighbours together.
    pub fn order(&self) -> &[u32] {
        &self.vertex_at
    }

    /// About the operations of one reduction.
    pub fn work(&self) -> f64 {
        self.fronts.iter().map(Front::work).sum()
    }

    /// The same plan, but with the `kept` vertices last, in a front of their own.
    fn holding_back(&self, graph: &Digraph, kept: &[usize]) -> Plan {
        let n = self.places.len();
        let first_kept = (n - kept.len()) as u32;
        let mut places = vec![u32::MAX; n];
        kept.iter().zip(first_kept..).for_each(|(&v, place)| places[v] = place);
        let mut fronts: Vec<Front> = Vec::with_capacity(self.fronts.len() + 1);
        let mut front_of = Vec::with_capacity(n);
        for front in &self.fronts {
            let start = front_of.len();
            for &v in &self.vertex_at[front.pivots.clone()] {
                if places[v as usize] == u32::MAX {
                    places[v as usize] = front_of.len() as u32;
                    front_of.push(fronts.len());
                }
            }
            if front_of.len() > start {
                fronts.push(Front {
                    pivots: start..front_of.len(),
                    boundary: front.boundary.clone(),
                });
            }
        }
        // A front touches the kept vertices that its pivots are joined to, and those of its children.
        let mut touched = vec![0_u128; fronts.len()];
        for (v, &place) in places.iter().enumerate() {
            for &other in
                sources(graph)[span(graph, v)].iter().filter_map(|&u| places.get(u as usize))
            {
                if place.min(other) < first_kept && place.max(other) >= first_kept {
                    touched[front_of[place.min(other) as usize]] |=
                        1 << (place.max(other) - first_kept);
                }
            }
        }
        for (index, Front { boundary, .. }) in fronts.iter_mut().enumerate() {
            boundary.retain_mut(|place| {
                *place = places[self.vertex_at[*place as usize] as usize];
                *place < first_kept
            });
            let mut mask = touched[index];
            if let Some(&next) = boundary.first() {
                touched[front_of[next as usize]] |= mask;
            }
            while mask != 0 {
                boundary.push(first_kept + mask.trailing_zeros());
                mask &= mask - 1;
            }
        }
        fronts.push(Front { pivots: first_kept as usize..n, boundary: Vec::new() });
        Plan { places: places.into(), fronts: fronts.into(), components: None }
    }

    /// Eliminates all but the `kept` vertices, which are distinct and at most [`MOST_KEPT`]. `graph`
    /// is the one that was ordered. Every walk must be able to reach a kept vertex or the root.
    ///
    /// # Errors
    /// If `control` cancels, or its memory budget is too small.
    pub fn reduce(
        &self,
        graph: &Digraph,
        weights: &[Extended],
        kept: &[usize],
        control: &Control,
    ) -> Result<Reduction> {
        assert!(kept.len() <= MOST_KEPT, "too many vertices are kept");
        let plan = self.holding_back(graph, kept);
        let factors = eliminate(&plan, graph, weights, Keep::LastFrontWhole, control)?;
        let mut front_of = Vec::new();
        plan.fronts
            .iter()
            .zip(0..)
            .for_each(|(front, index)| front_of.resize(front.pivots.end, index));
        Ok(Reduction {
            factors,
            front_of,
            kept: kept.len(),
            values: vec![Extended::ZERO; self.places.len() + 1],
            needed_in: vec![0; plan.fronts.len()],
            calls: 0,
            work: 0.0,
        })
    }
}

impl Reduction {
    /// The place of a vertex in the list of those that were kept, if it is one.
    #[inline]
    pub fn kept_place(&self, vertex: usize) -> Option<usize> {
        (self.factors.places[vertex] as usize).checked_sub(self.front_of.len() - self.kept)
    }

    /// The weights that remain: for each kept vertex, those of the arcs into it from each of them
    /// and from the root. Each column has a scale of its own.
    pub fn remaining(&self) -> Vec<Extended> {
        let (entries, stride, _) = &self.factors.of_fronts[self.factors.of_fronts.len() - 1];
        let entry = |i, j| if i == j { Extended::ZERO } else { entries.get(j * stride + i) };
        (0..self.kept).flat_map(|j| (0..=self.kept).map(move |i| entry(i, j))).collect()
    }

    /// Given a value at each kept vertex and then the root, finds for each `wanted` vertex the mean
    /// value at the first of those that its walk meets. Only the fronts on the way are visited.
    pub fn extend(&mut self, given: &[Extended], wanted: impl Iterator<Item = usize>) {
        let Factors { places, fronts, of_fronts, .. } = &self.factors;
        let n = places.len();
        self.values[n - self.kept..].copy_from_slice(given);
        self.calls += 1;
        self.needed_in[fronts.len() - 1] = self.calls;
        let mut needed = Vec::new();
        for mut place in wanted.map(|v| places.get(v)) {
            while let Some(index) = place.map(|&place| self.front_of[place as usize] as usize) {
                if std::mem::replace(&mut self.needed_in[index], self.calls) == self.calls {
                    break;
                }
                needed.push(index);
                place = fronts[index].boundary.first();
            }
        }
        needed.sort_unstable();
        let mut local = Vec::new();
        for &index in needed.iter().rev() {
            let (front, columns) = (&fronts[index], &of_fronts[index].0);
            local.clear();
            local.extend(front.vertices().chain([n]).map(|place| self.values[place]));
            for k in (0..front.pivots.len()).rev() {
                local[k] = columns.dot(k * height(front) + k + 1, &local[k + 1..]);
            }
            self.values[front.pivots.clone()].copy_from_slice(&local[..front.pivots.len()]);
            self.work += (front.pivots.len() * front.size()) as f64;
        }
    }

    /// The value that the last [`Self::extend`] found for a wanted vertex, or was given. The root is
    /// the number of vertices.
    #[inline]
    pub fn value(&self, vertex: usize) -> Extended {
        self.values[self.factors.places.get(vertex).map_or(vertex, |&place| place as usize)]
    }

    /// The operations of [`Self::extend`] since this was last asked.
    pub fn take_work(&mut self) -> f64 {
        std::mem::take(&mut self.work)
    }
}

/// For each column of a dense front, the probability that the walk from it ends in the first of the
/// two rows that follow the vertices' own, and not in the second.
///
/// # Errors
/// If `control` cancels.
pub fn first_of_two_ends(
    front: &mut [Extended],
    size: usize,
    control: &Control,
) -> Result<Vec<Extended>> {
    wide::eliminate(front, (size + 2, size + 2), size, (control, 0, size))?;
    let mut chances = vec![Extended::ZERO; size + 1];
    chances[size] = Extended::ONE;
    for k in (0..size).rev() {
        let multipliers = front[k * (size + 2) + k + 1..].iter().copied();
        chances[k] = wide::dot(multipliers, &chances[k + 1..]);
    }
    chances.pop();
    Ok(chances)
}
