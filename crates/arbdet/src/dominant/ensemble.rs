//! A digraph's arborescences, weighed by scores or held to a single root arc.

use std::ops::ControlFlow;

use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_explain::{Accuracy, Marginals, RouteEnds, Routes, Sampler, Weights};
use arbdet_kbest::RankOptions;

use super::ranked;
use super::routes::{self, RouteList};
use crate::accuracy::{curves, forecasts};
use crate::choose::analysis::Analysis;
use crate::determinants::digraph;
use crate::{Curve, Determinant, Dominant, Forecast, Options, Ranked, RankedRef};

/// The arborescences of a digraph, each with a weight.
///
/// [`Self::new`] takes all of them with the digraph's own weights, and its methods are then the
/// functions of the same names. With [scores](Self::scores) or a [single root](Self::single_root), a
/// whole sum is by elimination and a truncated one is ranked in order.
///
/// ```
/// use arbdet::{Control, Digraph, Ensemble, Options};
///
/// let arcs = [(Some(1), 0, 1.0), (None, 0, 1.0), (Some(0), 1, 1.0), (None, 1, 1.0)];
/// let graph = Digraph::from_arcs(2, arcs)?;
/// let parses = Ensemble::new(&graph).scores(&[-1e32, 5000.0, 0.0, 9000.0])?.single_root(true);
/// assert_eq!(parses.det(&Options::new())?.value.ln_abs().round(), 5000.0);
/// assert!(parses.marginals(&Control::new())?.shares[3].is_zero());
/// # Ok::<(), arbdet::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Ensemble<'g> {
    graph: &'g Digraph,
    scores: Option<&'g [f64]>,
    /// Empty, or one for each score.
    remainders: &'g [f64],
    single_root: bool,
}

impl<'g> Ensemble<'g> {
    /// All the arborescences, with the digraph's weights.
    pub fn new(graph: &'g Digraph) -> Self {
        Self { graph, scores: None, remainders: &[], single_root: false }
    }

    /// Gives each arc the weight exp(score) in place of its own. There is one score for each arc, at
    /// [`ArcId::index`](crate::ArcId::index), and it may be of any finite size.
    ///
    /// A score under −1e13 is a *mask*. The arborescences that have one are ranked last, and have the
    /// weight and the share 0. If all have one, those with the fewest count.
    ///
    /// # Errors
    /// If the scores are not one finite number for each arc.
    pub fn scores(self, scores: &'g [f64]) -> Result<Self> {
        let arcs = self.graph.arc_count();
        if scores.len() != arcs {
            return Err(Error::Invalid(format!("{} scores for {arcs} arcs", scores.len())));
        }
        match scores.iter().position(|score| !score.is_finite()) {
            Some(arc) => Err(Error::Invalid(format!("the score of arc {arc} is not finite"))),
            None => Ok(Self { scores: Some(scores), remainders: &[], ..self }),
        }
    }

    /// Gives what each of the [scores](Self::scores) has beyond its double, so that sums and proofs are
    /// for the scores as they were written. The double of 700.1 is off by 2e-14, and so is its
    /// exponential. [`Interpreted`](crate::io::rules::Interpreted) has them for any input.
    ///
    /// # Errors
    /// If there is not one for each score, each under that score's last digit.
    pub fn score_remainders(self, remainders: &'g [f64]) -> Result<Self> {
        let (scores, count) = (self.scores.unwrap_or_default(), remainders.len());
        if count != scores.len() {
            return Err(Error::Invalid(format!("{count} remainders for {} scores", scores.len())));
        }
        let fits = |(rest, score): (&f64, &f64)| rest.abs() <= 2.0 * f64::EPSILON * score.abs();
        match remainders.iter().zip(scores).position(|pair| !fits(pair)) {
            Some(arc) => Err(Error::Invalid(format!(
                "the remainder of arc {arc} is over the last digit of its score"
            ))),
            None => Ok(Self { remainders, ..self }),
        }
    }

    /// Takes only the arborescences with exactly one root arc.
    #[must_use]
    pub fn single_root(self, single_root: bool) -> Self {
        Self { single_root, ..self }
    }

