//! Jobs with the checks of their results. Each check comes from another engine than the one that is timed.

use std::sync::Arc;
use std::time::Instant;

use arbdet::{Control, Digraph, Error, Extended, Method, Options, Ranker};

use crate::inputs::Diagonals;
use crate::job::{Answer, Done, Job};
use crate::record::Work;

/// One arborescence too few among a billion of like weight is still seen.
const TOLERANCE: f64 = 1e-10;
/// A result that claims a larger error than this has too few digits for a check.
const MOST_ERROR: f64 = 1e-5;
/// Up to this size faer's dense LU is tried beside its sparse one, whatever the pattern.
const MOST_TRIED_DENSE: usize = 3000;

/// Why a job has no time.
#[derive(Debug)]
pub enum Fault {
    /// Its result failed the check, which should never be. This ends the run.
    Wrong(String),
    /// It does not suit this input or this budget. The others go on.
    Unfit(String),
    /// The control stopped the run.
    Cancelled,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Cancelled => Self::Cancelled,
            error => Self::Unfit(error.to_string()),
        }
    }
}

pub(crate) type Tried<T> = Result<T, Fault>;

/// What a result must be.
#[derive(Clone, Copy)]
pub(crate) struct Check {
    pub(crate) by: &'static str,
    count: Option<u64>,
    value: Extended,
    tolerance: f64,
}

impl Check {
    const OF_FACTORS: Self =
        Self { by: "its residual", count: None, value: Extended::ZERO, tolerance: 1e-8 };

    /// The same count and sum as this other job's.
    fn same_as(by: &'static str, other: Done) -> Self {
        Self { by, count: Some(other.count), value: value_of(&other).0, tolerance: TOLERANCE }
    }

    fn holds(&self, value: Extended) -> bool {
        (value - self.value).abs() <= self.value.abs() * self.tolerance
    }

    pub(crate) fn verify(&self, done: Done) -> Tried<()> {
        let Self { by, value: expected, .. } = self;
        if let Some(count) = self.count.filter(|&count| count != done.count) {
            return Err(Fault::Wrong(format!("it counts {}, and {by} {count}", done.count)));
        }
        match done.answer {
            Answer::Value(value, _) if self.holds(value) => Ok(()),
            Answer::Value(value, _) => {
                Err(Fault::Wrong(format!("it gives {value}, and {by} {expected}")))
            }
            Answer::Factors(backward_error) => match backward_error() <= self.tolerance {
                true => Ok(()),
                false => Err(Fault::Unfit("faer's factors do not give the matrix back".into())),
            },
            Answer::None => Err(Fault::Wrong("it gives no result".into())),
        }
    }
}

fn value_of(done: &Done) -> (Extended, f64) {
    match done.answer {
        Answer::Value(value, error) => (value, error),
        _ => (Extended::ZERO, f64::INFINITY),
    }
}

/// A job with its check.
pub(crate) struct Case {
    pub(crate) work: Work,
    /// The k that was asked for, or else the number of rows.
    pub(crate) size: u64,
    pub(crate) job: Job,
    pub(crate) check: Check,
}

impl Case {
    /// A ranking and a threshold sum of the same arborescences, which check each other. `above` is the second's run.
    pub(crate) fn sums(
        graph: &Arc<Digraph>,
        (k, above): (u64, Done),
        control: &Control,
    ) -> Tried<[Self; 2]> {
        let job = Job::ranking(graph, above.count.max(1), Ranker::Auto);
        let by_ranking = Check::same_as("the ranking", job.run(control)?);
        let check = Check::same_as("the threshold sum", above);
        let threshold = Job::threshold(graph, k);
        Ok([
            Self { work: Work::Ranking, size: k, job, check },
            Self { work: Work::Threshold, size: k, job: threshold, check: by_ranking },
        ])
    }

    /// A ranking that is short enough for a queue to check.
    pub(crate) fn short_ranking(graph: &Arc<Digraph>, k: u64, control: &Control) -> Tried<Self> {
        let check =
            Check::same_as("a queue", Job::ranking(graph, k, Ranker::Camerini).run(control)?);
        Ok(Self { work: Work::Ranking, size: k, job: Job::ranking(graph, k, Ranker::Auto), check })
    }

    /// The sum of every arborescence. `error` is what rounding may do to it.
    pub(crate) fn exhaustive(graph: &Arc<Digraph>, error: f64, control: &Control) -> Tried<Self> {
        let ones = graph.arcs().map(|arc| (arc.source, arc.target, 1.0));
        let ones = Arc::new(Digraph::from_arcs(graph.vertex_count(), ones)?);
        let whole = |graph| Job::determinant(graph, Options::new()).run(control);
        let count = value_of(&whole(&ones)?).0.to_f64_lossy().round() as u64;
        let (value, own_error) = value_of(&whole(graph)?);
        let tolerance = tolerance_for(error + own_error)?;
        let check = Check { by: "the determinant", count: Some(count), value, tolerance };
        let (size, job) = (graph.vertex_count() as u64, Job::exhaustive(graph, u64::MAX));
        Ok(Self { work: Work::Exhaustive, size, job, check })
    }

    pub(crate) fn band(half_width: usize, n: usize, control: &Control) -> Tried<Self> {
        let diagonals = Diagonals::new(half_width, n, false, control)?;
        let (value, tolerance) = (diagonals.plain_determinant(), 1e-15 * n as f64 + TOLERANCE);
        let check = Check { by: "plain elimination", count: None, value, tolerance };
        Ok(Self { work: Work::Band, size: n as u64, job: Job::band(diagonals), check })
    }

