//! Extending the kept arborescences over a scan.

use arbdet_circuit::Circuit;
use arbdet_core::engine::arcs::positions;
use arbdet_core::{Error, Result};

use super::dominant::{Dominant, heaviest};
use super::evaluator::Evaluating;
use crate::determinants::options::check_tolerance;
use crate::{Ensemble, Options};

/// Trees are chosen for a little under the tolerance, since a ranking and a circuit round differently.
const AIM: f64 = 0.99;

impl Dominant {
    /// The same arborescences, held to another tolerance from now on.
    ///
    /// # Errors
    /// Unless it is positive and finite.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        check_tolerance(tolerance).map(|()| Self { tolerance: Some(tolerance), ..self })
    }

    /// These arborescences and enough others to prove the tolerance at each of some sets of weights, which lie
    /// one after another. It ranks only at the sets that miss it most, so a fine scan costs little more than a
    /// coarse one. Nothing is promised between the sets.
    ///
    /// # Errors
    /// If it has no [tolerance](Self::with_tolerance); or as [`dominant`](crate::dominant()) and
    /// [`Self::evaluate_batch`] for some set.
    pub fn cover(&self, weights: &[f64], how: &Evaluating) -> Result<Self> {
        let Some(tolerance) = self.tolerance else {
            return Err(Error::Invalid(
                "arborescences that were chosen by their count need a tolerance to cover".into(),
            ));
        };
        let (how, count) = (how.clone().bound(true), self.scan.count);
        let (mut wider, mut ranked) = (self.clone(), Vec::new());
        loop {
            let found = wider.evaluate_batch(weights, None, &how)?;
            let mut missing =
                Vec::from_iter((0..found.len()).filter(|&set| found[set].misses_tolerance));
            if let Some(set) = missing.iter().find(|set| ranked.contains(*set)) {
                return Err(Error::ToleranceTooTight(format!(
                    "at set {set}, rounding alone is larger"
                )));
            } else if missing.is_empty() {
                return Ok(wider);
            }
            // Sets that are far apart each need their own trees, so each round takes more of them.
            let error = |set: usize| found[set].proven_error.unwrap_or_default();
            missing.sort_by(|&a, &b| error(b).total_cmp(&error(a)));
            let stride = missing.len().div_ceil(1 + ranked.len() / 2);
            for set in missing.into_iter().step_by(stride) {
                wider.add_heaviest(&weights[set * count..][..count], tolerance * AIM, &how)?;
                ranked.push(set);
            }
            wider.circuit = Circuit::new(&wider.trees, &self.scan.pattern, &how.control)?;
        }
    }

    fn add_heaviest(&mut self, set: &[f64], tolerance: f64, how: &Evaluating) -> Result<()> {
        let (graph, scores) = self.scan.digraph_at(set, how.logarithms)?;
        let all = Ensemble::new(&graph).single_root(self.scan.single_root);
        let all = scores.as_deref().map_or(Ok(all), |scores| all.scores(scores))?;
        let options = Options::new()
            .tolerance(tolerance)
            .control(how.control.holding(self.trees.bytes() as f64));
        let (found, _) = heaviest(&all, &positions(&graph).of_arcs, &options)?;
        (0..found.len()).for_each(|tree| self.trees.push(found.arcs_of(tree, &self.scan.pattern)));
        self.trees.dedup();
        Ok(())
    }
}
