//! A run's results, and their stored form.

use serde::{Deserialize, Serialize};

use crate::machine::Machine;

const FORMAT: &str = "arbdet-bench";
/// A change that an older reader would misread needs a new version, and a reader for this one.
const VERSION: u64 = 1;

/// The kind of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Work {
    /// The heaviest arborescences, in order.
    Ranking,
    /// Those above a threshold, in no order.
    Threshold,
    /// All of them.
    Exhaustive,
    /// A band's determinant.
    Band,
    /// The whole determinant, by the default method.
    Determinant,
    /// faer's LU.
    FaerLu,
    /// One that a later release has added.
    #[serde(other)]
    Other,
}

/// One job's times. The lists have an item for each number of threads.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Timing {
    /// For a person, and unique in its record.
    pub name: String,
    /// The name without the size. A series takes larger inputs as the threads grow.
    pub series: String,
    /// With `input` and `size`, this tells the same job in another record.
    pub work: Work,
    /// The name of a built-in input, or a digest of a file's digraph.
    pub input: String,
    /// The k that was asked for, or else the number of rows.
    pub size: u64,
    /// The arborescences or rows that one run took, or 1.
    pub count: u64,
    /// What each result was compared with.
    pub checked_by: String,
    /// Rising.
    pub threads: Vec<usize>,
    /// The median of the repeats.
    pub seconds: Vec<f64>,
    /// The time of one run in each repeat.
    pub repeats: Vec<Vec<f64>>,
    /// Over one thread. A larger input of a series starts from what the one before it had reached.
    pub speedup: Vec<Option<f64>>,
    /// The time over that of faer's LU of the same matrix, at its best with up to as many threads.
    pub over_lu: Vec<Option<f64>>,
}

/// A job that was not timed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Omission {
    /// Its series.
    pub name: String,
    /// The reason.
    pub why: String,
}

/// All that a run measured.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    format: String,
    version: u64,
    /// The release that was timed.
    pub arbdet: String,
    /// Whether it took the fewer repeats of a quick run.
    pub quick: bool,
    /// Whether it was interrupted.
    pub partial: bool,
    /// Where it ran.
    pub machine: Machine,
    /// What was timed.
    pub jobs: Vec<Timing>,
    /// What was not.
    pub omitted: Vec<Omission>,
}

fn quantile(numbers: &[f64], share: f64) -> f64 {
    let (mut sorted, place) = (numbers.to_vec(), share * (numbers.len() - 1) as f64);
    sorted.sort_by(f64::total_cmp);
    let (below, above) = (sorted[place as usize], sorted[place.ceil() as usize]);
    below + place.fract() * (above - below)
}

pub(crate) fn median(numbers: &[f64]) -> f64 {
    quantile(numbers, 0.5)
}

impl Timing {
    /// The place of a number of threads in the lists.
    pub fn place(&self, threads: usize) -> Option<usize> {
        self.threads.iter().position(|&own| own == threads)
    }

    /// The lower and the upper quartile of the repeats at a place.
    pub fn quartiles(&self, place: usize) -> (f64, f64) {
        (quantile(&self.repeats[place], 0.25), quantile(&self.repeats[place], 0.75))
    }

    fn is_sound(&self) -> bool {
        let lengths =
            [self.seconds.len(), self.repeats.len(), self.speedup.len(), self.over_lu.len()];
        let positive = self.seconds.iter().chain(self.repeats.iter().flatten());
        lengths == [self.threads.len(); 4]
            && !self.threads.contains(&0)
            && self.repeats.iter().all(|own| !own.is_empty())
            && positive.chain(self.speedup.iter().flatten()).all(|&number| number > 0.0)
    }
}

