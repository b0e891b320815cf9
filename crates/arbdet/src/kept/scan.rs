//! A digraph's pattern, analysed once for many sets of weights.

use arbdet_core::engine::arcs::{Listed, NO_POSITION, positions, sources, span};
use arbdet_core::engine::matrix::labelled_as;
use arbdet_core::{Control, Digraph, Error, Result};
use arbdet_eliminate::Repeated;
use arbdet_order::Plan;

use super::evaluator::{Evaluating, Evaluation, Evaluator};

/// The whole determinant of one digraph at many sets of weights, with its order of elimination found once.
///
/// Any weight may be zero, and one that was zero need not stay so. With weights of one sign each value has a
/// proof. A set with both is an ordinary [determinant](crate::det), which is analysed anew.
///
/// ```
/// use arbdet::{Control, Digraph, Evaluating, Scan};
///
/// let graph = Digraph::from_arcs(2, [(None, 0, 1.0), (Some(0), 1, 1.0), (None, 1, 0.0)])?;
/// let scan = Scan::new(&graph, &Control::new())?;
/// let whole = scan.evaluator(&Evaluating::new())?.evaluate(&[2.0, 3.0, 4.0])?;
/// assert_eq!(whole.value.to_f64(), Some(14.0));
/// # Ok::<(), arbdet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scan {
    /// Every arc that has a position, zero or not, and those that join a vertex to the root. All weigh 1.
    pub(super) pattern: Digraph,
    /// The position of each.
    pub(super) positions: Vec<u32>,
    pub(super) count: usize,
    pub(super) single_root: bool,
    pub(super) plan: Plan,
    pub(super) repeated: Option<Repeated>,
}

impl Scan {
    /// Analyses the pattern of `graph`.
    ///
    /// # Errors
    /// If `control` cancels, or its memory budget is too small.
    pub fn new(graph: &Digraph, control: &Control) -> Result<Self> {
        Ok(Self::with_places(graph, false, control)?.0)
    }

    /// Also gives the pattern's index for each of the digraph's arcs.
    pub(super) fn with_places(
        graph: &Digraph,
        single_root: bool,
        control: &Control,
    ) -> Result<(Self, Vec<u32>)> {
        const BYTES_FOR_AN_ARC: f64 = 120.0;
        let given = positions(graph);
        control.reserving(
            "a scan",
            BYTES_FOR_AN_ARC * (graph.arc_count() + given.absent.len()) as f64,
        )?;
        let present = graph.arcs().zip(&given.of_arcs).map(|(arc, &position)| Listed {
            position,
            ends: (arc.source, arc.target),
            is_present: true,
        });
        let lines = Vec::from_iter(present.chain(given.absent.iter().copied()));
        let mut scan =
            Self::of_lines(graph.vertex_count(), &lines, (given.count, single_root), control)?;
        scan.pattern = labelled_as(graph, scan.pattern);
        let mut places = vec![0; lines.len()];
        positions(&scan.pattern)
            .of_arcs
            .iter()
            .zip(0..)
            .for_each(|(&line, arc)| places[line as usize] = arc);
        places.truncate(graph.arc_count());
        Ok((scan, places))
    }

    pub(super) fn of_lines(
        n: usize,
        lines: &[Listed],
        (count, single_root): (usize, bool),
        control: &Control,
    ) -> Result<Self> {
        let pattern =
            Digraph::from_arcs(n, lines.iter().map(|line| (line.ends.0, line.ends.1, 1.0)))?;
        let positions =
            positions(&pattern).of_arcs.iter().map(|&at| lines[at as usize].position).collect();
        let plan = Plan::new(&pattern, control)?;
        let repeated = Repeated::new(&plan, &pattern);
        Ok(Self { pattern, positions, count, single_root, plan, repeated })
    }

    /// The length of a set of weights.
    pub fn position_count(&self) -> usize {
        self.count
    }

    /// The source and the target of the arc at each position. `None` for a line that is no arc, such as a loop.
    pub fn ends(&self) -> Vec<Option<(Option<usize>, usize)>> {
        let mut ends = vec![None; self.count];
        for (arc, &position) in
            self.pattern.arcs().zip(&self.positions).filter(|own| *own.1 != NO_POSITION)
        {
            ends[position as usize].get_or_insert((arc.source, arc.target));
        }
        ends
    }

