//! Every public call, by every method, on a gallery of shapes at sizes around each threshold.
//! `ARBDET_LONG_TESTS=1` adds sizes and seeds.

use std::ops::ControlFlow;

use arbdet::{
    Band, Control, Determinant, Digraph, Enumeration, Error, Extended, Method, Network, Options,
    RankOptions, Ranker, Ranking, Schedule, Status, Threshold, det_with,
};
use arbdet_oracle::{self as oracle, RBig, Random, Rows, Shape, assert_close};
use rayon::prelude::*;

const CONTROL: &Control = &Control::new();
/// Brute force lists the arborescences up to this size, and Bareiss's method serves up to this.
const BRUTE_FORCE: usize = 5;
const BAREISS: usize = 70;
const LIMIT: u64 = 30_000;

/// The small kernels end at 8 and 16, signed matrices are always exact to 10, LU probes from 17,
/// fronts are padded from 31, orders are found from 41, bands end at 64 and reach the vector lanes
/// at 73, and LU may be sparse from 501.
fn sizes() -> Vec<usize> {
    let quick = vec![0, 1, 2, 3, 5, 9, 11, 17, 40, 41, 75, 501];
    oracle::quick_or_long(
        quick,
        (0..=18).chain([30, 31, 40, 41, 65, 66, 72, 73, 74, 130, 500, 501, 513]).collect(),
    )
}

struct Case {
    name: String,
    rows: Rows,
    graph: Digraph,
    det: RBig,
}

impl Case {
    fn new(Shape { name, rows }: Shape) -> Self {
        let graph = Digraph::from_rows(&rows).unwrap();
        let mut case = Self { name, rows, graph, det: RBig::ZERO };
        case.det = case.reduced_det(&[], &[]);
        case
    }

    fn size(&self) -> usize {
        self.rows.len()
    }

    /// By the oracle, or beyond its reach by the exact method, which the oracle checks below it.
    fn reduced_det(&self, rows: &[usize], columns: &[usize]) -> RBig {
        if self.size() <= BAREISS {
            return oracle::reduced_matrix_det(&oracle::exact_rows(&self.rows), rows, columns);
        }
        let options = Options::new().method(Method::Exact);
        arbdet::minor(&self.graph, rows, columns, &options)
            .unwrap()
            .exact
            .unwrap()
            .to_string()
            .parse()
            .unwrap()
    }

    /// A result must be right as far as it says, and a refusal must be one that the method has.
    fn check(&self, what: &str, outcome: arbdet::Result<Determinant>, truth: &RBig) {
        let result = match outcome {
            Ok(result) => result,
            Err(error) => {
                let is_expected = match error {
                    Error::NegativeWeight(_) => what.ends_with("eliminate"),
                    Error::BandTooWide { .. } => what.contains("band") && self.size() > 65,
                    Error::TooManyArborescences { .. } => {
                        what.ends_with("enumerate") && self.size() > BRUTE_FORCE
                    }
                    _ => false,
                };
                return assert!(is_expected, "{what} of {}: {error}", self.name);
            }
        };
        let context = format!("{what} of {}: {result:?}", self.name);
        let error = oracle::error(result.value, truth);
        match result.enclosure {
            Some(range) => assert!(
                oracle::exact(range.lower) <= *truth && *truth <= oracle::exact(range.upper),
                "{context}"
            ),
            None => assert!(error <= 10.0 * result.estimated_error.unwrap(), "{context}"),
        }
        let is_truncated = result.captured.is_some_and(|share| share < Extended::ONE)
            || result.arborescences == Some(50);
        assert!(error < 1e-6 || is_truncated || !result.warnings.is_empty(), "{context}");
        assert!(
            result.exact.is_none_or(|exact| exact.to_string() == truth.to_string()),
            "{context}"
        );
        assert!(!what.ends_with("auto") || error < 1e-9, "{context}");
    }
}

fn for_each_case(check: impl Fn(&Case, &mut Random) + Sync) {
    for (n, seed) in sizes()
        .into_iter()
        .flat_map(|n| (0..oracle::quick_or_long(1, 4)).map(move |seed| (n, seed)))
    {
        oracle::gallery(&mut Random::new(seed), n).into_par_iter().zip(0..u16::MAX).for_each(
            |(shape, index)| {
                check(&Case::new(shape), &mut Random::new(seed << 16 | u64::from(index)));
            },
        );
    }
}

