//! The heaviest arborescences, with their shares.

use std::ops::ControlFlow;

use arbdet_core::{Arborescence, Digraph, Error, Extended, Result};
use arbdet_explain::Weights;
use arbdet_kbest::RankOptions;
use arbdet_kbest::engine::LEAST_BYTES_EACH;

use super::ordered;
use crate::accuracy::needs::Needs;
use crate::accuracy::spectrum::Effort;
use crate::choose::analysis::Analysis;
use crate::dominant::heaviest::Heaviest;
use crate::dominant::proof::Proof;
use crate::{Determinant, Method, Options, Status, Warning};

/// One of the heaviest arborescences.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranked {
    /// Its place, from 1.
    pub rank: u64,
    /// Its |weight| over that of all arborescences; `None` with [`Warning::NoShares`], or if
    /// [not asked for](Options::shares).
    pub share: Option<Extended>,
    /// Its signed weight and its arcs.
    pub arborescence: Arborescence,
}

/// A [`Ranked`] whose arborescence is borrowed, which spares a copy of its n arcs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RankedRef<'a> {
    /// Its place, from 1.
    pub rank: u64,
    /// Its |weight| over that of all arborescences; `None` with [`Warning::NoShares`], or if
    /// [not asked for](Options::shares).
    pub share: Option<Extended>,
    /// Its signed weight and its arcs.
    pub arborescence: &'a Arborescence,
    /// The vertices, in no order, whose arcs are not those of the first in the listing.
    pub changed: &'a [usize],
}

impl From<RankedRef<'_>> for Ranked {
    fn from(RankedRef { rank, share, arborescence, .. }: RankedRef<'_>) -> Self {
        Self { rank, share, arborescence: arborescence.clone() }
    }
}

/// The `k` heaviest arborescences in order, or all if there are fewer.
///
/// It takes one elimination for the shares, and then what a [`Ranking`](crate::Ranking) does.
/// Weights that agree to about 15 digits may come in either order.
///
/// ```
/// let graph = arbdet::Digraph::from_arcs(1, [(None, 0, 1.0), (None, 0, 3.0)])?;
/// assert_eq!(arbdet::top(&graph, 1)?[0].share.and_then(|share| share.to_f64()), Some(0.75));
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// If `k` is 0, or ranking them takes more than the default memory budget.
pub fn top(graph: &Digraph, k: u64) -> Result<Vec<Ranked>> {
    let (mut found, options) = (Vec::new(), Options::new().count(k));
    let sum = top_each(graph, &options, |ranked| {
        found.push(ranked);
        ControlFlow::Continue(())
    })?;
    let budget = options.control.memory_budget();
    match sum.status {
        Status::OutOfMemory => Err(Error::OverMemoryBudget {
            task: "ranking",
            needed: budget / found.len() as u64 * k.min(1 << 40),
            budget,
        }),
        _ => Ok(found),
    }
}

/// Gives `sink` the heaviest arborescences in order, up to the count or the tolerance of `options`,
/// and returns their sum. It keeps none of them, so it needs no more memory than ranking does.
///
/// It reads the count, the tolerance, the ranker, the shares, the bytes kept and the control. It costs one
/// elimination for the shares, and what a [`Ranking`](crate::Ranking) does.
///
/// ```
/// # let graph = arbdet::Generator::new(arbdet::Family::Spread, 8).digraph()?;
/// let mut under_the_root = 0;
/// arbdet::top_each(&graph, &arbdet::Options::new().tolerance(0.01), |ranked| {
///     under_the_root += ranked.arborescence.arcs().iter().filter(|arc| arc.source.is_none()).count();
///     std::ops::ControlFlow::Continue(())
/// })?;
/// assert!(under_the_root > 0);
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// If the options are not valid.
pub fn top_each(
    graph: &Digraph,
    options: &Options,
    mut sink: impl FnMut(Ranked) -> ControlFlow<()>,
) -> Result<Determinant> {
    each(&Analysis::new(graph, &options.control), options, |ranked| sink(ranked.into()))
}

