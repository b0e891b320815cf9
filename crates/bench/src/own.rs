//! The cases on a user's own digraph. Their sizes are found by trial on all the threads, and so grow with those.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use arbdet::{Control, Digraph, Ranker};
use sha2::{Digest, Sha256};

use crate::case::{Case, Fault, Tried, claimed_error};
use crate::job::{Done, Job};
use crate::record::{Record, Work};
use crate::suite::{Batch, Input, Topic};

/// A ranking is made ten times as long until it takes this many seconds.
const LONG_ENOUGH: f64 = 0.02;
/// The same for the queue that checks it where no threshold sum can.
const LONG_FOR_A_QUEUE: f64 = 0.2;
/// A sum that takes longer on all the threads is left out.
const PATIENCE: Duration = Duration::from_secs(1);
const MOST_RANKED: u64 = 10_000_000_000;
const MOST_ENUMERATED_BY_A_THREAD: u64 = 5_000_000_000;

/// Tells a digraph in another run, whatever its file is called there.
fn digest(graph: &Digraph) -> String {
    let mut hasher = Sha256::new();
    for arc in graph.arcs() {
        let source = arc.source.map_or(u64::MAX, |source| source as u64);
        [source, arc.target as u64, arc.weight.to_bits()]
            .iter()
            .for_each(|word| hasher.update(word.to_le_bytes()));
    }
    hasher.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// One run, unless it outlasts the patience.
fn promptly(job: &Job, control: &Control) -> Tried<Done> {
    let (end, outer) = (Instant::now() + PATIENCE, control.clone());
    let hurried = control.clone().hook(move |at| {
        let goes_on = Instant::now() < end && outer.report(at.task, at.done, at.total).is_ok();
        if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    job.run(&hurried).map_err(|error| match error {
        arbdet::Error::Cancelled if control.report("trying", 0, None).is_ok() => {
            Fault::Unfit("it takes too long on this input".into())
        }
        error => error.into(),
    })
}

/// The least power of ten, up to `most`, whose ranking takes so many `seconds` or lists every arborescence.
fn length(
    graph: &Arc<Digraph>,
    ranker: Ranker,
    (seconds, most): (f64, u64),
    control: &Control,
) -> Tried<u64> {
    let mut k = 100;
    loop {
        let start = Instant::now();
        let count = Job::ranking(graph, k, ranker).run(control)?.count;
        if count < k || k >= most || start.elapsed().as_secs_f64() >= seconds {
            return Ok(k);
        }
        k *= 10;
    }
}

/// A ranking takes the length that it had in the `earlier` record, so that the two can be compared.
pub(crate) fn add(
    batch: &mut Batch,
    (name, graph): &(String, Arc<Digraph>),
    (topics, earlier): (&[Topic], Option<&Record>),
    control: &Control,
) -> Tried<()> {
    let input = &Input { title: name.clone(), identity: digest(graph) };
    let wants = |topic| topics.contains(&topic);
    if graph.vertex_count() == 0 || graph.unreachable_vertex().is_some() {
        let none = || Err::<[Case; 0], _>(Fault::Unfit("it has no arborescence".into()));
        return batch.add(input, "every job", none);
    }
    if wants(Topic::Ranking) || wants(Topic::Threshold) {
        let mut jobs = earlier.iter().flat_map(|record| &record.jobs);
        let is_sum = |work| matches!(work, Work::Ranking | Work::Threshold);
        let known = jobs.find(|job| is_sum(job.work) && job.input == input.identity);
        add_sums(batch, (input, graph), (topics, known.map(|job| job.size)), control)?;
    }
    if wants(Topic::Exhaustive) {
        batch.add(input, "exhaustive sum", || {
            let limit = MOST_ENUMERATED_BY_A_THREAD * rayon::current_num_threads() as u64;
            let tried = promptly(&Job::exhaustive(graph, limit), control)?;
            Ok([Case::exhaustive(graph, claimed_error(&tried), control)?])
        })?;
    }
    if wants(Topic::Elimination) || wants(Topic::Bands) {
        // Every other method may be lost on an ill-conditioned matrix, which is no fault of this one.
        batch.add(input, "determinant", || match Case::determinant(graph, control) {
            Err(Fault::Wrong(why)) => Err(Fault::Unfit(why)),
            case => Ok([case?]),
        })?;
    }
    batch.add(input, "faer's LU", || Ok([Case::faer_lu(graph, control)?]))
}

fn add_sums(
    batch: &mut Batch,
    (input, graph): (&Input, &Arc<Digraph>),
    (topics, known): (&[Topic], Option<u64>),
    control: &Control,
) -> Tried<()> {
    let sized = |ranker, limits| known.map_or_else(|| length(graph, ranker, limits, control), Ok);
    let (mut k, mut ranking) = (MOST_RANKED, None);
    batch.add(input, "threshold sum", || {
        k = sized(Ranker::Auto, (LONG_ENOUGH, MOST_RANKED))?;
        let above = promptly(&Job::threshold(graph, k), control)?;
        if above.count / 2 > k {
            return Err(Fault::Unfit("too many arborescences tie at its threshold".into()));
        }
        let [ranked, threshold] = Case::sums(graph, (k, above), control)?;
        ranking = Some(ranked);
        Ok(topics.contains(&Topic::Threshold).then_some(threshold))
    })?;
    let short =
        || Case::short_ranking(graph, sized(Ranker::Camerini, (LONG_FOR_A_QUEUE, k))?, control);
    match topics.contains(&Topic::Ranking) {
        true => batch.add(input, "ranking", || Ok([ranking.map_or_else(short, Ok)?])),
        false => Ok(()),
    }
}
