//! Where each arc stands in the caller's own list.

use std::sync::{Arc, OnceLock};

use crate::digraph::span;
use crate::written::Numbers;
use crate::{ArcId, Digraph, Error, Result};

/// The position of an arc whose weight is always 1, since it joins a chosen vertex to the root.
pub const NO_POSITION: u32 = u32::MAX;

/// A line of the caller's list that names two different ends.
#[derive(Clone, Copy, Debug)]
pub struct Listed {
    /// Its place in that list. An undirected line gives two arcs, with one position.
    pub position: u32,
    /// Its source, which is `None` for the root, and its target.
    pub ends: (Option<usize>, usize),
    /// Whether the digraph has the arc, since its weight is not zero.
    pub is_present: bool,
}

/// The caller's order of a digraph's arcs.
#[derive(Clone, Debug)]
pub struct Positions {
    /// The length of the caller's list, and of any arcs that were added after it.
    pub count: usize,
    /// By arc.
    pub of_arcs: Vec<u32>,
    /// The lines whose weight is zero.
    pub absent: Vec<Listed>,
    /// The ends of each line, if the lines are the edges of an undirected graph.
    pub(crate) edge_ends: Option<Vec<[u32; 2]>>,
    /// Whether there was a list. If not, this is the order of the matrix, row by row.
    is_given: bool,
}

impl Positions {
    /// Parallel arcs are matched in the order of the list. An arc that it lacks comes after it, unless its
    /// target `is_fixed`.
    pub(crate) fn new(
        graph: &Digraph,
        mut count: usize,
        list: impl Iterator<Item = Listed>,
        is_fixed: impl Fn(usize) -> bool,
    ) -> Self {
        let (n, mut absent) = (graph.vertex_count(), Vec::new());
        let mut of_arcs = vec![NO_POSITION; graph.arc_count()];
        for line in list.filter(|line| line.ends.0 != Some(line.ends.1) && !is_fixed(line.ends.1)) {
            let (arcs, source) = (span(graph, line.ends.1), line.ends.0.unwrap_or(n) as u32);
            let [first, end] = [source, source + 1].map(|least| {
                arcs.start + graph.sources[arcs.clone()].partition_point(|&u| u < least)
            });
            let parallel = &mut of_arcs[first..end];
            let next = parallel.partition_point(|&position| position != NO_POSITION);
            match parallel.get_mut(next).filter(|_| line.is_present) {
                Some(position) => *position = line.position,
                None => absent.push(Listed { is_present: false, ..line }),
            }
        }
        for arc in (0..n).filter(|&v| !is_fixed(v)).flat_map(|v| span(graph, v)) {
            if of_arcs[arc] == NO_POSITION {
                (of_arcs[arc], count) = (count as u32, count + 1);
            }
        }
        Self { count, of_arcs, absent, edge_ends: None, is_given: true }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.of_arcs[..]) + size_of_val(self.edge_ends.as_deref().unwrap_or_default())
    }

    /// Row by row. A root arc has the place of its diagonal entry, even where its weight is zero.
    fn by_rows(graph: &Digraph) -> Self {
        let n = graph.vertex_count();
        let lacks_root_arc = |&v: &usize| graph.arcs_into(v).all(|arc| arc.source.is_some());
        let zeros = (0..n).filter(lacks_root_arc).map(|v| ((None, v), false));
        let mut list =
            Vec::from_iter(graph.arcs().map(|arc| ((arc.source, arc.target), true)).chain(zeros));
        list.sort_by_key(|&((source, target), _)| (source.unwrap_or(target), target));
        let listed = |(&(ends, is_present), position)| Listed { position, ends, is_present };
        let found = Self::new(graph, list.len(), list.iter().zip(0..).map(listed), |_| false);
        Self { is_given: false, ..found }
    }
}

/// The caller's order of the arcs.
pub fn positions(graph: &Digraph) -> &Positions {
    graph.positions.get_or_init(|| Arc::new(Positions::by_rows(graph)))
}

