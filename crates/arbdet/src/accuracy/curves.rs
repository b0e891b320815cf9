//! The error of a truncated sum against the number of its terms.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Digraph, Error, Extended, Result};
use arbdet_explain::{RouteEnds, Weights};

use super::saddle::Spectrum;
use crate::choose::analysis::Analysis;
use crate::dominant::ordered::Run;
use crate::dominant::proof::PartialSum;
use crate::dominant::routes::{self, RouteList};
use crate::dominant::truncated;
use crate::{Determinant, Enclosure, Method, Options, Status, choose};

/// Without a count or a tolerance, a curve has this many arborescences.
const DEFAULT_COUNT: u64 = 10_000;

/// How a truncated sum approaches the determinant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Curve {
    /// By rising k: every k at first, and then about fifty to a decade.
    pub points: Vec<Point>,
    /// The sum at the last point, with its proof and the run's status.
    pub sum: Determinant,
    /// The most accurate whole determinant at hand.
    pub reference: Determinant,
    /// What errors are relative to: the magnitude of the reference, or the total |weight| of the
    /// arborescences if the reference is zero.
    pub scale: Extended,
    /// faer's LU, unless it is over the memory budget or the matrix overflows a double.
    pub lu: Option<Extended>,
    /// LU's own relative error, unless the reference is itself from LU.
    pub lu_error: Option<Extended>,
    /// The forecast of the bound after the last point, if [`Options::forecast`] asks for it.
    pub forecast: Vec<Prediction>,
    /// The heaviest routes, each with the share that is left after it, if [`Options::routes`] asks.
    pub routes: Option<RouteList>,
}

/// The sum of the k heaviest arborescences.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// How many are summed.
    pub k: u64,
    /// Their sum.
    pub sum: Extended,
    /// Its relative distance from LU's result, unless that is missing or zero.
    pub error_vs_lu: Option<Extended>,
    /// Its relative distance from the reference.
    pub error: Extended,
    /// The proven bound on its distance from the determinant, on the same scale.
    pub bound: Extended,
}

/// An estimate of one point of the bound.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// A number of arborescences.
    pub k: Extended,
    /// The relative error bound that they would reach.
    pub bound: Extended,
}

impl Curve {
    /// Whether LU has lost at least half of a double's digits on this matrix.
    pub fn lu_is_wrong(&self) -> bool {
        self.lu_error.is_some_and(|error| error.to_f64_lossy() > 1e-8)
    }
}

/// The accuracy curve, up to the count or the tolerance of `options` (by default 10,000).
///
/// Up to a million arborescences are ranked in order. Beyond that they are summed above a
/// threshold, in constant memory, and the curve may end at up to twice the count. The other
/// options act as in [`det_with`](crate::det_with), and [`Options::forecast`] extends the bound.
///
/// ```
/// # let graph = arbdet::Generator::new(arbdet::Family::Spread, 8).digraph()?;
/// let curve = arbdet::curve(&graph, &arbdet::Options::new().count(100))?;
/// assert!(curve.points.iter().all(|point| point.error <= point.bound));
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// As [`det_with`](crate::det_with).
pub fn curve(graph: &Digraph, options: &Options) -> Result<Curve> {
    of(&Analysis::new(graph, &options.control), options)
}

pub(crate) fn of(analysis: &Analysis<'_>, options: &Options) -> Result<Curve> {
    let graph = analysis.graph;
    let count = options.count.or(options.tolerance.is_none().then_some(DEFAULT_COUNT));
    let options = options.clone().count(count);
    options.truncates()?;
    analysis.check_in_range()?;
    let reference = choose::best(analysis)?;
    let lu = match analysis.weights.is_none().then(|| arbdet_lu::faer_lu(graph, &options.control)) {
        None | Some(Err(Error::OverMemoryBudget { .. } | Error::Overflow { .. })) => None,
        Some(lu) => Some(lu?),
    };
    let run = truncated::sum(analysis, &options)?;
    let scale = if reference.value.is_zero() { run.proof.total } else { reference.value.abs() };
    let point = |partial: &PartialSum| Point {
        k: partial.count,
        sum: partial.sum,
        error_vs_lu: lu.and_then(|lu| partial.sum.relative_error(lu)),
        error: relative(partial.sum - reference.value, scale),
        bound: relative(run.proof.enclosure(partial).radius(partial.sum), scale),
    };
    let points: Vec<Point> =
        run.trail.iter().filter(|partial| partial.count > 0).map(point).collect();
    let goes_on =
        options.forecast && run.result.status != Status::Interrupted && !run.last().exhausted;
    let forecast = match points.last() {
        Some(last) if goes_on => predictions(analysis, &run, last, scale)?,
        _ => Vec::new(),
    };
    let lu_error = lu
        .filter(|_| !matches!(reference.method, Method::Lu | Method::BandLu))
        .map(|lu| relative(lu - reference.value, scale));
    let routes = options.routes.map(|ends| routes_beside(analysis, ends, &options)).transpose()?;
    Ok(Curve {
        routes,
        points,
        sum: run.result.annotated(graph),
        reference,
        scale,
        lu,
        lu_error,
        forecast,
    })
}

fn routes_beside(analysis: &Analysis<'_>, ends: RouteEnds, options: &Options) -> Result<RouteList> {
    const MOST_ROUTES: u64 = 1000;
    let options = options.clone().count(options.count.unwrap_or(u64::MAX).min(MOST_ROUTES));
    match analysis.weights {
        Some(weights) => routes::heaviest(weights, ends, &options),
        None => routes::heaviest(&Weights::new(analysis.graph, None, false)?, ends, &options),
    }
}

fn relative(distance: Extended, scale: Extended) -> Extended {
    if scale.is_zero() { distance.abs() } else { distance.abs() / scale }
}

/// The bound from the `last` point on, which never rises and ends at the rounding of the terms.
fn predictions(
    analysis: &Analysis<'_>,
    run: &Run,
    last: &Point,
    scale: Extended,
) -> Result<Vec<Prediction>> {
    let rounding =
        run.proof.total * (run.proof.term_error + Extended::new(Enclosure::ROUNDINGS * ROUNDOFF));
    let mut predictions = vec![Prediction { k: Extended::new(last.k as f64), bound: last.bound }];
    for (k, share) in Spectrum::new(analysis)?.outline()? {
        let before = predictions[predictions.len() - 1];
        let bound = relative(run.proof.total * share + rounding, scale).min(before.bound);
        predictions.extend((k > before.k).then_some(Prediction { k, bound }));
    }
    Ok(predictions)
}
