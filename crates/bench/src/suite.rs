//! Timing cases from one thread up.
//!
//! All cases take turns, in rounds, so that a noisy spell widens every spread and spoils no one median.

use std::sync::Arc;
use std::time::Instant;

use arbdet::{Control, Digraph};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::case::{Case, Fault, Tried};
use crate::record::{Omission, Record, Timing, Work, median};
use crate::{own, standard};

/// A repeat is the mean of as many runs as fill this many seconds.
const LEAST_SECONDS: f64 = 0.04;
/// Under this size, threads only slow faer's LU down.
const LEAST_FOR_THREADED_LU: u64 = 200;

/// A part of the suite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// The heaviest arborescences, in order.
    Ranking,
    /// Sums above a threshold.
    Threshold,
    /// Sums of every arborescence.
    Exhaustive,
    /// Determinants of bands.
    Bands,
    /// Whole determinants.
    Elimination,
}

impl Topic {
    /// Every topic.
    pub const ALL: &[Self] =
        &[Self::Ranking, Self::Threshold, Self::Exhaustive, Self::Bands, Self::Elimination];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ranking => "ranking",
            Self::Threshold => "threshold",
            Self::Exhaustive => "exhaustive",
            Self::Bands => "bands",
            Self::Elimination => "elimination",
        }
    }
}

/// What a run is to time.
pub struct Suite<'a> {
    /// The user's digraphs with their names, or none for the built-in inputs.
    pub own: Vec<(String, Arc<Digraph>)>,
    /// The parts to run.
    pub topics: &'a [Topic],
    /// Whether to take 5 repeats, and not 20.
    pub quick: bool,
    /// A record whose sizes to take, where those are otherwise found by trial.
    pub earlier: Option<&'a Record>,
    /// The memory budget of a job, and the hook that stops it.
    pub control: Control,
}

/// How an input is named for a person, and how it is told in another run.
pub(crate) struct Input {
    pub(crate) title: String,
    pub(crate) identity: String,
}

/// Cases that are held in memory together, and timed on the same numbers of threads.
#[derive(Default)]
pub(crate) struct Batch {
    threads: Vec<usize>,
    cases: Vec<(Case, Timing)>,
    omitted: Vec<Omission>,
}

/// One run's time, checked.
fn repeat(case: &Case, control: &Control) -> Tried<(f64, u64)> {
    let (mut total, mut runs, begun) = (0.0, 0.0, Instant::now());
    loop {
        control.report("timing", 0, None)?;
        let start = Instant::now();
        let done = case.job.run(control)?;
        (total, runs) = (total + start.elapsed().as_secs_f64(), runs + 1.0);
        let count = done.count;
        case.check.verify(done)?;
        if begun.elapsed().as_secs_f64() >= LEAST_SECONDS && total > 0.0 {
            return Ok((total / runs, count));
        }
    }
}

/// Millions are written as 8e7.
fn short(number: u64) -> String {
    if number.is_multiple_of(1_000_000) { format!("{number:e}") } else { number.to_string() }
}

impl Batch {
    /// Adds the cases that `prepare` makes, or notes why there are none for this `work`.
    pub(crate) fn add<C: IntoIterator<Item = Case>>(
        &mut self,
        input: &Input,
        work: &str,
        prepare: impl FnOnce() -> Tried<C>,
    ) -> Tried<()> {
        match prepare() {
            Ok(cases) => cases.into_iter().for_each(|case| self.push(input, case)),
            Err(fault) => omit(&mut self.omitted, format!("{work}, {}", input.title), fault)?,
        }
        Ok(())
    }

    fn push(&mut self, input: &Input, case: Case) {
        let (work, size) = match case.work {
            Work::Ranking => ("ranking", "k"),
            Work::Threshold => ("threshold sum", "k"),
            Work::Exhaustive => ("exhaustive sum", "n"),
            Work::Band => ("band", "n"),
            Work::FaerLu => ("faer's LU", "n"),
            Work::Determinant | Work::Other => ("determinant", "n"),
        };
        let series = format!("{work}, {}", input.title);
        let is_serial = case.work == Work::FaerLu && case.size < LEAST_FOR_THREADED_LU;
        let threads = if is_serial { vec![1] } else { self.threads.clone() };
        let timing = Timing {
            name: format!("{series}, {size} = {}", short(case.size)),
            series,
            work: case.work,
            input: input.identity.clone(),
            size: case.size,
            count: 0,
            checked_by: case.check.by.into(),
            repeats: vec![Vec::new(); threads.len()],
            threads,
            seconds: Vec::new(),
            speedup: Vec::new(),
            over_lu: Vec::new(),
        };
        self.cases.push((case, timing));
    }