pub(crate) fn each(
    analysis: &Analysis<'_>,
    options: &Options,
    sink: impl FnMut(RankedRef<'_>) -> ControlFlow<()>,
) -> Result<Determinant> {
    options.truncates()?;
    let graph = analysis.graph;
    let proof = proof_if_it_fits(analysis, options)?;
    let sum = list(analysis, options.rank_options(), proof, options, sink)?;
    let sum = match proof {
        Some(_) => sum,
        None => {
            let warnings =
                if options.shares { vec![Warning::NoShares] } else { sum.warnings.clone() };
            Determinant { warnings, ..without_proof(sum, graph) }
        }
    };
    Ok(sum.annotated(graph))
}

/// As [`top_each`], for the arborescences that `ranking` allows, in its order and by its ranker.
///
/// Shares are of the weight of all arborescences, and are left out for a ranking by scores. The
/// result is the sum of the weights that were listed, and encloses nothing.
///
/// ```
/// # use arbdet::{Options, RankOptions};
/// let graph = arbdet::Digraph::from_arcs(1, [(None, 0, 3.0), (None, 0, 1.0)])?;
/// let without_first = RankOptions::new().forbid(graph.arcs().take(1).map(|arc| arc.id));
/// let mut shares = Vec::new();
/// arbdet::top_among(&graph, &without_first, &Options::new(), |ranked| {
///     shares.extend(ranked.share.and_then(arbdet::Extended::to_f64));
///     std::ops::ControlFlow::Continue(())
/// })?;
/// assert_eq!(shares, [0.25]);
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// If the options are not valid, or have a tolerance.
pub fn top_among(
    graph: &Digraph,
    ranking: &RankOptions,
    options: &Options,
    mut sink: impl FnMut(Ranked) -> ControlFlow<()>,
) -> Result<Determinant> {
    among(&Analysis::new(graph, &options.control), ranking, options, |ranked| sink(ranked.into()))
}

pub(crate) fn among(
    analysis: &Analysis<'_>,
    ranking: &RankOptions,
    options: &Options,
    sink: impl FnMut(RankedRef<'_>) -> ControlFlow<()>,
) -> Result<Determinant> {
    let graph = analysis.graph;
    options.truncates()?;
    if options.tolerance.is_some() {
        return Err(Error::Invalid("only a sum of all arborescences has a tolerance".into()));
    }
    let proof = if ranking.has_scores() { None } else { proof_if_it_fits(analysis, options)? };
    let within_budget = ranking.clone().memory(options.control.memory_budget());
    let sum = list(analysis, within_budget, proof, options, sink)?;
    let lacks_shares = options.shares && proof.is_none() && !ranking.has_scores();
    let warnings = Vec::from_iter(lacks_shares.then_some(Warning::NoShares));
    Ok(Determinant { warnings, ..without_proof(sum, graph) })
}

/// Refuses a tolerance that is out of a listing's reach.
pub(crate) fn check_tolerance(analysis: &Analysis<'_>, options: &Options) -> Result<()> {
    /// About what the sweep takes for each arborescence.
    const BYTES_TO_RANK: u64 = 8;
    /// So few are listed sooner than they are forecast.
    const FEW: f64 = 2e4;
    options.truncates()?;
    let Some(tolerance) = options.tolerance.filter(|_| options.count.is_none()) else {
        return Ok(());
    };
    let to_rank = if options.ranker.is_queue() { LEAST_BYTES_EACH } else { BYTES_TO_RANK };
    let limit =
        options.limit.min(options.control.memory_budget() / (options.bytes_kept_each + to_rank));
    let proof = Proof::new(analysis)?;
    let is_few = analysis.count()? <= Extended::new(FEW.min(limit as f64));
    if proof.total.is_zero() || (is_few && proof.sign.is_some() && tolerance > 1e-11) {
        return Ok(());
    }
    let is_over = |needs: &Needs, margin: f64| {
        let most = Extended::new(limit as f64);
        needs.at_least > most || (needs.estimate > most * margin && !needs.is_rough)
    };
    // A quick forecast clears most tolerances, and only a refusal needs one that is worth reporting.
    let quick = Needs::of(analysis, &proof, tolerance, Effort::PLAN)?;
    if !is_over(&Needs { is_rough: false, ..quick }, 0.5) {
        return Ok(());
    }
    match Needs::of(analysis, &proof, tolerance, Effort::FORECAST)? {
        needs @ Needs { estimate, at_least, .. } if is_over(&needs, 1.05) => {
            Err(Error::ToleranceTooCostly { estimate, at_least, limit })
        }
        _ => Ok(()),
    }
}

/// A listing can do without its shares, unless it is to stop at a tolerance.
fn proof_if_it_fits(analysis: &Analysis<'_>, options: &Options) -> Result<Option<Proof>> {
    if !options.shares && options.tolerance.is_none() {
        return Ok(None);
    }
    match Proof::new(analysis) {
        Err(Error::OverMemoryBudget { .. }) if options.tolerance.is_none() => Ok(None),
        proof => proof.map(Some),
    }
}

fn list(
    analysis: &Analysis<'_>,
    ranking: RankOptions,
    proof: Option<Proof>,
    options: &Options,
    mut sink: impl FnMut(RankedRef<'_>) -> ControlFlow<()>,
) -> Result<Determinant> {
    let (mut rank, mut changed) = (0, Vec::new());
    let least_share = analysis.weights.map_or(Extended::ZERO, Weights::least_share);
    let each = |ranking: &mut Heaviest<'_, '_>, weight| {
        rank += 1;
        let counted = |share| if share > least_share { share } else { Extended::ZERO };
        let share = proof.map(|proof| counted(proof.share(weight)));
        let arborescence = ranking.current(&mut changed).expect("one was just ranked");
        sink(RankedRef { rank, share, arborescence, changed: &changed }).is_continue()
    };
    let count = options.count.unwrap_or(u64::MAX);
    let mut ranking = Heaviest::new(analysis, ranking.at_most(count))?;
    let run = ordered::list(&mut ranking, proof.unwrap_or_default(), count, options, each);
    let (last, mut sum) = (run.last(), run.result);
    sum.warnings.extend(analysis.orientation_warning(last.exhausted));
    Ok(match analysis.weights.is_none_or(Weights::is_in_range) {
        true => sum,
        false => Determinant {
            value: Extended::ZERO,
            captured: sum.captured,
            warnings: vec![Warning::WeightsOutOfRange],
            ..without_proof(sum, analysis.graph)
        },
    })
}

fn without_proof(sum: Determinant, graph: &Digraph) -> Determinant {
    let bare = Determinant::new(graph.vertex_count(), Method::KBest, sum.value);
    Determinant { status: sum.status, arborescences: sum.arborescences, ..bare }
}
