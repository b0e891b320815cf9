//! The median and the quantiles of a study's trials, over their seeds.

use arbdet_core::{Error, Extended, Result};

use super::studies::{StudyMember, Trial};

/// The median of some numbers, between a low and a high quantile.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names say it")]
pub struct Quantiles {
    pub low: Extended,
    pub median: Extended,
    pub high: Extended,
}

/// The trials that differ only in their seeds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StudyGroup {
    /// The first of them.
    pub first: StudyMember,
    /// How many there are.
    pub seeds: usize,
    /// The low quantile; the high one is 1 less this.
    pub quantile: f64,
    /// The study's tolerance, if it has one.
    pub tolerance: Option<f64>,
    /// The study's counts.
    pub k: Vec<u64>,
    /// Their errors at each count.
    pub errors: Vec<Quantiles>,
    /// At each count, whether most of their errors [join](crate::Point::error_joins) the one before.
    pub joins: Vec<bool>,
    /// The errors of faer's LU, if each is known.
    pub lu_error: Option<Quantiles>,
    /// The counts that the tolerance needs, if each is known.
    pub needed: Option<Quantiles>,
}

impl Quantiles {
    /// Quantiles are interpolated linearly, as numpy's are. `None` if there is no value, or one is missing.
    fn of(values: impl Iterator<Item = Option<Extended>>, quantile: f64) -> Option<Self> {
        let mut values = values.collect::<Option<Vec<_>>>()?;
        values.sort_unstable();
        let last = values.len().checked_sub(1)?;
        let [low, median, high] = [quantile, 0.5, 1.0 - quantile].map(|share| {
            let place = share * last as f64;
            values[place as usize] * (1.0 - place.fract())
                + values[place.ceil() as usize] * place.fract()
        });
        Some(Self { low, median, high })
    }
}

impl StudyGroup {
    /// A band from the 10th to the 90th percentile.
    pub const USUAL_QUANTILE: f64 = 0.1;

    /// The groups of the trials of a study, in its order. Their bands go from `quantile` to 1 − `quantile`.
    ///
    /// # Errors
    /// Unless `quantile` lies from 0 to 0.5.
    pub fn of(trials: &[Trial], quantile: f64) -> Result<Vec<Self>> {
        if !(0.0..=0.5).contains(&quantile) {
            return Err(Error::Invalid(format!(
                "the quantile must lie from 0 to 0.5, not {quantile}"
            )));
        }
        let group = |trials: &[Trial]| {
            let errors = |index: usize| {
                Quantiles::of(trials.iter().map(|trial| trial.errors.get(index).copied()), quantile)
            };
            let joined =
                |index| trials.iter().filter(|own| own.joins.get(index) == Some(&true)).count();
            let errors = Vec::from_iter((0..).map_while(errors));
            Self {
                first: trials[0].member,
                seeds: trials.len(),
                quantile,
                tolerance: trials[0].tolerance,
                k: trials[0].k.iter().take(errors.len()).copied().collect(),
                joins: (0..errors.len()).map(|index| 2 * joined(index) > trials.len()).collect(),
                errors,
                lu_error: Quantiles::of(trials.iter().map(|trial| trial.lu_error), quantile),
                needed: Quantiles::of(trials.iter().map(|trial| trial.needed), quantile),
            }
        };
        let together =
            |a: &Trial, b: &Trial| StudyMember { seed: b.member.seed, ..a.member } == b.member;
        Ok(trials.chunk_by(together).map(group).collect())
    }
}
