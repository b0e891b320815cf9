//! The error of a truncated sum against the number of its terms.

use arbdet_core::{Digraph, Error, Extended, Result};
use arbdet_explain::{RouteEnds, Weights};

use super::joins::true_lines;
use super::predictions::{self, Prediction};
use super::timings::{self, Timings};
use crate::choose::analysis::Analysis;
use crate::dominant::ordered::Run;
use crate::dominant::proof::PartialSum;
use crate::dominant::routes::{self, RouteList};
use crate::dominant::trail::{Grid, NOISE, TRUE_WITHIN};
use crate::dominant::truncated;
use crate::{Determinant, Method, Options, Status, Warning, choose};

/// Without a count or a tolerance, a curve has this many arborescences.
const DEFAULT_COUNT: u64 = 10_000;

/// How a truncated sum approaches the determinant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Curve {
    /// By rising k: those of [`Options::at`]; or every k at first, then about fifty to a decade, more where
    /// the error falls fast, and each power of ten up to 1e8.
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
    /// The forecast after the last point, if [`Options::forecast`] asks for it.
    pub forecast: Vec<Prediction>,
    /// The heaviest routes, each with the share that is left after it, if [`Options::routes`] asks.
    pub routes: Option<RouteList>,
    /// What a person should be told about the forecast. The sum and the reference have their own.
    pub warnings: Vec<Warning>,
    /// The times of some sums, if [`Options::timed`] asks for them.
    pub timings: Option<Timings>,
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
    /// Whether the straight line to here from the point before, on logarithmic axes, is sure to be within a
    /// tenth of the error at every k between them, or within its rounding. If not, draw none.
    pub error_joins: bool,
    /// The same for the bound.
    pub bound_joins: bool,
}

impl Curve {
    /// The count at which the [forecast](Self::forecast) of the bound falls to `tolerance`, if it does.
    pub fn forecast_for(&self, tolerance: f64) -> Option<Extended> {
        let height = |own: &Prediction| own.bound.ln_abs() - tolerance.ln();
        let pair = self.forecast.windows(2).find(|pair| height(&pair[1]) <= 0.0)?;
        let way = height(&pair[0]) / (height(&pair[0]) - height(&pair[1]));
        (height(&pair[0]) > 0.0)
            .then(|| pair[0].k * Extended::from_ln(way * (pair[1].k / pair[0].k).ln_abs()))
    }

    /// Whether LU has lost at least half of a double's digits on this matrix.
    pub fn lu_is_wrong(&self) -> bool {
        self.lu_error.is_some_and(|error| error.to_f64_lossy() > 1e-8)
    }
}

/// The accuracy curve, up to the count or the tolerance of `options` (by default 10,000).
///
/// Up to a million arborescences are ranked in order. Beyond that they are summed above a
/// threshold, in constant memory, and the curve may end at up to twice the count, unless that is one
/// of [`Options::at`]. The other
/// options act as in [`det_with`](crate::det_with), and [`Options::forecast`] extends the curve.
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
    let mut options = options.clone().count(last_count(options)?);
    options.truncates()?;
    analysis.check_in_range()?;
    let reference = choose::best(analysis)?;
    let lu = match analysis.weights.is_none().then(|| arbdet_lu::faer_lu(graph, &options.control)) {
        None | Some(Err(Error::OverMemoryBudget { .. } | Error::Overflow { .. })) => None,
        Some(lu) => Some(lu?),
    };
    options.grid = options.at.clone().map_or(Grid::Line(reference.value), Grid::Counts);
    let run = truncated::sum(analysis, &options)?;
    let scale = if reference.value.is_zero() { run.proof.total } else { reference.value.abs() };
    let points = points(&run, (reference.value, scale), lu);
    let is_cut_short = run.result.status == Status::Interrupted;
    let goes_on = options.forecast && !is_cut_short && !run.last().exhausted;
    let (forecast, warnings) = match points.last().filter(|_| goes_on) {
        Some(last) => predictions::after(last, analysis, &run.proof, (reference.value, scale))?,
        None => Default::default(),
    };
    let mut curve = Curve {
        routes: options.routes.map(|ends| routes_beside(analysis, ends, &options)).transpose()?,
        points,
        sum: run.result.annotated(graph),
        lu_error: lu
            .filter(|_| !matches!(reference.method, Method::Lu | Method::BandLu))
            .map(|lu| relative(lu - reference.value, scale)),
        reference,
        scale,
        lu,
        forecast,
        warnings,
        timings: None,
    };
    if options.timed && !is_cut_short {
        curve.timings = Some(timings::of(&curve, analysis, &options)?);
    }
    Ok(curve)
}

/// The count at which the curve ends, unless only a tolerance ends it.
pub(super) fn last_count(options: &Options) -> Result<Option<u64>> {
    let refusal = match options.at.as_deref() {
        None => return Ok(options.count.or(options.tolerance.is_none().then_some(DEFAULT_COUNT))),
        Some(_) if options.count.is_some() || options.tolerance.is_some() => {
            "a curve at given counts takes no other count, and no tolerance"
        }
        Some([] | [0, ..]) => "a curve needs one count or more, each of at least 1",
        Some([.., last]) => return Ok(Some(*last)),
    };
    Err(Error::Invalid(refusal.into()))
}

fn points(run: &Run, (reference, scale): (Extended, Extended), lu: Option<Extended>) -> Vec<Point> {
    let sums = Vec::from_iter(run.trail.iter().filter(|partial| partial.count > 0));
    let point = |partial: &&PartialSum| Point {
        k: partial.count,
        sum: partial.sum,
        error_vs_lu: lu.and_then(|lu| partial.sum.relative_error(lu)),
        error: relative(partial.sum - reference, scale),
        bound: relative(run.proof.enclosure(partial).radius(partial.sum), scale),
        error_joins: false,
        bound_joins: false,
    };
    let mut points: Vec<Point> = sums.iter().map(point).collect();
    // An error that is all rounding has no shape to follow.
    let noise = relative(run.proof.total * (run.proof.term_error + Extended::new(NOISE)), scale);
    let bounds = Vec::from_iter(points.iter().map(|point| (point.k, point.bound)));
    let errors = Vec::from_iter(points.iter().map(|point| (point.k, point.error + noise)));
    let joins = true_lines(&bounds).zip(true_lines(&errors));
    for (index, (of_bound, of_error)) in joins.enumerate().skip(1) {
        // Terms of both signs can move the sum either way, but only by their weight.
        let between = relative(sums[index].captured - sums[index - 1].captured, scale);
        let is_steady = between <= errors[index].1.min(errors[index - 1].1) * TRUE_WITHIN;
        let is_next = points[index].k == points[index - 1].k + 1;
        points[index].bound_joins = of_bound;
        points[index].error_joins =
            if run.proof.sign.is_some() { of_error } else { is_steady || is_next };
    }
    points
}

fn routes_beside(analysis: &Analysis<'_>, ends: RouteEnds, options: &Options) -> Result<RouteList> {
    const MOST_ROUTES: u64 = 1000;
    let options = options.clone().count(options.count.unwrap_or(u64::MAX).min(MOST_ROUTES));
    match analysis.weights {
        Some(weights) => routes::heaviest(weights, ends, &options),
        None => routes::heaviest(&Weights::new(analysis.graph, None, false)?, ends, &options),
    }
}

pub(super) fn relative(distance: Extended, scale: Extended) -> Extended {
    if scale.is_zero() { distance.abs() } else { distance.abs() / scale }
}