    /// Gives each case one more repeat on the threads of a `pool`.
    fn round(&mut self, pool: &ThreadPool, is_first: bool, control: &Control) -> Tried<()> {
        let threads = pool.current_num_threads();
        for (case, timing) in &mut self.cases {
            let Some(place) = timing.place(threads) else { continue };
            // A pool's first run pays for its threads' memory.
            let warmed =
                || if is_first && threads > 1 { repeat(case, control).map(drop) } else { Ok(()) };
            match pool.install(|| warmed().and_then(|()| repeat(case, control))) {
                Ok((seconds, count)) => {
                    timing.count = count;
                    timing.repeats[place].push(seconds);
                }
                Err(Fault::Cancelled) => return Err(Fault::Cancelled),
                Err(fault) => {
                    timing.threads.truncate(place);
                    timing.repeats.truncate(place);
                    omit(
                        &mut self.omitted,
                        format!("{} on {threads} threads", timing.name),
                        fault,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Moves what has been measured into a record.
    fn finish(self, record: &mut Record) {
        for (_, mut timing) in self.cases {
            let measured = timing.repeats.iter().take_while(|own| !own.is_empty()).count();
            timing.threads.truncate(measured);
            timing.repeats.truncate(measured);
            if matches!(timing.work, Work::Ranking | Work::Threshold) && timing.count < timing.size
            {
                timing.name = format!("{}, all {}", timing.series, timing.count);
            }
            timing.seconds = timing.repeats.iter().map(|own| median(own)).collect();
            record.jobs.extend((measured > 0).then_some(timing));
        }
        record.omitted.extend(self.omitted);
    }
}

/// Notes a job that is unfit. Any other fault ends the run.
fn omit(omitted: &mut Vec<Omission>, name: String, fault: Fault) -> Tried<()> {
    match fault {
        Fault::Unfit(why) => omitted.push(Omission { name, why }),
        Fault::Wrong(why) => return Err(Fault::Wrong(format!("{name}: {why}"))),
        Fault::Cancelled => return Err(fault),
    }
    Ok(())
}

/// The powers of two from `least`, and then `most`.
fn thread_counts(least: usize, most: usize) -> Vec<usize> {
    let powers = std::iter::successors(Some(least), |count| Some(2 * count));
    powers.take_while(|&count| count < most).chain([most]).collect()
}

/// The tiers that so many threads reach, each with its numbers of threads.
fn tiers(most: usize) -> impl Iterator<Item = (usize, Vec<usize>)> {
    let reached = standard::TIERS.into_iter().filter(move |&(low, _)| low == 1 || low < most);
    reached.map(move |(low, high)| thread_counts(low, high.min(most))).enumerate()
}

impl Suite<'_> {
    /// Times each case on up to as many threads as the caller's pool has. `progress` hears of each round, and gives
    /// a partial record if it stops the run.
    ///
    /// # Errors
    /// [`Fault::Wrong`] if a result fails its check, and [`Fault::Unfit`] if threads cannot be started.
    pub fn run(&self, progress: &Control) -> Result<Record, Fault> {
        let (mut record, most) = (Record::new(self.quick), rayon::current_num_threads());
        let mut run = |threads, fill: &dyn Fn(&mut Batch) -> Tried<()>| {
            let mut batch = Batch { threads, ..Batch::default() };
            let outcome = fill(&mut batch).and_then(|()| {
                let is_new = |own: &Timing| record.same_job(own).is_none();
                batch.cases.retain(|(case, own)| case.work != Work::FaerLu || is_new(own));
                self.measure(&mut batch, progress)
            });
            batch.finish(&mut record);
            outcome
        };
        let outcome = match self.own.is_empty() {
            true => tiers(most).try_for_each(|(tier, threads)| {
                run(threads, &|batch| standard::add(batch, tier, self.topics, &self.control))
            }),
            false => self.own.iter().try_for_each(|named| {
                let wanted = (self.topics, self.earlier);
                run(thread_counts(1, most), &|batch| own::add(batch, named, wanted, &self.control))
            }),
        };
        match outcome {
            Err(Fault::Cancelled) => record.partial = true,
            outcome => outcome?,
        }
        record.relate();
        Ok(record)
    }

    fn measure(&self, batch: &mut Batch, progress: &Control) -> Tried<()> {
        let mut counts = Vec::from_iter(batch.cases.iter().flat_map(|own| own.1.threads.clone()));
        counts.sort_unstable();
        counts.dedup();
        let pools =
            counts.into_iter().map(|count| ThreadPoolBuilder::new().num_threads(count).build());
        let pools: Vec<_> = pools
            .collect::<Result<_, _>>()
            .map_err(|error| Fault::Unfit(format!("cannot start the threads: {error}")))?;
        let turns = pools.len() * if self.quick { 5 } else { 20 };
        for (turn, pool) in pools.iter().cycle().take(turns).enumerate() {
            progress.report("timing", turn as u64, Some(turns as u64))?;
            batch.round(pool, turn < pools.len(), &self.control)?;
        }
        Ok(())
    }
}

#[test]
fn tiers_share_a_number_of_threads_and_end_at_the_most() {
    let counts = |most| Vec::from_iter(tiers(most).map(|(_, threads)| threads));
    assert_eq!(counts(1), [[1]]);
    assert_eq!(counts(6), [[1, 2, 4, 6]]);
    assert_eq!(counts(8), [[1, 2, 4, 8]]);
    assert_eq!(counts(12), [&[1, 2, 4, 8][..], &[8, 12]]);
    assert_eq!(counts(128), [&[1, 2, 4, 8][..], &[8, 16, 32, 64], &[64, 128]]);
}
