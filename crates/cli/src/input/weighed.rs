//! A digraph with its scores, as the commands that sum or list its arborescences take it.

use std::collections::HashMap;

use arbdet::io::{Input, Meaning};
use arbdet::{Arc, Digraph, Ensemble, Error, Orientation, Warning};

use crate::session::Session;
use crate::summary;

/// A digraph, with the way that its arborescences are weighed.
pub struct Weighed {
    pub graph: Digraph,
    pub scores: Option<Vec<f64>>,
    pub(super) score_remainders: Option<Vec<f64>>,
    pub meaning: Meaning,
    /// The names of the rates between each two states, if they were read.
    pub(super) names: HashMap<(usize, usize), String>,
    pub single_root: bool,
    /// What `--orient` did.
    pub orientation: Option<Orientation>,
}

impl Weighed {
    pub fn is_rates(&self) -> bool {
        self.meaning == Meaning::Rates
    }

    /// The name of each arc's rate, if any has one.
    pub fn arc_names(&self) -> Vec<Option<String>> {
        let name = |arc: Arc| self.names.get(&(arc.target, arc.source?)).cloned();
        if self.names.is_empty() { Vec::new() } else { self.graph.arcs().map(name).collect() }
    }

    /// Does `work` on the ensemble. If a tolerance is refused, it says whether orienting would help.
    pub fn truncating<T>(
        &self,
        session: &mut Session,
        work: impl FnOnce(Ensemble<'_>) -> arbdet::Result<T>,
    ) -> arbdet::Result<T> {
        let found = work(self.ensemble()?);
        if let Err(Error::ToleranceTooCostly { .. } | Error::ToleranceTooTight(_)) = found {
            self.warn_if_unoriented(session);
        }
        found
    }

    pub fn warn_if_unoriented(&self, session: &mut Session) {
        let is_plain = self.scores.is_none() && !self.single_root;
        let warning = is_plain.then(|| Warning::for_truncating(&self.graph, &session.control));
        summary::warn(warning.flatten().as_slice(), session);
    }

    pub fn ensemble(&self) -> arbdet::Result<Ensemble<'_>> {
        let all = Ensemble::new(&self.graph).single_root(self.single_root);
        let all = self.scores.as_deref().map_or(Ok(all), |scores| all.scores(scores))?;
        self.score_remainders.as_deref().map_or(Ok(all), |rests| all.score_remainders(rests))
    }
}

/// Repeated rates add, and so do their names.
pub(super) fn rate_names(input: &Input, undirected: bool) -> HashMap<(usize, usize), String> {
    let mut found: HashMap<_, Vec<&str>> = HashMap::new();
    let names = input.names.iter().flatten().filter(|_| input.meaning == Meaning::Rates);
    for ((from, to, _), name) in input.entries.iter().zip(names) {
        for ends in [(from, to), (to, from)].into_iter().take(1 + usize::from(undirected)) {
            found.entry(ends).or_default().push(name.as_ref().map_or("…", |name| &name.text));
        }
    }
    found.retain(|_, names| names.iter().any(|&name| name != "…"));
    found.into_iter().map(|(ends, names)| (ends, names.join(" + "))).collect()
}

/// An arc's weight, unless no double holds it, and its score if there are scores.
pub fn numbers_of(arc: &Arc, scores: Option<&[f64]>) -> (Option<f64>, Option<f64>) {
    match scores.map(|scores| scores[arc.id.index()]) {
        Some(score) => (Some(score.exp()).filter(|weight| weight.is_normal()), Some(score)),
        None => (Some(arc.weight), None),
    }
}