fn options(method: Method) -> Options {
    let is_truncated = matches!(method, Method::KBest | Method::Threshold);
    Options::new().method(method).count(is_truncated.then_some(50)).limit(LIMIT)
}

#[test]
fn determinants() {
    for_each_case(|case, _| {
        for &method in Method::ALL {
            case.check(
                &format!("det by {method}"),
                det_with(&case.graph, &options(method)),
                &case.det,
            );
        }
        let n = case.size();
        let reach =
            (0..n * n).filter(|k| case.rows[k / n][k % n] != 0.0).map(|k| (k / n).abs_diff(k % n));
        let half_width = reach.max().unwrap_or(1);
        if half_width < 10 {
            let diagonal = |down: usize, right: usize| -> Vec<f64> {
                (0..n.saturating_sub(down + right))
                    .map(|k| case.rows[k + down][k + right])
                    .collect()
            };
            let sides = [(1, 0), (0, 1)]
                .map(|(i, j)| Vec::from_iter((1..=half_width).map(|k| diagonal(i * k, j * k))));
            let [lower, upper] =
                sides.each_ref().map(|side| Vec::from_iter(side.iter().map(Vec::as_slice)));
            let main = diagonal(0, 0);
            let band = Band::from_diagonals(&lower, &main, &upper).unwrap();
            case.check("the diagonals by auto", arbdet::det_band(&band, CONTROL), &case.det);
        }
        let lu = arbdet::faer_lu(&case.graph, CONTROL).unwrap();
        assert!(
            n > 11 || case.det.is_zero() || oracle::error(lu, &case.det) < 1e-3,
            "{}",
            case.name
        );
    });
}

#[test]
fn minors_and_inverses() {
    for_each_case(|case, random| {
        let n = case.size();
        let whole = arbdet::inverse(&case.graph, CONTROL);
        assert_eq!(matches!(whole, Err(Error::Singular(_))), case.det.is_zero(), "{}", case.name);
        for length in 1..=n.min(2) {
            let [rows, columns] = [(); 2].map(|()| random.permutation(n)[..length].to_vec());
            let truth = case.reduced_det(&rows, &columns);
            // Ranking under the constraint of several paths can take exponential time.
            let is_ranked =
                |method| method == Method::KBest && (n <= 17 || (length == 1 && n <= BAREISS));
            for &method in Method::ALL
                .iter()
                .filter(|&&m| is_ranked(m) || !matches!(m, Method::KBest | Method::Threshold))
            {
                let minor = arbdet::minor(&case.graph, &rows, &columns, &options(method));
                case.check(&format!("minor {rows:?} {columns:?} by {method}"), minor, &truth);
            }
            let (Ok(whole), &[j], &[i]) = (&whole, &rows[..], &columns[..]) else { continue };
            let truth = truth / &case.det;
            let entry = arbdet::inverse_entry(&case.graph, i, j, CONTROL).unwrap();
            assert!(
                oracle::error(entry.value, &truth) <= 10.0 * entry.estimated_error.unwrap_or(1e-13),
                "{}",
                case.name
            );
            let size = match whole.estimated_error {
                Some(error) => {
                    whole.rows.iter().map(|row| row[j].abs()).max().unwrap() * (10.0 * error)
                }
                None => whole.rows[i][j].abs() * 1e-12,
            };
            let [low, high] = [-size, size].map(|change| oracle::exact(whole.rows[i][j] + change));
            assert!(
                low <= truth && truth <= high && whole.warnings.is_empty(),
                "({i}, {j}) of {}",
                case.name
            );
            let pathways = arbdet::pathways(&case.graph, i, j, 2, CONTROL).unwrap();
            assert!(
                truth.is_zero()
                    || pathways[0].path.first().zip(pathways[0].path.last()) == Some((&i, &j))
            );
        }
    });
}