    /// The set of weights of another digraph on the same vertices, such as that of another matrix. Parallel arcs
    /// are matched in order, and a position that it has no arc for gets 0.
    ///
    /// # Errors
    /// If it has another size, or an arc that has no place here.
    pub fn weights_of(&self, other: &Digraph) -> Result<Vec<f64>> {
        self.numbers_of(other, |arc| arc.weight, 0.0)
    }

    /// The same for a digraph with a score at each [index](crate::ArcId::index). No arc is −∞.
    ///
    /// # Errors
    /// As [`Self::weights_of`], or if there is not one score for each arc.
    pub fn scores_of(&self, other: &Digraph, scores: &[f64]) -> Result<Vec<f64>> {
        crate::Ensemble::new(other).scores(scores)?;
        self.numbers_of(other, |arc| scores[arc.id.index()], f64::NEG_INFINITY)
    }

    fn numbers_of(
        &self,
        other: &Digraph,
        number: impl Fn(crate::Arc) -> f64,
        nothing: f64,
    ) -> Result<Vec<f64>> {
        let (n, size) = (self.pattern.vertex_count(), other.vertex_count());
        if size != n {
            return Err(Error::Invalid(format!("the digraph has {size} vertices, and not {n}")));
        }
        // The two arcs of an undirected line must agree, so each position remembers what it was given.
        let mut numbers = vec![None; self.count];
        let differs = |target: usize| {
            Error::Invalid(format!(
                "the arcs into {} are not among those that were analysed",
                other.label(target)
            ))
        };
        for v in 0..n {
            let mut theirs = other.arcs_into(v).peekable();
            let mut places = Vec::from_iter(span(&self.pattern, v));
            places.sort_by_key(|&arc| (sources(&self.pattern)[arc], self.positions[arc]));
            for arc in places {
                let is_same = |own: &crate::Arc| {
                    own.source.unwrap_or(n) == sources(&self.pattern)[arc] as usize
                };
                let found = theirs.next_if(is_same);
                let agrees = match numbers.get_mut(self.positions[arc] as usize) {
                    Some(known) => {
                        *known.get_or_insert(found.map_or(nothing, &number))
                            == found.map_or(nothing, &number)
                    }
                    None => found.is_some_and(|own| own.weight == 1.0),
                };
                agrees.then_some(()).ok_or_else(|| differs(v))?;
            }
            theirs.next().is_none().then_some(()).ok_or_else(|| differs(v))?;
        }
        Ok(numbers.into_iter().map(|own| own.unwrap_or(nothing)).collect())
    }

    /// Scratch space for a loop over sets of weights.
    ///
    /// # Errors
    /// If it is over the memory budget.
    pub fn evaluator(&self, how: &Evaluating) -> Result<Evaluator<'_>> {
        Evaluator::new(self, None, how)
    }

    /// The determinant at each of some sets of weights, which lie one after another, on all threads.
    ///
    /// # Errors
    /// As [`Evaluator::evaluate`], or if the control stops it.
    pub fn evaluate_batch(&self, weights: &[f64], how: &Evaluating) -> Result<Vec<Evaluation>> {
        super::batch::evaluate(self, None, weights, None, how)
    }

    /// The digraph with one set of weights, or for `logarithms` with weights of 1 and their scores. Each arc's
    /// position is its index in the pattern.
    pub(super) fn digraph_at(
        &self,
        set: &[f64],
        logarithms: bool,
    ) -> Result<(Digraph, Option<Vec<f64>>)> {
        let number = |arc: usize| {
            set.get(self.positions[arc] as usize).copied().unwrap_or(f64::from(!logarithms))
        };
        let weight =
            |arc| if logarithms { f64::from(number(arc) > f64::NEG_INFINITY) } else { number(arc) };
        let arcs = self.pattern.arcs().map(|arc| (arc.source, arc.target, weight(arc.id.index())));
        let graph =
            labelled_as(&self.pattern, Digraph::from_arcs(self.pattern.vertex_count(), arcs)?);
        let scores = logarithms
            .then(|| positions(&graph).of_arcs.iter().map(|&arc| number(arc as usize)).collect());
        Ok((graph, scores))
    }
}