    /// The digraph.
    pub fn digraph(&self) -> &'g Digraph {
        self.graph
    }

    /// The scores, if there are any.
    pub fn arc_scores(&self) -> Option<&'g [f64]> {
        self.scores
    }

    pub(crate) fn has_single_root(&self) -> bool {
        self.single_root
    }

    /// Whether these are all the arborescences, with the digraph's own weights.
    pub fn is_plain(&self) -> bool {
        self.scores.is_none() && !self.single_root
    }

    /// The weights, and the control for work beside them.
    fn weights(&self, control: &Control) -> Result<(Weights<'g>, Control)> {
        let bytes = (size_of::<Extended>() * self.graph.arc_count()) as f64;
        control.reserving("the weights", 2.0 * bytes)?;
        let weights =
            Weights::with_remainders(self.graph, self.scores, self.remainders, self.single_root)?;
        Ok((weights, control.reserving("the weights", bytes)?))
    }

    pub(crate) fn analysed<T>(
        &self,
        control: &Control,
        work: impl FnOnce(&Analysis<'_>) -> Result<T>,
    ) -> Result<T> {
        if self.is_plain() {
            return work(&Analysis::new(self.graph, control));
        }
        let (weights, control) = self.weights(control)?;
        work(&Analysis::new(self.graph, &control).weighed_by(Some(&weights)))
    }

    /// The sum of the weights, as [`det_with`](crate::det_with). With scores, its logarithm is the
    /// log-partition. Its proof takes each score to be its double and its
    /// [remainder](Self::score_remainders).
    ///
    /// # Errors
    /// As [`det_with`](crate::det_with). Unless the ensemble is plain: for a method other than
    /// elimination and ranking, for a whole sum of weights of both signs, or if every arborescence has
    /// a mask.
    pub fn det(&self, options: &Options) -> Result<Determinant> {
        self.analysed(&options.control, |analysis| digraph::of(analysis, options))
    }

    /// As [`dominant`](crate::dominant()).
    ///
    /// # Errors
    /// As that function, and [`Self::det`].
    pub fn dominant(&self, options: &Options) -> Result<Dominant> {
        Dominant::of(self, options)
    }

    /// Refuses a tolerance that a listing cannot prove within the limit and the memory of `options`, before
    /// any work is done for it. [`Self::top_each`] does not, since its sink may stop it. Beside a count, any
    /// tolerance passes.
    ///
    /// # Errors
    /// [`Error::ToleranceTooCostly`], which has the forecast, or [`Error::ToleranceTooTight`].
    pub fn check_tolerance(&self, options: &Options) -> Result<()> {
        if options.tolerance.is_none() {
            return Ok(());
        }
        self.analysed(&options.control, |analysis| ranked::check_tolerance(analysis, options))
    }

    /// As [`top_each`](crate::top_each). An arborescence's weight is the exponential of its score.
    ///
    /// # Errors
    /// If the options are not valid.
    pub fn top_each(
        &self,
        options: &Options,
        mut sink: impl FnMut(Ranked) -> ControlFlow<()>,
    ) -> Result<Determinant> {
        self.top_refs(None, options, |ranked| sink(ranked.into()))
    }

    /// As [`top_among`](crate::top_among).
    ///
    /// # Errors
    /// If the options are not valid, or have a tolerance.
    pub fn top_among(
        &self,
        ranking: &RankOptions,
        options: &Options,
        mut sink: impl FnMut(Ranked) -> ControlFlow<()>,
    ) -> Result<Determinant> {
        self.top_refs(Some(ranking), options, |ranked| sink(ranked.into()))
    }

    /// As [`Self::top_among`], or without a `ranking` as [`Self::top_each`], but lends each
    /// arborescence. The time for one then does not grow with the number of vertices.
    ///
    /// # Errors
    /// As those.
    pub fn top_refs(
        &self,
        ranking: Option<&RankOptions>,
        options: &Options,
        sink: impl FnMut(RankedRef<'_>) -> ControlFlow<()>,
    ) -> Result<Determinant> {
        self.analysed(&options.control, |analysis| match ranking {
            Some(ranking) => ranked::among(analysis, ranking, options, sink),
            None => ranked::each(analysis, options, sink),
        })
    }

    /// As [`curve`](crate::curve()). Only a plain ensemble is compared with LU.
    ///
    /// # Errors
    /// As [`Self::det`].
    pub fn curve(&self, options: &Options) -> Result<Curve> {
        self.analysed(&options.control, |analysis| curves::of(analysis, options))
    }

    /// As [`forecast`](crate::forecast()). Arborescences with a mask are not counted.
    ///
    /// # Errors
    /// As that function, and [`Self::det`].
    pub fn forecast(&self, tolerance: f64, control: &Control) -> Result<Forecast> {
        self.analysed(control, |analysis| forecasts::of(analysis, tolerance))
    }

    /// Each arc's share of the total |weight|, and the entropy.
    ///
    /// A dense digraph takes about five eliminations, and a sparse one of up to 5,000 vertices one for
    /// every 48 of them. Every share then has a small relative error. A larger sparse digraph takes
    /// about three eliminations, and its errors are absolute.
    ///
    /// ```
    /// let graph = arbdet::Digraph::from_arcs(1, [(None, 0, 1.0), (None, 0, 3.0)])?;
    /// let found = arbdet::Ensemble::new(&graph).marginals(&arbdet::Control::new())?;
    /// assert_eq!(found.shares[1].to_f64(), Some(0.75));
    /// # Ok::<(), arbdet::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Singular`] if there is no arborescence, or if `control` stops it.
    pub fn marginals(&self, control: &Control) -> Result<Marginals> {
        let (weights, control) = self.weights(control)?;
        arbdet_explain::marginals(&weights, None, &control)
    }

    /// As [`Self::marginals`], to a chosen accuracy whatever the size.
    ///
    /// # Errors
    /// As [`Self::marginals`].
    pub fn marginals_with(&self, accuracy: Accuracy, control: &Control) -> Result<Marginals> {
        let (weights, control) = self.weights(control)?;
        arbdet_explain::marginals(&weights, Some(accuracy), &control)
    }

    /// The routes between these ends, lazily and by falling share of the |weight|.
    ///
    /// ```
    /// use arbdet::{Control, Ensemble, Network, RouteEnds};
    ///
    /// let network = Network::from_rates(3, [(0, 1, 3.0), (1, 2, 1.0), (0, 2, 1.0)])?;
    /// let mut routes = Ensemble::new(network.digraph()).routes(RouteEnds::Flow(0, 2), &Control::new())?;
    /// let first = routes.next().unwrap();
    /// assert_eq!((first.path, first.share.to_f64()), (vec![0, 1, 2], Some(0.75)));
    /// # Ok::<(), arbdet::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a vertex is out of range.
    pub fn routes(&self, ends: RouteEnds, control: &Control) -> Result<Routes> {
        let (weights, control) = self.weights(control)?;
        Routes::new(&weights, ends, &control)
    }

    /// The heaviest [routes](Self::routes), up to the count of `options` (by default 10) or until they
    /// leave out no more than its tolerance. It also reads [`Options::steps`] and the control.
    ///
    /// # Errors
    /// If a vertex is out of range, or the options are not valid.
    pub fn top_routes(&self, ends: RouteEnds, options: &Options) -> Result<RouteList> {
        let (weights, control) = self.weights(&options.control)?;
        routes::heaviest(&weights, ends, &options.clone().control(control))
    }

    /// A source of independent arborescences, drawn exactly in proportion to |weight|.
    ///
    /// ```
    /// let graph = arbdet::Generator::new(arbdet::Family::Stiff, 30).digraph()?;
    /// let sampler = arbdet::Ensemble::new(&graph).sampler(&arbdet::Control::new())?;
    /// assert_eq!(sampler.draws(7, 0..100)[42], sampler.draw(7, 42));
    /// # Ok::<(), arbdet::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::marginals`].
    pub fn sampler(&self, control: &Control) -> Result<Sampler<'g>> {
        let sampler = self.lazy_sampler(control)?;
        sampler.total(control).map(|_| sampler)
    }

    /// The same draws, for a caller that may not need their shares. Where walks make the draws, the elimination
    /// for the shares is left until the first is asked for; [`Sampler::total`] does it under a control.
    ///
    /// # Errors
    /// As [`Self::sampler`].
    pub fn lazy_sampler(&self, control: &Control) -> Result<Sampler<'g>> {
        let (weights, control) = self.weights(control)?;
        Sampler::new(weights, &control)
    }
}