    /// The whole determinant, checked by the first other way to it that agrees. LU is lost on a stiff matrix, and the
    /// last way is the same engine with other roundings.
    pub(crate) fn determinant(graph: &Arc<Digraph>, control: &Control) -> Tried<Self> {
        const MOST_FOR_FAER: usize = 10_000;
        let (n, job) = (graph.vertex_count(), Job::determinant(graph, Options::new()));
        let (own, error) = value_of(&job.run(control)?);
        let tolerance = tolerance_for(error)?;
        let by = |graph: &Digraph, method| {
            let options = Options::new().method(method).control(control.clone());
            arbdet::det_with(graph, &options).map(|found| found.value)
        };
        let reversed = || {
            let flip = |v: usize| n - 1 - v;
            let arcs = graph.arcs().map(|arc| (arc.source.map(flip), flip(arc.target), arc.weight));
            by(&Digraph::from_arcs(n, arcs)?, Method::Auto)
        };
        let is_by_lu = || arbdet::det_with(graph, &Options::new().control(control.clone()));
        let ways: [(_, &dyn Fn() -> Option<arbdet::Result<Extended>>); 3] = [
            ("faer's LU", &|| (n <= MOST_FOR_FAER).then(|| arbdet::faer_lu(graph, control))),
            ("LU", &|| (is_by_lu().ok()?.method != Method::Lu).then(|| by(graph, Method::Lu))),
            ("the reversed matrix", &|| Some(reversed())),
        ];
        for (by, way) in ways {
            control.report("checking", 0, None)?;
            let Some(Ok(value)) = way() else { continue };
            let check = Check { by, count: None, value, tolerance };
            if check.holds(own) {
                return Ok(Self { work: Work::Determinant, size: n as u64, job, check });
            }
        }
        Err(Fault::Wrong(format!("no other method confirms {own}")))
    }

    /// The faster of faer's dense and sparse LU.
    pub(crate) fn faer_lu(graph: &Digraph, control: &Control) -> Tried<Self> {
        let n = graph.vertex_count();
        let is_dense = graph.arc_count() >= n * n / 4;
        let dense = (is_dense || n <= MOST_TRIED_DENSE).then(|| Job::dense_lu(graph, control));
        let sparse = (!is_dense).then(|| Job::sparse_lu(graph));
        let timed = |job: arbdet::Result<Job>| -> Tried<_> {
            let job = job?;
            Check::OF_FACTORS.verify(job.run(control)?)?;
            let start = Instant::now();
            job.run(control)?;
            Ok((start.elapsed(), job))
        };
        let time = |tried: &Tried<_>| (tried.is_err(), tried.as_ref().ok().map(|(time, _)| *time));
        let tried = dense.into_iter().chain(sparse).map(timed).min_by_key(time);
        let (_, job) = tried.expect("a matrix is dense or sparse")?;
        Ok(Self { work: Work::FaerLu, size: n as u64, job, check: Check::OF_FACTORS })
    }
}

fn tolerance_for(error: f64) -> Tried<f64> {
    match error <= MOST_ERROR {
        true => Ok((10.0 * error).max(TOLERANCE)),
        false => Err(Fault::Unfit("its result has too few digits to check".into())),
    }
}

/// The relative error that a run claims.
pub(crate) fn claimed_error(done: &Done) -> f64 {
    value_of(done).1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inputs::digraph;

    fn is_wrong(case: &Case, job: &Job) -> bool {
        matches!(case.check.verify(job.run(&Control::new()).unwrap()), Err(Fault::Wrong(_)))
    }

    #[test]
    fn each_check_passes_its_own_job_and_fails_that_of_a_nearby_input() {
        let control = &Control::new();
        let cases = |graph: Digraph, rows: usize| {
            let graph = &Arc::new(graph);
            let above = Job::threshold(graph, 5000).run(control).unwrap();
            let mut all = Vec::from(Case::sums(graph, (5000, above), control).unwrap());
            all.push(Case::short_ranking(graph, 100, control).unwrap());
            all.push(Case::exhaustive(graph, 0.0, control).unwrap());
            all.push(Case::determinant(graph, control).unwrap());
            all.push(Case::band(2, rows, control).unwrap());
            all
        };
        let graph = digraph("uniform", 7, control).unwrap();
        let moved = graph.arcs().map(|arc| (arc.source, arc.target, arc.weight * (1.0 + 1e-9)));
        let nearby = cases(Digraph::from_arcs(7, moved).unwrap(), 1001);
        for (case, other) in cases(graph, 1000).iter().zip(&nearby) {
            case.check.verify(case.job.run(control).unwrap()).unwrap();
            assert!(is_wrong(case, &other.job), "{:?}", case.work);
        }
    }

    #[test]
    fn one_arborescence_too_few_is_seen() {
        let graph = &Arc::new(digraph("tied", 3, &Control::new()).unwrap());
        let case = Case::short_ranking(graph, 100, &Control::new()).unwrap();
        assert!(is_wrong(&case, &Job::ranking(graph, 99, Ranker::Auto)));
    }

    #[test]
    fn a_stiff_determinant_is_not_held_to_faer() {
        let stiff = arbdet::Generator::new(arbdet::Family::Stiff, 30).decades(100.0);
        let case = Case::determinant(&Arc::new(stiff.digraph().unwrap()), &Control::new());
        assert_ne!(case.unwrap().check.by, "faer's LU");
    }
}