impl Record {
    pub(crate) fn new(quick: bool) -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            arbdet: env!("CARGO_PKG_VERSION").into(),
            quick,
            partial: false,
            machine: Machine::this_one(),
            jobs: Vec::new(),
            omitted: Vec::new(),
        }
    }

    /// Reads a record that any release has stored.
    ///
    /// # Errors
    /// If it is not one, with the reason.
    pub fn from_json(text: &str) -> Result<Self, String> {
        let not_one =
            |why: &dyn std::fmt::Display| format!("this is not the JSON of a benchmark: {why}");
        let keys: serde_json::Value =
            serde_json::from_str(text).map_err(|error| not_one(&error))?;
        if keys["format"] != FORMAT {
            return Err(not_one(&format_args!("its format is not \"{FORMAT}\"")));
        }
        if let Some(version) = keys["version"].as_u64().filter(|&version| version != VERSION) {
            return Err(format!("it has version {version}, and this release reads {VERSION}"));
        }
        let record: Self = serde_json::from_str(text).map_err(|error| not_one(&error))?;
        match record.jobs.iter().find(|job| !job.is_sound()) {
            Some(job) => Err(not_one(&format_args!("the lists of \"{}\" are damaged", job.name))),
            None => Ok(record),
        }
    }

    /// The same job as one of another record.
    pub fn same_job(&self, other: &Timing) -> Option<&Timing> {
        let key = |job: &'_ Timing| (job.work, job.size);
        self.jobs.iter().find(|job| key(job) == key(other) && job.input == other.input)
    }

    /// Works out the speed-ups and the ratios to LU from the times.
    pub(crate) fn relate(&mut self) {
        for index in 0..self.jobs.len() {
            let (before, job) = (&self.jobs[..index], &self.jobs[index]);
            let reached = |own: &Timing| own.speedup[own.place(job.threads[0])?];
            let start = match job.threads[0] {
                1 => Some(1.0),
                _ => before.iter().filter(|own| own.series == job.series).find_map(reached),
            };
            let speedup = job.seconds.iter().map(|own| Some(start? * job.seconds[0] / own));
            let is_peer = |own: &&Timing| own.work == Work::FaerLu && own.input == job.input;
            let over_lu = job.threads.iter().zip(&job.seconds).map(|(threads, seconds)| {
                let peers = self.jobs.iter().filter(is_peer).filter(|_| job.work != Work::FaerLu);
                let times = peers.flat_map(|lu| lu.threads.iter().zip(&lu.seconds));
                let best = times.filter(|own| own.0 <= threads).map(|own| *own.1).reduce(f64::min);
                Some(seconds / best?)
            });
            (self.jobs[index].speedup, self.jobs[index].over_lu) =
                (speedup.collect(), over_lu.collect());
        }
    }
}

#[test]
fn a_larger_input_goes_on_from_the_speed_up_of_the_smaller() {
    let job = |work, input: &str, threads: [usize; 2], seconds: [f64; 2]| Timing {
        name: String::new(),
        series: format!("{work:?}"),
        work,
        input: input.into(),
        size: 0,
        count: 1,
        checked_by: String::new(),
        threads: threads.into(),
        seconds: seconds.into(),
        repeats: Vec::new(),
        speedup: Vec::new(),
        over_lu: Vec::new(),
    };
    let jobs = vec![
        job(Work::Determinant, "small", [1, 8], [6.0, 1.0]),
        job(Work::FaerLu, "small", [1, 8], [2.0, 4.0]),
        job(Work::Determinant, "large", [8, 64], [10.0, 2.0]),
        job(Work::Band, "large", [8, 64], [10.0, 2.0]),
    ];
    let mut record = Record { jobs, ..Record::new(true) };
    record.relate();
    assert_eq!(record.jobs[0].over_lu, [Some(3.0), Some(0.5)]);
    assert_eq!(record.jobs[2].speedup, [Some(6.0), Some(30.0)]);
    assert_eq!(
        (&record.jobs[2].over_lu, &record.jobs[3].speedup),
        (&vec![None; 2], &vec![None; 2])
    );
}
