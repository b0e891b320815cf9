//! Studies. A trial crosses as a dict of plain values, so that it can come from another machine.

use arbdet::{Extended, Quantiles, Study, StudyGroup, StudyMember};
use pyo3::prelude::*;

use crate::convert::{Parts, texts};
use crate::figures::{Figure, Framing};
use crate::run::raise;
use crate::settings::Settings;

/// A family's name, n, the decades and the seed.
type Member = (String, usize, f64, u64);

fn named(StudyMember { family, n, decades, seed }: StudyMember) -> Member {
    (family.name().into(), n, decades, seed)
}

fn member((family, n, decades, seed): Member) -> arbdet::Result<StudyMember> {
    Ok(StudyMember { family: family.parse()?, n, decades, seed })
}

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct Trial {
    member: Member,
    k: Vec<u64>,
    errors: Vec<Parts>,
    bounds: Vec<Parts>,
    joins: Vec<bool>,
    lu_error: Option<Parts>,
    tolerance: Option<f64>,
    needed: Option<Parts>,
    warnings: Vec<String>,
}

impl From<arbdet::Trial> for Trial {
    fn from(trial: arbdet::Trial) -> Self {
        let warnings = texts(&trial.warnings).into_iter();
        Self {
            member: named(trial.member),
            warnings: warnings.map(|text| format!("{}: {text}", trial.member)).collect(),
            k: trial.k,
            errors: trial.errors.into_iter().map(Extended::parts).collect(),
            bounds: trial.bounds.into_iter().map(Extended::parts).collect(),
            joins: trial.joins,
            lu_error: trial.lu_error.map(Extended::parts),
            tolerance: trial.tolerance,
            needed: trial.needed.map(Extended::parts),
        }
    }
}

fn groups(trials: Vec<Trial>, quantile: f64) -> PyResult<Vec<StudyGroup>> {
    let number = |(mantissa, exponent): Parts| Extended::from_parts(mantissa, exponent);
    let gathered = |own: Trial| {
        let mut trial = arbdet::Trial::new(member(own.member)?);
        (trial.k, trial.joins, trial.tolerance) = (own.k, own.joins, own.tolerance);
        trial.errors = own.errors.into_iter().map(number).collect();
        (trial.lu_error, trial.needed) = (own.lu_error.map(number), own.needed.map(number));
        Ok(trial)
    };
    let trials: arbdet::Result<Vec<_>> = trials.into_iter().map(gathered).collect();
    trials.and_then(|trials| StudyGroup::of(&trials, quantile)).map_err(raise)
}

#[pyfunction]
pub fn members(
    py: Python<'_>,
    families: Vec<String>,
    sizes: Vec<usize>,
    decades: Vec<f64>,
    seeds: u64,
    settings: &Settings,
) -> PyResult<Vec<Member>> {
    settings.run_with_options(py, true, |options| {
        let families: arbdet::Result<Vec<_>> = families.iter().map(|name| name.parse()).collect();
        let study = Study::new(families?, sizes).decades(decades).seeds(seeds);
        Ok(study.members(&options)?.into_iter().map(named).collect())
    })
}

#[pyfunction]
pub fn trials(py: Python<'_>, members: Vec<Member>, settings: &Settings) -> PyResult<Vec<Trial>> {
    settings.run_with_options(py, false, |options| {
        let members: arbdet::Result<Vec<_>> = members.into_iter().map(member).collect();
        Ok(StudyMember::run_all(&members?, &options)?.into_iter().map(Trial::from).collect())
    })
}

#[derive(IntoPyObject)]
pub struct Group {
    member: Member,
    k: Vec<u64>,
    /// The low quantile, the median and the high one.
    errors: Vec<[f64; 3]>,
    log10_k_needed: Option<[f64; 3]>,
}

#[pyfunction]
pub fn study_groups(trials: Vec<Trial>, quantile: f64) -> PyResult<Vec<Group>> {
    let three = |own: Quantiles| [own.low, own.median, own.high];
    let group = |group: StudyGroup| Group {
        member: named(group.first),
        k: group.k,
        errors: group
            .errors
            .into_iter()
            .map(|own| three(own).map(Extended::to_f64_lossy))
            .collect(),
        log10_k_needed: group.needed.map(|own| three(own).map(Extended::log10_abs)),
    };
    Ok(groups(trials, quantile)?.into_iter().map(group).collect())
}

#[pyfunction]
pub fn study_figure(trials: Vec<Trial>, quantile: f64, framing: &Framing) -> PyResult<Figure> {
    arbdet_chart::study_figure(&groups(trials, quantile)?, &framing.0).map(Figure).map_err(raise)
}