/// `graph`, whose arcs are from this `list` of `count` lines. The arcs into a vertex that `is_fixed` have
/// been replaced by one from the root.
pub fn listed_as(
    graph: Digraph,
    count: usize,
    list: impl Iterator<Item = Listed>,
    is_fixed: impl Fn(usize) -> bool,
) -> Digraph {
    let positions = Positions::new(&graph, count, list, is_fixed);
    Digraph { positions: OnceLock::from(Arc::new(positions)), ..graph }
}

/// `new`, which was derived from `old`, with the list that that was given. The vertex `fixed` has lost its arcs.
pub(crate) fn carried(old: &Digraph, new: Digraph, fixed: Option<usize>) -> Digraph {
    let Some(given) = old.positions.get().filter(|own| own.is_given) else { return new };
    let present = old.arcs().zip(&given.of_arcs).map(|(arc, &position)| Listed {
        position,
        ends: (arc.source, arc.target),
        is_present: true,
    });
    let was_fixed = |v: usize| given.of_arcs[span(old, v)] == [NO_POSITION];
    let list = present.chain(given.absent.iter().copied());
    listed_as(new, given.count, list, |v| Some(v) == fixed || was_fixed(v))
}

impl Digraph {
    /// An arc's position in the caller's input, which is not its [index](ArcId::index).
    ///
    /// After [`Self::from_arcs`] or [`Network::from_rates`](crate::Network::from_rates), it is the arc's place in
    /// that list, in which loops and zeros have their places too. The root arcs of a time step follow the
    /// list, and the arc that [`Self::rooted_at`] adds to it has none. Any other digraph counts its arcs as
    /// its matrix has them, row by row, with a root arc, zero or not, for each diagonal entry.
    ///
    /// ```
    /// let graph = arbdet_core::Digraph::from_arcs(2, [(Some(0), 1, 0.0), (None, 1, 5.0), (None, 0, 7.0)])?;
    /// let positions = Vec::from_iter(graph.arcs().map(|arc| (arc.weight, graph.position(arc.id))));
    /// assert_eq!(positions, [(7.0, Some(2)), (5.0, Some(1))]);
    /// # Ok::<(), arbdet_core::Error>(())
    /// ```
    pub fn position(&self, id: ArcId) -> Option<usize> {
        let position = *positions(self).of_arcs.get(id.index())?;
        (position != NO_POSITION).then_some(position as usize)
    }

    /// The number of [positions](Self::position), which is the length of a set of weights.
    pub fn position_count(&self) -> usize {
        positions(self).count
    }

    /// Gives each arc the weight at its [position](Self::position), in place and with its id unchanged.
    /// A digraph has no arc of weight zero, so the same weights must be zero as before; a `Scan` takes any.
    ///
    /// # Errors
    /// If there is not one weight for each position, or one is not finite, or has become or ceased to be
    /// zero. The digraph is then unchanged.
    pub fn set_weights(&mut self, weights: &[f64]) -> Result<()> {
        positions(self);
        let Self { positions, weights: own, diagonal, .. } = self;
        let Positions { count, of_arcs, absent, .. } =
            &**positions.get().expect("they were just found");
        check_count(weights.len(), *count)?;
        let present = of_arcs.iter().filter(|&&at| at != NO_POSITION).map(|&at| (at, true));
        for (at, is_present) in present.chain(absent.iter().map(|line| (line.position, false))) {
            let weight = weights[at as usize];
            if !weight.is_finite() || (weight != 0.0) != is_present {
                let wanted = if is_present { "finite and not zero" } else { "zero, as it was" };
                return Err(Error::Invalid(format!(
                    "weight {at} is {weight}, and must be {wanted}"
                )));
            }
        }
        let mut values = std::mem::take(&mut own.values);
        for (value, &at) in values.iter_mut().zip(of_arcs) {
            *value = weights.get(at as usize).copied().unwrap_or(1.0);
        }
        (*own, *diagonal) = (Numbers::doubles(values), None);
        Ok(())
    }
}

/// Refuses a set of weights whose length is not the number of positions.
///
/// # Errors
/// For that.
pub fn check_count(weights: usize, positions: usize) -> Result<()> {
    match weights == positions {
        true => Ok(()),
        false => Err(Error::Invalid(format!("{weights} weights for {positions} arcs"))),
    }
}
