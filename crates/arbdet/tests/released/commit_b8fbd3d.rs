//! The items that commit b8fbd3d added, and the traits of all. If this file stops compiling, so does
//! a program that was written against that release. Add to it, and never change it.

#![allow(
    dead_code,
    clippy::too_many_arguments,
    clippy::needless_lifetimes,
    clippy::implied_bounds_in_impls,
    clippy::type_complexity
)]

use std::borrow::Cow;
use std::ops::ControlFlow;

use arbdet::faer::mat::AsMatRef;
use arbdet::io::rules;
use arbdet::*;

#[rustfmt::skip]
mod accuracy {
    use super::*;
    fn name(it: Accuracy) -> &'static str { Accuracy::name(it) }
    fn variants() {
        let _ = Accuracy::Relative;
        let _ = Accuracy::Absolute;
    }
    fn traits(it: Accuracy) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod alignment {
    use super::*;
    fn new(rows: rules::Axis<'_>, columns: rules::Axis<'_>, meaning: io::Meaning) -> Result<rules::Alignment> { rules::Alignment::new(rows, columns, meaning) }
    fn fields(it: rules::Alignment) {
        let _: usize = it.size;
        let _: Vec<usize> = it.columns;
        let _: Option<Vec<String>> = it.labels;
        let _: bool = it.labelled_by_columns;
        let _: Vec<rules::Remark> = it.remarks;
    }
    fn traits(it: rules::Alignment) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod arborescence {
    use super::*;
    fn score(it: &Arborescence, scores: &[f64]) -> f64 { Arborescence::score(it, scores) }
    fn traits(it: Arborescence) -> impl Clone + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod arc {
    use super::*;
    fn traits(it: Arc) -> impl Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod arc_id {
    use super::*;
    fn traits(it: ArcId) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + std::fmt::Debug + std::hash::Hash { it }
}

#[rustfmt::skip]
mod axis {
    use super::*;
    fn variants<'a>(_: &'a ()) {
        let _: fn(usize) -> rules::Axis<'a> = rules::Axis::Unlabelled;
        let _: fn(&'a [String]) -> rules::Axis<'a> = rules::Axis::Labelled;
        let _: fn(&'a [String]) -> rules::Axis<'a> = rules::Axis::Numbered;
    }
    fn traits<'a>(it: rules::Axis<'a>) -> impl Clone + Copy + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod band {
    use super::*;
    fn traits<'a>(it: Band<'a>) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod best {
    use super::*;
    fn fields(it: Best) {
        let _: Vec<i64> = it.parents;
        let _: Vec<f64> = it.totals;
    }
    fn traits(it: Best) -> impl Clone + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod branchings {
    use super::*;
    fn traits(it: Branchings) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod cluster {
    use super::*;
    fn traits(it: Cluster) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod coefficients {
    use super::*;
    const MOST_STATES: usize = Coefficients::MOST_STATES;
    fn fields(it: Coefficients) {
        let _: Vec<Exact> = it.all;
        let _: Option<Vec<Exact>> = it.entry;
    }
    fn traits(it: Coefficients) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod control {
    use super::*;
    fn traits(it: Control) -> impl Clone + Default + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod curve {
    use super::*;
    fn fields(it: Curve) {
        let _: Option<RouteList> = it.routes;
    }
    fn traits(it: Curve) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod data {
    use super::*;
    fn variants<'a>(_: &'a ()) {
        let _: fn(Entries) -> rules::Data<'a> = rules::Data::Entries;
        let _: fn(Entries) -> rules::Data<'a> = rules::Data::Read;
        let _: fn(arbdet::faer::MatRef<'a, f64>) -> rules::Data<'a> = rules::Data::Dense;
    }
    fn traits<'a>(it: rules::Data<'a>) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod decimal_mark {
    use super::*;
    fn traits(it: io::DecimalMark) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod determinant {
    use super::*;
    fn traits(it: Determinant) -> impl Clone + From<Total> + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod determinants {
    use super::*;
    fn fields(it: Determinants) {
        let _: Vec<Extended> = it.values;
        let _: Vec<(usize, Vec<Warning>)> = it.doubtful;
    }
    fn traits(it: Determinants) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod digraph {
    use super::*;
    fn rooted_anywhere(it: &Digraph) -> Digraph { Digraph::rooted_anywhere(it) }
    fn arc_id(it: &Digraph, index: usize) -> Option<ArcId> { Digraph::arc_id(it, index) }
    fn numbered_from(it: Digraph, first: usize) -> Digraph { Digraph::numbered_from(it, first) }
    fn traits(it: Digraph) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod effective_rates {
    use super::*;
    fn to_network(it: &EffectiveRates) -> Result<Network> { EffectiveRates::to_network(it) }
    fn fields(it: EffectiveRates) {
        let _: Vec<usize> = it.states;
        let _: Vec<(usize, usize, Extended)> = it.rates;
        let _: Vec<Extended> = it.lost;
    }
    fn traits(it: EffectiveRates) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod enclosure {
    use super::*;
    fn traits(it: Enclosure) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod ensemble {
    use super::*;
    fn new<'g>(graph: &'g Digraph) -> Ensemble<'g> { Ensemble::new(graph) }
    fn scores<'g>(it: Ensemble<'g>, scores: &'g [f64]) -> Result<Ensemble<'g>> { Ensemble::scores(it, scores) }
    fn single_root<'g>(it: Ensemble<'g>, single_root: bool) -> Ensemble<'g> { Ensemble::single_root(it, single_root) }
    fn digraph<'g>(it: &Ensemble<'g>) -> &'g Digraph { Ensemble::digraph(it) }
    fn arc_scores<'g>(it: &Ensemble<'g>) -> Option<&'g [f64]> { Ensemble::arc_scores(it) }
    fn is_plain<'g>(it: &Ensemble<'g>) -> bool { Ensemble::is_plain(it) }
    fn det<'g>(it: &Ensemble<'g>, options: &Options) -> Result<Determinant> { Ensemble::det(it, options) }
    fn top_each<'g>(it: &Ensemble<'g>, options: &Options, sink: impl FnMut(Ranked) -> ControlFlow<()>) -> Result<Determinant> { Ensemble::top_each(it, options, sink) }
    fn top_among<'g>(it: &Ensemble<'g>, ranking: &RankOptions, options: &Options, sink: impl FnMut(Ranked) -> ControlFlow<()>) -> Result<Determinant> { Ensemble::top_among(it, ranking, options, sink) }
    fn top_refs<'g>(it: &Ensemble<'g>, ranking: Option<&RankOptions>, options: &Options, sink: impl FnMut(RankedRef<'_>) -> ControlFlow<()>) -> Result<Determinant> { Ensemble::top_refs(it, ranking, options, sink) }
    fn curve<'g>(it: &Ensemble<'g>, options: &Options) -> Result<Curve> { Ensemble::curve(it, options) }
    fn forecast<'g>(it: &Ensemble<'g>, tolerance: f64, control: &Control) -> Result<Forecast> { Ensemble::forecast(it, tolerance, control) }
    fn marginals<'g>(it: &Ensemble<'g>, control: &Control) -> Result<Marginals> { Ensemble::marginals(it, control) }
    fn marginals_with<'g>(it: &Ensemble<'g>, accuracy: Accuracy, control: &Control) -> Result<Marginals> { Ensemble::marginals_with(it, accuracy, control) }
    fn routes<'g>(it: &Ensemble<'g>, ends: RouteEnds, control: &Control) -> Result<Routes> { Ensemble::routes(it, ends, control) }
    fn top_routes<'g>(it: &Ensemble<'g>, ends: RouteEnds, options: &Options) -> Result<RouteList> { Ensemble::top_routes(it, ends, options) }
    fn sampler<'g>(it: &Ensemble<'g>, control: &Control) -> Result<Sampler<'g>> { Ensemble::sampler(it, control) }
    fn traits<'g>(it: Ensemble<'g>) -> impl Clone + Copy + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod entries {
    use super::*;
    fn number(it: &Entries, place: usize) -> Number { Entries::number(it, place) }
    fn retain(it: &mut Entries, keep: impl Fn(usize, usize) -> bool) { Entries::retain(it, keep) }
    fn numbered_from(it: Entries, first: usize) -> Entries { Entries::numbered_from(it, first) }
    fn mirror(it: &mut Entries) { Entries::mirror(it) }
    fn labels_only(it: &Entries) -> Entries { Entries::labels_only(it) }
    fn traits(it: Entries) -> impl Clone + Default + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod enumeration {
    use super::*;
    fn traits<'g>(it: Enumeration<'g>) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod error {
    use super::*;
    fn describe(it: &Error, name: impl Fn(usize) -> String) -> String { Error::describe(it, name) }
    fn variants() {
        let _: fn(String) -> Error = Error::NoProof;
        let _: fn(u64) -> Error = Error::TooManySteps;
        let _ = |rows: usize, columns: usize| Error::NotSquare { rows, columns };
        let _ = |row: usize, column: usize, value: f64| Error::NotFinite { row, column, value };
        let _ = |column: usize| Error::Overflow { column };
        let _ = |from: usize, to: usize, rate: f64| Error::NegativeRate { from, to, rate };
        let _ = Error::StoredByColumns;
        let _ = Error::NoRoot;
        let _ = Error::NoRootOrStep;
        let _ = Error::NoStart;
        let _ = |name: String, known: Vec<String>| Error::NoSuchWeight { name, known };
        let _: fn(Vec<String>) -> Error = Error::WeightNotNamed;
    }
    fn traits(it: Error) -> impl Clone + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
}

#[rustfmt::skip]
mod evolution {
    use super::*;
    fn new(network: &Network, start: &[(usize, f64)], schedule: Schedule, control: &Control) -> Result<Evolution> { Evolution::new(network, start, schedule, control) }
    fn next_time(it: &Evolution) -> Option<f64> { Evolution::next_time(it) }
    fn orderings(it: &Evolution) -> usize { Evolution::orderings(it) }
    fn step(it: &mut Evolution, rates: &Network, control: &Control) -> Result<()> { Evolution::step(it, rates, control) }
    fn into_trajectory(it: Evolution) -> Trajectory { Evolution::into_trajectory(it) }
    fn traits(it: Evolution) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod exact {
    use super::*;
    fn traits(it: Exact) -> impl Clone + Default + Eq + From<i64> + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display { it }
}

#[rustfmt::skip]
mod extended {
    use super::*;
    fn traits(it: Extended) -> impl Clone + Copy + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync + std::fmt::Debug + std::fmt::Display + std::iter::Product + std::iter::Sum + std::ops::Add + std::ops::AddAssign + std::ops::Div + std::ops::Mul + std::ops::Mul<f64> + std::ops::MulAssign + std::ops::Neg + std::ops::Sub { it }
}

#[rustfmt::skip]
mod extra {
    use super::*;
    fn find(it: rules::Extra, names: &[&str]) -> Option<usize> { rules::Extra::find(it, names) }
    fn variants() {
        let _ = rules::Extra::Times;
        let _ = rules::Extra::Names;
    }
    fn traits(it: rules::Extra) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod family {
    use super::*;
    fn variants() {
        let _ = Family::Landscape;
        let _ = Family::PowerGrid;
        let _ = Family::Nested;
        let _ = Family::TiedMesh;
        let _ = Family::Hubs;
    }
    fn traits(it: Family) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::str::FromStr { it }
}

#[rustfmt::skip]
mod fates {
    use super::*;
    fn fields(it: Fates) {
        let _: Vec<Vec<usize>> = it.targets;
        let _: Vec<Vec<Extended>> = it.probabilities;
        let _: Vec<Extended> = it.never;
    }
    fn traits(it: Fates) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod forecast {
    use super::*;
    fn fields(it: Forecast) {
        let _: Option<Extended> = it.unproven_k;
    }
    fn traits(it: Forecast) -> impl Clone + Copy + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod forests {
    use super::*;
    fn traits<'m>(it: Forests<'m>) -> impl Iterator<Item = Arborescence> + Send + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod format {
    use super::*;
    fn traits(it: io::Format) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod formula {
    use super::*;
    fn new<'s>(symbolic: &'s Symbolic, wanted: &FormulaOptions) -> Result<Formula<'s>> { Formula::new(symbolic, wanted) }
    fn value<'s>(it: &'s Formula<'s>) -> Option<&'s Determinant> { Formula::value(it) }
    fn terms<'s>(it: &Formula<'s>) -> Option<u64> { Formula::terms(it) }
    fn symbols<'s>(it: &'s Formula<'s>) -> impl Iterator<Item = (&'s str, &'s Symbol)> + Clone { Formula::symbols(it) }
    fn warnings<'s>(it: &Formula<'s>) -> Vec<String> { Formula::warnings(it) }
    fn write<'s>(it: &Formula<'s>, out: &mut dyn std::fmt::Write) -> Result<()> { Formula::write(it, out) }
    fn text<'s>(it: &Formula<'s>) -> Result<String> { Formula::text(it) }
    fn traits<'s>(it: Formula<'s>) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod formula_options {
    use super::*;
    const DEFAULT_LIMIT: u64 = FormulaOptions::DEFAULT_LIMIT;
    fn new() -> FormulaOptions { FormulaOptions::new() }
    fn minor(it: FormulaOptions, rows: &[usize], columns: &[usize]) -> FormulaOptions { FormulaOptions::minor(it, rows, columns) }
    fn expand(it: FormulaOptions, expand: bool) -> FormulaOptions { FormulaOptions::expand(it, expand) }
    fn syntax(it: FormulaOptions, syntax: Syntax) -> FormulaOptions { FormulaOptions::syntax(it, syntax) }
    fn options(it: FormulaOptions, options: Options) -> FormulaOptions { FormulaOptions::options(it, options) }
    fn traits(it: FormulaOptions) -> impl Clone + Default + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod functions {
    use super::*;
    fn arrival_routes(network: &Network, start: usize, targets: &[usize], avoided: &[usize], options: &Options) -> Result<RouteList> { arbdet::arrival_routes(network, start, targets, avoided, options) }
    fn closed_classes(network: &Network) -> Vec<Vec<usize>> { arbdet::closed_classes(network) }
    fn coefficients(network: &Network, entry: Option<(usize, usize)>, control: &Control) -> Result<Coefficients> { arbdet::coefficients(network, entry, control) }
    fn det_matrix(matrix: impl AsMatRef<T = f64, Rows = usize, Cols = usize>, options: &Options) -> Result<Determinant> { arbdet::det_matrix(matrix, options) }
    fn det_stack(cells: &[f64], count: usize, n: usize, options: &Options) -> Result<Determinants> { arbdet::det_stack(cells, count, n, options) }
    fn effective_rates(network: &Network, keep: &[usize], control: &Control) -> Result<EffectiveRates> { arbdet::effective_rates(network, keep, control) }
    fn evolve_with(rates: impl FnMut(f64) -> Result<Network>, start: &[(usize, f64)], schedule: Schedule, control: &Control) -> Result<Trajectory> { arbdet::evolve_with(rates, start, schedule, control) }
    fn fates(network: &Network, targets: &[Vec<usize>], control: &Control) -> Result<Fates> { arbdet::fates(network, targets, control) }
    fn passage_times(network: &Network, targets: &[usize], control: &Control) -> Result<Vec<Option<Extended>>> { arbdet::passage_times(network, targets, control) }
    fn top_among(graph: &Digraph, ranking: &RankOptions, options: &Options, sink: impl FnMut(Ranked) -> ControlFlow<()>) -> Result<Determinant> { arbdet::top_among(graph, ranking, options, sink) }
    fn write_csv(graph: &Digraph, separator: char, out: &mut dyn std::io::Write) -> std::io::Result<()> { arbdet::io::write_csv(graph, separator, out) }
    fn write_npy(graph: &Digraph, out: &mut dyn std::io::Write) -> std::io::Result<()> { arbdet::io::write_npy(graph, out) }
    fn write_npz(graph: &Digraph, out: &mut dyn std::io::Write) -> std::io::Result<()> { arbdet::io::write_npz(graph, out) }
    fn edge_attribute(attributes: &[(&str, bool)], meaning: io::Meaning, wanted: Option<&str>) -> Result<Option<rules::Remark>> { arbdet::io::rules::edge_attribute(attributes, meaning, wanted) }
    fn find_label<'a>(name: &str, count: usize, label: impl Fn(usize) -> Cow<'a, str>) -> Option<usize> { arbdet::io::rules::find_label(name, count, label) }
}

#[rustfmt::skip]
mod generator {
    use super::*;
    fn traits(it: Generator) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod input {
    use super::*;
    fn fields(it: io::Input) {
        let _: Option<Vec<Option<rules::Name>>> = it.names;
        let _: Option<Vec<f64>> = it.times;
    }
    fn traits(it: io::Input) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod interpolation {
    use super::*;
    const ALL: &[Interpolation] = Interpolation::ALL;
    fn name(it: Interpolation) -> &'static str { Interpolation::name(it) }
    fn variants() {
        let _ = Interpolation::Linear;
        let _ = Interpolation::Log;
    }
    fn traits(it: Interpolation) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::str::FromStr { it }
}

#[rustfmt::skip]
mod interpretation {
    use super::*;
    fn new(meaning: io::Meaning) -> rules::Interpretation { rules::Interpretation::new(meaning) }
    fn root(it: rules::Interpretation, root: rules::Root) -> rules::Interpretation { rules::Interpretation::root(it, root) }
    fn step(it: rules::Interpretation, step: impl Into<Option<Number>>) -> rules::Interpretation { rules::Interpretation::step(it, step) }
    fn undirected(it: rules::Interpretation, undirected: bool) -> rules::Interpretation { rules::Interpretation::undirected(it, undirected) }
    fn needs_root(it: rules::Interpretation, needs_root: bool) -> rules::Interpretation { rules::Interpretation::needs_root(it, needs_root) }
    fn tracks_arcs(it: rules::Interpretation, tracks_arcs: bool) -> rules::Interpretation { rules::Interpretation::tracks_arcs(it, tracks_arcs) }
    fn network(it: &rules::Interpretation, data: rules::Data<'_>) -> Result<rules::Interpreted<Network>> { rules::Interpretation::network(it, data) }
    fn digraph(it: &rules::Interpretation, data: rules::Data<'_>) -> Result<rules::Interpreted<Digraph>> { rules::Interpretation::digraph(it, data) }
    fn traits(it: rules::Interpretation) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod interpreted {
    use super::*;
    fn map<T, U>(it: rules::Interpreted<T>, change: impl FnOnce(T) -> U) -> rules::Interpreted<U> { rules::Interpreted::map(it, change) }
    fn fields(it: rules::Interpreted<f64>) {
        let _: f64 = it.built;
        let _: Option<usize> = it.root;
        let _: Vec<Option<u32>> = it.entries;
        let _: Option<Vec<f64>> = it.scores;
        let _: Vec<rules::Remark> = it.remarks;
    }
    fn traits(it: rules::Interpreted<f64>) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod inverse {
    use super::*;
    fn fields(it: Inverse) {
        let _: Vec<Warning> = it.warnings;
    }
    fn traits(it: Inverse) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod inverse_entry {
    use super::*;
    fn warnings(it: &InverseEntry, graph: &Digraph) -> Vec<Warning> { InverseEntry::warnings(it, graph) }
    fn traits(it: InverseEntry) -> impl Clone + Copy + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod list_columns {
    use super::*;
    const MOST: usize = rules::ListColumns::MOST;
    fn find(header: &[(&str, bool)], meaning: io::Meaning, weight: Option<&str>) -> Result<Option<rules::ListColumns>> { rules::ListColumns::find(header, meaning, weight) }
    fn find_with(header: &[(&str, bool)], meaning: io::Meaning, weight: Option<&str>, extra: Option<rules::Extra>) -> Result<Option<rules::ListColumns>> { rules::ListColumns::find_with(header, meaning, weight, extra) }
    fn find_ends(names: &[&str]) -> Option<rules::ListColumns> { rules::ListColumns::find_ends(names) }
    fn if_square(it: rules::ListColumns, ends_have_words: bool, ends_fit: bool) -> Option<rules::ListColumns> { rules::ListColumns::if_square(it, ends_have_words, ends_fit) }
    fn fields(it: rules::ListColumns) {
        let _: usize = it.from;
        let _: usize = it.to;
        let _: Option<usize> = it.value;
        let _: Option<usize> = it.extra;
        let _: bool = it.names_a_matrix;
        let _: Vec<rules::Remark> = it.remarks;
    }
    fn traits(it: rules::ListColumns) -> impl Clone + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod marginals {
    use super::*;
    fn effective_count(it: &Marginals) -> Extended { Marginals::effective_count(it) }
    fn largest(it: &Marginals, count: usize) -> Vec<ArcId> { Marginals::largest(it, count) }
    fn fields(it: Marginals) {
        let _: Vec<Extended> = it.shares;
        let _: f64 = it.entropy;
        let _: f64 = it.log_total;
        let _: Accuracy = it.accuracy;
    }
    fn traits(it: Marginals) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod meaning {
    use super::*;
    const ALL: &[io::Meaning] = io::Meaning::ALL;
    fn name(it: io::Meaning) -> &'static str { io::Meaning::name(it) }
    fn is_absent(it: io::Meaning, x: f64) -> bool { io::Meaning::is_absent(it, x) }
    fn variants() {
        let _ = io::Meaning::Scores;
    }
    fn traits(it: io::Meaning) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::str::FromStr { it }
}

#[rustfmt::skip]
mod method {
    use super::*;
    fn traits(it: Method) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display + std::str::FromStr { it }
}

#[rustfmt::skip]
mod minor {
    use super::*;
    fn traits<'g>(it: Minor<'g>) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod name {
    use super::*;
    fn beside_a_number(cell: &str) -> Option<rules::Name> { rules::Name::beside_a_number(cell) }
    fn alone(cell: &str) -> Option<rules::Name> { rules::Name::alone(cell) }
    fn in_place_of_a_number(value: Option<&str>, name: Option<&str>) -> Option<rules::Name> { rules::Name::in_place_of_a_number(value, name) }
    fn placeholder(it: &rules::Name) -> f64 { rules::Name::placeholder(it) }
    fn fields(it: rules::Name) {
        let _: String = it.text;
        let _: bool = it.is_negated;
        let _: bool = it.has_value;
    }
    fn traits(it: rules::Name) -> impl Clone + Eq + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod network {
    use super::*;
    fn numbered_from(it: Network, first: usize) -> Network { Network::numbered_from(it, first) }
    fn traits(it: Network) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod number {
    use super::*;
    fn traits(it: Number) -> impl Clone + From<f64> + From<i32> + From<i64> + From<u64> + Send + Sync + std::fmt::Debug + std::ops::Neg + std::str::FromStr { it }
}

#[rustfmt::skip]
mod options {
    use super::*;
    fn exact_integers(it: Options, exact_integers: bool) -> Options { Options::exact_integers(it, exact_integers) }
    fn prove(it: Options, prove: bool) -> Options { Options::prove(it, prove) }
    fn bytes_kept_each(it: Options, bytes: u64) -> Options { Options::bytes_kept_each(it, bytes) }
    fn steps(it: Options, steps: impl Into<Option<u64>>) -> Options { Options::steps(it, steps) }
    fn routes(it: Options, ends: impl Into<Option<RouteEnds>>) -> Options { Options::routes(it, ends) }
    fn traits(it: Options) -> impl Clone + Default + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod parse_number_error {
    use super::*;
    fn traits(it: ParseNumberError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
}

#[rustfmt::skip]
mod part {
    use super::*;
    fn traits(it: Part) -> impl Clone + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod pathway {
    use super::*;
    fn traits(it: Pathway) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod point {
    use super::*;
    fn traits(it: Point) -> impl Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod prediction {
    use super::*;
    fn traits(it: Prediction) -> impl Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod progress {
    use super::*;
    fn traits(it: Progress) -> impl Clone + Copy + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod propagator {
    use super::*;
    fn traits(it: Propagator) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod rank_options {
    use super::*;
    fn memory(it: RankOptions, bytes: u64) -> RankOptions { RankOptions::memory(it, bytes) }
    fn expecting(it: RankOptions, count: u64) -> RankOptions { RankOptions::expecting(it, count) }
    fn has_scores(it: &RankOptions) -> bool { RankOptions::has_scores(it) }
    fn traits(it: RankOptions) -> impl Clone + Default + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod ranked {
    use super::*;
    fn traits<'a>(it: Ranked) -> impl Clone + From<RankedRef<'a>> + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod ranked_ref {
    use super::*;
    fn fields<'a>(it: RankedRef<'a>) {
        let _: u64 = it.rank;
        let _: Option<Extended> = it.share;
        let _: &'a Arborescence = it.arborescence;
        let _: &'a [usize] = it.changed;
    }
    fn traits<'a>(it: RankedRef<'a>) -> impl Clone + Copy + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod ranker {
    use super::*;
    fn variants() {
        let _ = Ranker::Sweep;
        let _ = Ranker::Auto;
    }
    fn traits(it: Ranker) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::str::FromStr { it }
}

#[rustfmt::skip]
mod ranking {
    use super::*;
    fn next_ref<'s, 'g>(it: &'s mut Ranking<'g>) -> Option<&'s Arborescence> { Ranking::next_ref(it) }
    fn current_ref<'s, 'g>(it: &'s mut Ranking<'g>) -> Option<&'s Arborescence> { Ranking::current_ref(it) }
    fn traits<'g>(it: Ranking<'g>) -> impl Iterator<Item = Arborescence> + Send + std::fmt::Debug + std::iter::FusedIterator { it }
}

#[rustfmt::skip]
mod read_error {
    use super::*;
    fn traits(it: io::ReadError) -> impl Clone + Send + Sync + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
}

#[rustfmt::skip]
mod read_options {
    use super::*;
    fn weight(it: io::ReadOptions, name: &str) -> io::ReadOptions { io::ReadOptions::weight(it, name) }
    fn undirected(it: io::ReadOptions, undirected: bool) -> io::ReadOptions { io::ReadOptions::undirected(it, undirected) }
    fn extra(it: io::ReadOptions, extra: impl Into<Option<rules::Extra>>) -> io::ReadOptions { io::ReadOptions::extra(it, extra) }
    fn traits(it: io::ReadOptions) -> impl Clone + Default + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod remark {
    use super::*;
    fn is_guess(it: &rules::Remark) -> bool { rules::Remark::is_guess(it) }
    fn text(it: &rules::Remark, spelling: &rules::Spelling) -> String { rules::Remark::text(it, spelling) }
    fn variants() {
        let _: fn(usize) -> rules::Remark = rules::Remark::ArcsIntoRoot;
        let _: fn(usize) -> rules::Remark = rules::Remark::Loops;
        let _ = rules::Remark::MaybeByColumns;
        let _ = rules::Remark::AlreadySymmetric;
        let _ = |taken: String, others: Vec<String>| rules::Remark::WeightChosen { taken, others };
        let _: fn(Vec<String>) -> rules::Remark = rules::Remark::Unweighted;
        let _ = rules::Remark::MaybeTable;
        let _: fn(Vec<(String, String)>) -> rules::Remark = rules::Remark::LookAlikes;
        let _ = rules::Remark::UnusableLabels;
        let _ = rules::Remark::RowsReordered;
        let _: fn(String, String) -> rules::Remark = rules::Remark::SpelledOtherwise;
        let _ = rules::Remark::MatchedByPosition;
        let _ = |vertices: usize, is_guess: bool| rules::Remark::LabelsDiffer { vertices, is_guess };
        let _: fn(String) -> rules::Remark = rules::Remark::TotalsDropped;
        let _: fn(String) -> rules::Remark = rules::Remark::MaybeTotals;
        let _: fn(String) -> rules::Remark = rules::Remark::NotesDropped;
    }
    fn traits(it: rules::Remark) -> impl Clone + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod root {
    use super::*;
    fn variants() {
        let _ = rules::Root::Implied;
        let _: fn(usize) -> rules::Root = rules::Root::JoinedTo;
        let _: fn(usize) -> rules::Root = rules::Root::Vertex;
        let _ = rules::Root::Any;
    }
    fn traits(it: rules::Root) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod route {
    use super::*;
    fn fields(it: Route) {
        let _: u64 = it.rank;
        let _: Vec<usize> = it.path;
        let _: Extended = it.share;
        let _: Extended = it.captured;
        let _: Extended = it.uncaptured;
    }
    fn traits(it: Route) -> impl Clone + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod route_ends {
    use super::*;
    fn new(start: Option<usize>, end: usize, among_rates: bool) -> Result<RouteEnds> { RouteEnds::new(start, end, among_rates) }
    fn variants() {
        let _: fn(usize) -> RouteEnds = RouteEnds::To;
        let _: fn(usize, usize) -> RouteEnds = RouteEnds::Between;
        let _: fn(usize, usize) -> RouteEnds = RouteEnds::Flow;
    }
    fn traits(it: RouteEnds) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod route_list {
    use super::*;
    fn fields(it: RouteList) {
        let _: Vec<Route> = it.routes;
        let _: Extended = it.captured;
        let _: Extended = it.uncaptured;
        let _: Extended = it.largest_left;
        let _: Status = it.status;
    }
    fn traits(it: RouteList) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod routes {
    use super::*;
    fn most_steps(it: Routes, steps: impl Into<Option<u64>>) -> Routes { Routes::most_steps(it, steps) }
    fn stopped_by<'s>(it: &'s Routes) -> Option<&'s Error> { Routes::stopped_by(it) }
    fn uncaptured(it: &Routes) -> Extended { Routes::uncaptured(it) }
    fn largest_left(it: &Routes) -> Extended { Routes::largest_left(it) }
    fn traits(it: Routes) -> impl Iterator<Item = Route> + Send + Sync + std::fmt::Debug + std::iter::FusedIterator { it }
}

#[rustfmt::skip]
mod sampler {
    use super::*;
    fn draw<'g>(it: &Sampler<'g>, seed: u64, index: u64) -> Arborescence { Sampler::draw(it, seed, index) }
    fn share<'g>(it: &Sampler<'g>, tree: &Arborescence) -> Extended { Sampler::share(it, tree) }
    fn draws<'g>(it: &Sampler<'g>, seed: u64, indices: std::ops::Range<u64>) -> Vec<Arborescence> { Sampler::draws(it, seed, indices) }
    fn traits<'g>(it: Sampler<'g>) -> impl Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod schedule {
    use super::*;
    fn first_time(it: &Schedule) -> Result<f64> { Schedule::first_time(it) }
    fn traits(it: Schedule) -> impl Clone + Copy + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod score_batch {
    use super::*;
    fn new<'a, T: Copy + Into<f64> + Sync>(cells: &'a [T], side: usize) -> Result<ScoreBatch<'a, T>> { ScoreBatch::new(cells, side) }
    fn lengths<'a, T: Copy + Into<f64> + Sync>(it: ScoreBatch<'a, T>, lengths: &'a [usize]) -> Result<ScoreBatch<'a, T>> { ScoreBatch::lengths(it, lengths) }
    fn single_root<'a, T: Copy + Into<f64> + Sync>(it: ScoreBatch<'a, T>, single_root: bool) -> ScoreBatch<'a, T> { ScoreBatch::single_root(it, single_root) }
    fn log_partition<'a, T: Copy + Into<f64> + Sync>(it: &ScoreBatch<'a, T>, control: &Control) -> Result<Vec<f64>> { ScoreBatch::log_partition(it, control) }
    fn marginals<'a, T: Copy + Into<f64> + Sync>(it: &ScoreBatch<'a, T>, control: &Control) -> Result<Vec<f64>> { ScoreBatch::marginals(it, control) }
    fn entropy<'a, T: Copy + Into<f64> + Sync>(it: &ScoreBatch<'a, T>, control: &Control) -> Result<Vec<f64>> { ScoreBatch::entropy(it, control) }
    fn best<'a, T: Copy + Into<f64> + Sync>(it: &ScoreBatch<'a, T>, k: usize, control: &Control) -> Result<Best> { ScoreBatch::best(it, k, control) }
    fn sample<'a, T: Copy + Into<f64> + Sync>(it: &ScoreBatch<'a, T>, k: usize, seed: u64, control: &Control) -> Result<Vec<i64>> { ScoreBatch::sample(it, k, seed, control) }
    fn traits<'a>(it: ScoreBatch<'a, f64>) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod spelling {
    use super::*;
    const FLAGS: rules::Spelling = rules::Spelling::FLAGS;
    const KEYWORDS: rules::Spelling = rules::Spelling::KEYWORDS;
    fn advice(it: &rules::Spelling, error: &Error) -> String { rules::Spelling::advice(it, error) }
    fn traits(it: rules::Spelling) -> impl Clone + Copy + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod status {
    use super::*;
    fn variants() {
        let _ = Status::OutOfSteps;
    }
    fn traits(it: Status) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod symbol {
    use super::*;
    fn fields(it: Symbol) {
        let _: String = it.name;
        let _: bool = it.is_given;
        let _: Option<f64> = it.value;
        let _: (String, String) = it.ends;
    }
    fn traits(it: Symbol) -> impl Clone + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod symbolic {
    use super::*;
    fn of_digraph(graph: &Digraph) -> Result<Symbolic> { Symbolic::of_digraph(graph) }
    fn of_network(network: &Network) -> Result<Symbolic> { Symbolic::of_network(network) }
    fn new(entries: Entries, names: &[Option<rules::Name>], interpretation: &rules::Interpretation) -> Result<rules::Interpreted<Symbolic>> { Symbolic::new(entries, names, interpretation) }
    fn rooted_at(it: &Symbolic, vertex: usize) -> Result<Symbolic> { Symbolic::rooted_at(it, vertex) }
    fn symbols<'s>(it: &'s Symbolic) -> &'s [Symbol] { Symbolic::symbols(it) }
    fn shape<'s>(it: &'s Symbolic) -> &'s Digraph { Symbolic::shape(it) }
    fn traits(it: Symbolic) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod syntax {
    use super::*;
    const ALL: &[Syntax] = Syntax::ALL;
    fn name(it: Syntax) -> &'static str { Syntax::name(it) }
    fn variants() {
        let _ = Syntax::Text;
        let _ = Syntax::Python;
        let _ = Syntax::Latex;
    }
    fn traits(it: Syntax) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + std::fmt::Debug + std::str::FromStr { it }
}

#[rustfmt::skip]
mod threshold {
    use super::*;
    fn traits<'g>(it: Threshold<'g>) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod total {
    use super::*;
    fn traits(it: Total) -> impl Clone + Copy + PartialEq + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod totals {
    use super::*;
    fn are_named(rows: &[String], columns: &[String]) -> bool { rules::Totals::are_named(rows, columns) }
    fn find<I: Iterator<Item = (usize, usize, f64)>>(rows: &[String], columns: &[String], cells: impl Fn() -> I) -> Result<rules::Totals> { rules::Totals::find(rows, columns, cells) }
    fn fields(it: rules::Totals) {
        let _: bool = it.in_last_row;
        let _: bool = it.in_last_column;
        let _: Vec<rules::Remark> = it.remarks;
    }
    fn traits(it: rules::Totals) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod trajectory {
    use super::*;
    fn traits(it: Trajectory) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod varying_rates {
    use super::*;
    fn evolve(it: &VaryingRates, start: &[(usize, f64)], schedule: Schedule, control: &Control) -> Result<Trajectory> { VaryingRates::evolve(it, start, schedule, control) }
    fn new(rates: &Entries, times: &[f64], interpolation: Interpolation) -> Result<VaryingRates> { VaryingRates::new(rates, times, interpolation) }
    fn undirected(rates: &Entries, times: &[f64], interpolation: Interpolation) -> Result<VaryingRates> { VaryingRates::undirected(rates, times, interpolation) }
    fn pattern<'s>(it: &'s VaryingRates) -> &'s Network { VaryingRates::pattern(it) }
    fn at(it: &VaryingRates, time: f64) -> Result<Network> { VaryingRates::at(it, time) }
    fn warning(it: &VaryingRates) -> Option<String> { VaryingRates::warning(it) }
    fn traits(it: VaryingRates) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod vertices {
    use super::*;
    fn new(given: &[impl AsRef<str>]) -> rules::Vertices { rules::Vertices::new(given) }
    fn of_matrix(given: &[impl AsRef<str>]) -> Result<rules::Vertices> { rules::Vertices::of_matrix(given) }
    fn apply(it: &rules::Vertices, entries: Entries) -> Result<Entries> { rules::Vertices::apply(it, entries) }
    fn fields(it: rules::Vertices) {
        let _: Vec<String> = it.labels;
        let _: Vec<usize> = it.places;
        let _: Vec<rules::Remark> = it.remarks;
    }
    fn traits(it: rules::Vertices) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod visit {
    use super::*;
    fn traits<'a>(it: Visit<'a>) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod warning {
    use super::*;
    fn variants() {
        let _: fn(String) -> Warning = Warning::SwallowedRowSums;
        let _ = Warning::WeightsOutOfRange;
    }
    fn traits(it: Warning) -> impl Clone + PartialEq + Send + Sync + std::fmt::Debug + std::fmt::Display { it }
}
