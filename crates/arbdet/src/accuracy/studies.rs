//! Curves for whole families of random matrices, and their quantiles.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arbdet_core::engine::parallel::each_within_budget;
use arbdet_core::{Control, Error, Extended, Result};

use super::curves;
use super::forecasts;
use crate::choose::analysis::Analysis;
use crate::{Family, Generator, Options, Status, Warning};

/// Without counts of its own, a study has this many to a decade.
const COUNTS_TO_A_DECADE: f64 = 40.0;

/// Every combination of some families, sizes, spreads and seeds.
///
/// ```
/// use arbdet::{Family, StudyGroup, Options, Study};
///
/// let study = Study::new([Family::Spread], [6, 8]).seeds(5);
/// let groups = StudyGroup::of(&study.run(&Options::new().at([10, 100]))?, StudyGroup::USUAL_QUANTILE)?;
/// assert!(groups[0].errors[1].median < groups[1].errors[1].median);
/// # Ok::<(), arbdet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Study {
    families: Vec<Family>,
    sizes: Vec<usize>,
    decades: Vec<f64>,
    seeds: u64,
}

/// One matrix of a study.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StudyMember {
    /// Its family.
    pub family: Family,
    /// Its dimension.
    pub n: usize,
    /// As [`Generator::decades`].
    pub decades: f64,
    /// Its seed.
    pub seed: u64,
}

/// What was measured on one member.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The matrix.
    pub member: StudyMember,
    /// The study's counts. Each that is beyond the last arborescence stands for them all.
    pub k: Vec<u64>,
    /// At each count, [`Point::error`](crate::Point::error).
    pub errors: Vec<Extended>,
    /// At each count, [`Point::bound`](crate::Point::bound).
    pub bounds: Vec<Extended>,
    /// At each count, [`Point::error_joins`](crate::Point::error_joins).
    pub joins: Vec<bool>,
    /// As [`Curve::lu_error`](crate::Curve::lu_error).
    pub lu_error: Option<Extended>,
    /// The study's tolerance, if it has one.
    pub tolerance: Option<f64>,
    /// The forecast of the k that the tolerance needs. `None` without one, or if no k can prove it.
    pub needed: Option<Extended>,
    /// What a person should be told about it.
    pub warnings: Vec<Warning>,
}

impl Trial {
    /// With nothing measured yet, for a caller that gathers the fields from other machines.
    pub fn new(member: StudyMember) -> Self {
        let (k, errors, bounds, joins, warnings) = Default::default();
        Self {
            member,
            k,
            errors,
            bounds,
            joins,
            lu_error: None,
            tolerance: None,
            needed: None,
            warnings,
        }
    }
}

impl Study {
    /// With 12 decades and the seeds 1 to 10.
    pub fn new(
        families: impl IntoIterator<Item = Family>,
        sizes: impl IntoIterator<Item = usize>,
    ) -> Self {
        let (families, sizes) = (distinct(families), distinct(sizes));
        Self { families, sizes, decades: vec![12.0], seeds: 10 }
    }

    /// Sets the spreads, as [`Generator::decades`].
    #[must_use]
    pub fn decades(self, decades: impl IntoIterator<Item = f64>) -> Self {
        Self { decades: distinct(decades), ..self }
    }

    /// Takes the seeds from 1 to `seeds`.
    #[must_use]
    pub fn seeds(self, seeds: u64) -> Self {
        Self { seeds, ..self }
    }

    /// The matrices, in the order of [`Self::run`]: by family, size, spread and seed.
    ///
    /// # Errors
    /// If there are none, or their trials under `options` would be over its memory budget.
    pub fn members(&self, options: &Options) -> Result<Vec<StudyMember>> {
        let groups = self.families.len() * self.sizes.len() * self.decades.len();
        if groups == 0 || self.seeds == 0 {
            return Err(Error::Invalid(
                "a study needs a family, a size, a spread and a seed".into(),
            ));
        }
        let each = size_of::<Trial>() + (2 * size_of::<Extended>() + 9) * counts(options)?.len();
        options.control.check_memory("a study", groups as f64 * self.seeds as f64 * each as f64)?;
        let mut members = Vec::new();
        for (&family, &n) in
            self.families.iter().flat_map(|f| self.sizes.iter().map(move |n| (f, n)))
        {
            for &decades in &self.decades {
                members.extend((1..=self.seeds).map(|seed| StudyMember {
                    family,
                    n,
                    decades,
                    seed,
                }));
            }
        }
        Ok(members)
    }

    /// [Runs](StudyMember::run) every member, on all threads.
    ///
    /// # Errors
    /// The first that a member gives.
    pub fn run(&self, options: &Options) -> Result<Vec<Trial>> {
        StudyMember::run_all(&self.members(options)?, options)
    }
}

fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    items.into_iter().for_each(|item| kept.extend((!kept.contains(&item)).then_some(item)));
    kept
}

/// The counts that all members share.
fn counts(options: &Options) -> Result<Vec<u64>> {
    options.truncates()?;
    let options = options.clone().tolerance(None);
    match (curves::last_count(&options)?.unwrap_or(1), options.at) {
        (_, Some(counts)) => Ok(counts),
        (u64::MAX, None) => Err(Error::Invalid("a study needs a finite count".into())),
        (last, None) => {
            let count = |step| 10_f64.powf(f64::from(step) / COUNTS_TO_A_DECADE).round() as u64;
            Ok(distinct((0..).map(count).take_while(|&k| k < last).chain([last])))
        }
    }
}

impl StudyMember {
    /// [Runs](Self::run) some members on all threads, such as one machine's share of a study.
    ///
    /// # Errors
    /// The first that a member gives.
    pub fn run_all(members: &[Self], options: &Options) -> Result<Vec<Trial>> {
        /// What ranking a million takes.
        const USUAL_BYTES: f64 = 64e6;
        let mut trials = Vec::from_iter(members.iter().map(|member| (member, None)));
        let (done, all) = (AtomicU64::new(0), Some(members.len() as u64));
        each_within_budget(
            &mut trials,
            USUAL_BYTES,
            &options.control,
            |(member, trial), (): &mut (), control| {
                *trial = Some(member.run(&options.clone().control(control.clone()))?);
                control.report("studying", done.fetch_add(1, Relaxed) + 1, all)
            },
        )?;
        Ok(trials.into_iter().filter_map(|(_, trial)| trial).collect())
    }

    /// The curve at the counts of [`Options::at`], or at forty to a decade up to the count (by default
    /// 10,000). A tolerance does not end it: the k that it needs is forecast.
    ///
    /// # Errors
    /// As [`Generator::digraph`] and [`curve`](crate::curve()), and if a budget ends the curve early.
    pub fn run(&self, options: &Options) -> Result<Trial> {
        let (Self { family, n, decades, seed }, control) = (*self, &options.control);
        let graph = Generator::new(family, n)
            .decades(decades)
            .seed(seed)
            .control(control.clone())
            .digraph()?;
        let (analysis, counts) = (Analysis::new(&graph, control), counts(options)?);
        let plain =
            options.clone().count(None).tolerance(None).forecast(false).timed(false).routes(None);
        let curve = curves::of(&analysis, &plain.at(counts.iter().copied()))?;
        check_whole(curve.sum.status, curve.sum.arborescences, &counts, control)?;
        let last = curve.points.last().map_or(0, |point| point.k);
        let points =
            || curve.points.iter().chain(curve.points.last().into_iter().cycle()).zip(&counts);
        // Beyond the last arborescence nothing changes.
        let before = std::iter::once(&0).chain(&counts);
        let joins = points()
            .zip(before)
            .map(|((own, &k), &before)| before >= last || own.error_joins && own.k == k);
        let forecast = match options.tolerance.map(|tolerance| forecasts::of(&analysis, tolerance))
        {
            None | Some(Err(Error::ToleranceTooTight(_))) => None,
            Some(forecast) => Some(forecast?),
        };
        let rough = forecast.filter(|own| own.is_rough).map(|_| Warning::RoughForecast);
        Ok(Trial {
            member: *self,
            k: points().map(|(_, &k)| k).collect(),
            errors: points().map(|(point, _)| point.error).collect(),
            bounds: points().map(|(point, _)| point.bound).collect(),
            joins: joins.collect(),
            lu_error: curve.lu_error,
            tolerance: options.tolerance,
            needed: forecast.map(|forecast| forecast.k),
            warnings: curve.reference.warnings.iter().cloned().chain(rough).collect(),
        })
    }
}

impl fmt::Display for StudyMember {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { family, n, decades, seed } = self;
        write!(f, "{}, n = {n}, {decades} decades, seed {seed}", family.name())
    }
}

/// A curve that ended early would bias the quantiles.
fn check_whole(
    status: Status,
    reached: Option<u64>,
    counts: &[u64],
    control: &Control,
) -> Result<()> {
    let (budget, share) =
        (control.memory_budget(), counts[counts.len() - 1] / reached.unwrap_or(1).max(1));
    match status {
        Status::Interrupted => Err(Error::Cancelled),
        Status::OutOfMemory => Err(Error::OverMemoryBudget {
            task: "ranking",
            needed: budget.saturating_mul(share + 1),
            budget,
        }),
        _ => Ok(()),
    }
}