#[test]
fn rankings_and_enumerations() {
    for_each_case(|Case { name, graph, det, .. }, _| {
        let [first, second] = [Ranker::Camerini, Ranker::SorensenJanssens].map(|ranker| {
            let ranking = Ranking::with_options(graph, &RankOptions::new().ranker(ranker)).unwrap();
            Vec::from_iter(ranking.take(30).map(|tree| tree.weight().abs()))
        });
        let expected = match graph.vertex_count() <= BRUTE_FORCE {
            true => oracle::arborescences(graph).iter().take(30).map(|tree| tree.0.abs()).collect(),
            false => first.clone(),
        };
        let mut listed = Vec::new();
        let list = |ranked: arbdet::Ranked| {
            listed.push(ranked.arborescence.weight().abs());
            ControlFlow::Continue(())
        };
        assert_eq!(
            arbdet::top_each(graph, &Options::new().count(30), list).unwrap().status,
            Status::Complete
        );
        for found in [first, second, listed] {
            assert_eq!(found.len(), expected.len(), "{name}");
            found.iter().zip(&expected).for_each(|(&a, &b)| assert_close(a, b, 1e-11));
        }
        let search = Threshold::new(graph, CONTROL);
        assert_close(search.heaviest(), expected.first().copied().unwrap_or_default(), 1e-11);

        let curve =
            arbdet::curve(graph, &Options::new().count(30).forecast(graph.vertex_count() <= 41))
                .unwrap();
        assert!(oracle::error(curve.reference.value, det) < 1e-9, "{name}");
        assert!(
            curve
                .points
                .iter()
                .all(|point| point.error <= point.bound * (1.0 + 1e-6) + Extended::new(1e-9)),
            "{name}"
        );
        match (graph.vertex_count() <= BAREISS).then(|| arbdet::forecast(graph, 0.5, CONTROL)) {
            Some(Ok(forecast)) => {
                assert!(forecast.at_least <= forecast.k && forecast.k <= forecast.total, "{name}")
            }
            Some(Err(error)) => assert!(matches!(error, Error::ToleranceTooTight(_)), "{name}"),
            None => {}
        }

        let all = match Enumeration::with_limit(graph, LIMIT, CONTROL) {
            Err(Error::TooManyArborescences { count, .. }) => {
                return assert!(count > Extended::new(LIMIT as f64), "{name}");
            }
            all => all.unwrap(),
        };
        let parts: Vec<_> = (0..3).map(|index| all.part(index, 3).unwrap()).collect();
        assert_eq!(arbdet::merge(&parts).unwrap(), all.sum(), "{name}");
        let above_nothing =
            search.fold_above(Extended::ZERO, || 0, |count, _| *count += 1, |a, b| a + b);
        assert_eq!(above_nothing.unwrap(), all.count(), "{name}");
    });
}

#[test]
fn rate_networks() {
    for_each_case(|case, random| {
        let n = case.size();
        let rates: Vec<_> = case
            .graph
            .to_triplets()
            .into_iter()
            .filter(|&(i, j, _)| i != j)
            .map(|(i, j, x)| (i, j, x.abs()))
            .collect();
        let network = Network::from_rates(n, rates.iter().copied()).unwrap();
        // What flows into each state, and what flows out of it.
        let flows = |probabilities: &[Extended]| {
            let mut flows = vec![[Extended::ZERO; 2]; n];
            for &(from, to, rate) in &rates {
                flows[to][0] += probabilities[from] * rate;
                flows[from][1] += probabilities[from] * rate;
            }
            flows
        };
        match arbdet::equilibrium(&network, &[], CONTROL) {
            Ok(settled) => {
                assert_close(settled.iter().copied().sum(), Extended::ONE, 1e-13);
                flows(&settled)
                    .into_iter()
                    .for_each(|[gain, loss]| assert_close(gain, loss, 1e-11));
            }
            Err(Error::ClosedClasses(classes)) => {
                assert!(
                    classes.len() > 1
                        && (0..n).all(|v| network
                            .digraph()
                            .rooted_at(v)
                            .unwrap()
                            .unreachable_vertex()
                            .is_some())
                );
            }
            Err(error) => assert!(n == 0, "{}: {error}", case.name),
        }
        if n > 0 {
            let run =
                arbdet::evolve(&network, &[(random.below(n), 1.0)], Schedule::new(0.5, 2), CONTROL)
                    .unwrap();
            let [before, after] = [1, 2].map(|step| &run.probabilities[step]);
            for (v, [gain, loss]) in flows(after).into_iter().enumerate() {
                assert_close(after[v] + loss * 0.5, before[v] + gain * 0.5, 1e-11);
            }
        }
    });
}
