//! Every public item of commit 14c261f, with its signature. If this file stops compiling, so does
//! a program that was written against that release. Add to it, and never change it.

#![allow(
    dead_code,
    clippy::too_many_arguments,
    clippy::needless_lifetimes,
    clippy::type_complexity
)]

use std::borrow::Cow;
use std::io::{self, Read, Write};
use std::ops::ControlFlow;
use std::path::Path;

use arbdet::faer::mat::AsMatRef;
use arbdet::io::{DecimalMark, Format, Input, Meaning, ReadError, ReadOptions};
use arbdet::*;

#[rustfmt::skip]
mod arborescence {
    use super::*;
    fn weight(it: &Arborescence) -> Extended { Arborescence::weight(it) }
    fn arcs<'s>(it: &'s Arborescence) -> &'s [Arc] { Arborescence::arcs(it) }
    fn path_to(it: &Arborescence, vertex: usize) -> Vec<usize> { Arborescence::path_to(it, vertex) }
}

#[rustfmt::skip]
mod arc {
    use super::*;
    fn fields(it: Arc) {
        let _: ArcId = it.id;
        let _: Option<usize> = it.source;
        let _: usize = it.target;
        let _: f64 = it.weight;
    }
}

#[rustfmt::skip]
mod arc_id {
    use super::*;
    fn index(it: ArcId) -> usize { ArcId::index(it) }
}

#[rustfmt::skip]
mod band {
    use super::*;
    fn from_diagonals<'a>(lower: &[&'a [f64]], diagonal: &'a [f64], upper: &[&'a [f64]]) -> Result<Band<'a>> { Band::from_diagonals(lower, diagonal, upper) }
    fn from_arcs<'a>(backward: &[&'a [f64]], root: &'a [f64], forward: &[&'a [f64]]) -> Result<Band<'a>> { Band::from_arcs(backward, root, forward) }
    fn tridiagonal<'a>(lower: &'a [f64], diagonal: &'a [f64], upper: &'a [f64]) -> Result<Band<'a>> { Band::tridiagonal(lower, diagonal, upper) }
    fn pentadiagonal<'a>(second_lower: &'a [f64], lower: &'a [f64], diagonal: &'a [f64], upper: &'a [f64], second_upper: &'a [f64]) -> Result<Band<'a>> { Band::pentadiagonal(second_lower, lower, diagonal, upper, second_upper) }
    fn size<'a>(it: &Band<'a>) -> usize { Band::size(it) }
    fn half_width<'a>(it: &Band<'a>) -> usize { Band::half_width(it) }
    fn to_digraph<'a>(it: &Band<'a>) -> Result<Digraph> { Band::to_digraph(it) }
}

#[rustfmt::skip]
mod branchings {
    use super::*;
    fn new(network: &Network, control: &Control) -> Result<Branchings> { Branchings::new(network, control) }
    fn all<'s>(it: &'s Branchings) -> &'s [Extended] { Branchings::all(it) }
    fn rooted<'s>(it: &'s Branchings, i: usize, j: usize) -> &'s [Extended] { Branchings::rooted(it, i, j) }
}

#[rustfmt::skip]
mod cluster {
    use super::*;
    fn new(states: impl IntoIterator<Item = usize>, share: impl Into<Number>) -> Cluster { Cluster::new(states, share) }
}

#[rustfmt::skip]
mod control {
    use super::*;
    fn new() -> Control { Control::new() }
    fn memory(it: Control, bytes: u64) -> Control { Control::memory(it, bytes) }
    fn hook(it: Control, hook: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Control { Control::hook(it, hook) }
    fn memory_budget(it: &Control) -> u64 { Control::memory_budget(it) }
    fn report(it: &Control, task: &'static str, done: u64, total: Option<u64>) -> Result<()> { Control::report(it, task, done, total) }
    fn check_memory(it: &Control, task: &'static str, bytes: f64) -> Result<()> { Control::check_memory(it, task, bytes) }
}

#[rustfmt::skip]
mod curve {
    use super::*;
    fn lu_is_wrong(it: &Curve) -> bool { Curve::lu_is_wrong(it) }
    fn fields(it: Curve) {
        let _: Vec<Point> = it.points;
        let _: Determinant = it.sum;
        let _: Determinant = it.reference;
        let _: Extended = it.scale;
        let _: Option<Extended> = it.lu;
        let _: Option<Extended> = it.lu_error;
        let _: Vec<Prediction> = it.forecast;
    }
}

#[rustfmt::skip]
mod decimal_mark {
    use super::*;
    fn variants() {
        let _ = DecimalMark::Point;
        let _ = DecimalMark::Comma;
    }
}

#[rustfmt::skip]
mod determinant {
    use super::*;
    fn fields(it: Determinant) {
        let _: usize = it.n;
        let _: Method = it.method;
        let _: Extended = it.value;
        let _: Status = it.status;
        let _: Option<u64> = it.arborescences;
        let _: Option<Extended> = it.captured;
        let _: Option<Enclosure> = it.enclosure;
        let _: Option<f64> = it.proven_error;
        let _: Option<f64> = it.estimated_error;
        let _: Option<Exact> = it.exact;
        let _: Option<usize> = it.unreachable;
        let _: Vec<Warning> = it.warnings;
    }
}

#[rustfmt::skip]
mod digraph {
    use super::*;
    fn from_matrix(matrix: impl AsMatRef<T = f64, Rows = usize, Cols = usize>) -> Result<Digraph> { Digraph::from_matrix(matrix) }
    fn from_rows(rows: &[impl AsRef<[f64]>]) -> Result<Digraph> { Digraph::from_rows(rows) }
    fn from_row_major(n: usize, entries: &[f64]) -> Result<Digraph> { Digraph::from_row_major(n, entries) }
    fn from_triplets(n: usize, triplets: impl IntoIterator<Item = (usize, usize, f64)>) -> Result<Digraph> { Digraph::from_triplets(n, triplets) }
    fn from_arcs(n: usize, arcs: impl IntoIterator<Item = (Option<usize>, usize, f64)>) -> Result<Digraph> { Digraph::from_arcs(n, arcs) }
    fn rooted_at(it: &Digraph, vertex: usize) -> Result<Digraph> { Digraph::rooted_at(it, vertex) }
    fn vertex_count(it: &Digraph) -> usize { Digraph::vertex_count(it) }
    fn arc_count(it: &Digraph) -> usize { Digraph::arc_count(it) }
    fn arc(it: &Digraph, id: ArcId) -> Arc { Digraph::arc(it, id) }
    fn arcs<'s>(it: &'s Digraph) -> impl Iterator<Item = Arc> + 's { Digraph::arcs(it) }
    fn arcs_into<'s>(it: &'s Digraph, target: usize) -> impl ExactSizeIterator<Item = Arc> + Clone + 's { Digraph::arcs_into(it, target) }
    fn with_labels(it: Digraph, labels: impl IntoIterator<Item = impl ToString>) -> Result<Digraph> { Digraph::with_labels(it, labels) }
    fn label<'s>(it: &'s Digraph, vertex: usize) -> Cow<'s, str> { Digraph::label(it, vertex) }
    fn root_label(it: &Digraph) -> String { Digraph::root_label(it) }
    fn vertex(it: &Digraph, label: &str) -> Option<usize> { Digraph::vertex(it, label) }
    fn unreachable_vertex(it: &Digraph) -> Option<usize> { Digraph::unreachable_vertex(it) }
    fn memory_usage(it: &Digraph) -> usize { Digraph::memory_usage(it) }
    fn to_matrix(it: &Digraph) -> faer::Mat<f64> { Digraph::to_matrix(it) }
    fn to_triplets(it: &Digraph) -> Vec<(usize, usize, f64)> { Digraph::to_triplets(it) }
}

#[rustfmt::skip]
mod enclosure {
    use super::*;
    fn fields(it: Enclosure) {
        let _: Extended = it.lower;
        let _: Extended = it.upper;
    }
}

#[rustfmt::skip]
mod entries {
    use super::*;
    fn new(size: usize) -> Entries { Entries::new(size) }
    fn size(it: &Entries) -> usize { Entries::size(it) }
    fn len(it: &Entries) -> usize { Entries::len(it) }
    fn is_empty(it: &Entries) -> bool { Entries::is_empty(it) }
    fn reserve(it: &mut Entries, more: usize)  { Entries::reserve(it, more) }
    fn push(it: &mut Entries, i: usize, j: usize, x: impl Into<Number>) -> Result<()> { Entries::push(it, i, j, x) }
    fn append(it: &mut Entries, other: &mut Entries) -> Result<()> { Entries::append(it, other) }
    fn iter<'s>(it: &'s Entries) -> impl Iterator<Item = (usize, usize, f64)> + 's { Entries::iter(it) }
    fn transpose(it: &mut Entries)  { Entries::transpose(it) }
    fn renumbered(it: Entries, size: usize, place: impl Fn(usize, usize) -> (usize, usize)) -> Result<Entries> { Entries::renumbered(it, size, place) }
    fn with_labels(it: Entries, labels: impl IntoIterator<Item = impl ToString>) -> Result<Entries> { Entries::with_labels(it, labels) }
    fn label<'s>(it: &'s Entries, vertex: usize) -> std::borrow::Cow<'s, str> { Entries::label(it, vertex) }
    fn vertex(it: &Entries, label: &str) -> Option<usize> { Entries::vertex(it, label) }
    fn into_matrix(it: Entries) -> Result<Digraph> { Entries::into_matrix(it) }
    fn into_arcs(it: Entries, root: Option<usize>) -> Result<Digraph> { Entries::into_arcs(it, root) }
    fn into_rates(it: Entries) -> Result<Network> { Entries::into_rates(it) }
}

#[rustfmt::skip]
mod enumeration {
    use super::*;
    fn new<'g>(graph: &'g Digraph, control: &Control) -> Result<Enumeration<'g>> { Enumeration::new(graph, control) }
    fn with_limit<'g>(graph: &'g Digraph, limit: u64, control: &Control) -> Result<Enumeration<'g>> { Enumeration::with_limit(graph, limit, control) }
    fn count<'g>(it: &Enumeration<'g>) -> u64 { Enumeration::count(it) }
    fn sum<'g>(it: &Enumeration<'g>) -> Total { Enumeration::sum(it) }
    fn part<'g>(it: &Enumeration<'g>, index: usize, shards: usize) -> Result<Part> { Enumeration::part(it, index, shards) }
    fn fold<'g, T: Send>(it: &Enumeration<'g>, init: impl Fn() -> T + Sync, visit: impl Fn(&mut T, &Visit<'_>) + Sync, merge: impl Fn(T, T) -> T + Sync) -> Result<T> { Enumeration::fold(it, init, visit, merge) }
    const DEFAULT_LIMIT: u64 = Enumeration::DEFAULT_LIMIT;
}

#[rustfmt::skip]
mod error {
    use super::*;
    fn variants() {
        let _: fn(String) -> Error = Error::Invalid;
        let _: fn(String) -> Error = Error::NegativeWeight;
        let _: fn(String) -> Error = Error::Singular;
        let _: fn(Vec<Vec<String>>) -> Error = Error::ClosedClasses;
        let _ = |half_width: usize, limit: usize| Error::BandTooWide { half_width, limit };
        let _ = |count: Extended, limit: u64| Error::TooManyArborescences { count, limit };
        let _ = |estimate: Extended, at_least: Extended, limit: u64| Error::ToleranceTooCostly { estimate, at_least, limit };
        let _: fn(String) -> Error = Error::ToleranceTooTight;
        let _ = |task: &'static str, needed: u64, budget: u64| Error::OverMemoryBudget { task, needed, budget };
        let _ = |seconds: f64| Error::TooSlow { seconds };
        let _ = Error::Cancelled;
    }
}

#[rustfmt::skip]
mod exact {
    use super::*;
    fn numerator(it: &Exact) -> String { Exact::numerator(it) }
    fn denominator(it: &Exact) -> String { Exact::denominator(it) }
    fn to_extended(it: &Exact) -> Extended { Exact::to_extended(it) }
}

#[rustfmt::skip]
mod extended {
    use super::*;
    fn new(value: f64) -> Extended { Extended::new(value) }
    fn from_parts(value: f64, exponent: i64) -> Extended { Extended::from_parts(value, exponent) }
    fn parts(it: Extended) -> (f64, i64) { Extended::parts(it) }
    fn from_ln(logarithm: f64) -> Extended { Extended::from_ln(logarithm) }
    fn to_f64(it: Extended) -> Option<f64> { Extended::to_f64(it) }
    fn to_f64_lossy(it: Extended) -> f64 { Extended::to_f64_lossy(it) }
    fn is_zero(it: Extended) -> bool { Extended::is_zero(it) }
    fn sign(it: Extended) -> i8 { Extended::sign(it) }
    fn abs(it: Extended) -> Extended { Extended::abs(it) }
    fn ln_abs(it: Extended) -> f64 { Extended::ln_abs(it) }
    fn log10_abs(it: Extended) -> f64 { Extended::log10_abs(it) }
    fn times_power_of_two(it: Extended, exponent: i64) -> Extended { Extended::times_power_of_two(it, exponent) }
    fn relative_error(it: Extended, reference: Extended) -> Option<Extended> { Extended::relative_error(it, reference) }
    const ZERO: Extended = Extended::ZERO;
    const ONE: Extended = Extended::ONE;
}

#[rustfmt::skip]
mod family {
    use super::*;
    fn name(it: Family) -> &'static str { Family::name(it) }
    const ALL: &[Family] = Family::ALL;
    fn variants() {
        let _ = Family::Uniform;
        let _ = Family::Spread;
        let _ = Family::Dominant;
        let _ = Family::Sparse;
        let _ = Family::Tridiagonal;
        let _ = Family::Pentadiagonal;
        let _ = Family::Signed;
        let _ = Family::Stiff;
    }
}

#[rustfmt::skip]
mod forecast {
    use super::*;
    fn fields(it: Forecast) {
        let _: Extended = it.k;
        let _: Extended = it.at_least;
        let _: Extended = it.total;
        let _: bool = it.counted;
    }
}

#[rustfmt::skip]
mod forests {
    use super::*;
    fn new<'m>(minor: &'m Minor<'m>, ranker: Ranker) -> Forests<'m> { Forests::new(minor, ranker) }
    fn next_weight<'m>(it: &mut Forests<'m>) -> Option<Extended> { Forests::next_weight(it) }
    fn current<'m>(it: &mut Forests<'m>) -> Option<Arborescence> { Forests::current(it) }
    fn memory_usage<'m>(it: &Forests<'m>) -> usize { Forests::memory_usage(it) }
}

#[rustfmt::skip]
mod format {
    use super::*;
    fn variants() {
        let _ = Format::MatrixMarket;
        let _ = Format::List;
        let _ = Format::Table;
        let _ = Format::Npy;
    }
}

#[rustfmt::skip]
mod functions {
    use super::*;
    fn det_tridiagonal(lower: &[f64], diagonal: &[f64], upper: &[f64]) -> Result<Determinant> { arbdet::det_tridiagonal(lower, diagonal, upper) }
    fn det_pentadiagonal(second_lower: &[f64], lower: &[f64], diagonal: &[f64], upper: &[f64], second_upper: &[f64]) -> Result<Determinant> { arbdet::det_pentadiagonal(second_lower, lower, diagonal, upper, second_upper) }
    fn det_band(band: &Band<'_>, control: &Control) -> Result<Determinant> { arbdet::det_band(band, control) }
    fn curve(graph: &Digraph, options: &Options) -> Result<Curve> { arbdet::curve(graph, options) }
    fn forecast(graph: &Digraph, tolerance: f64, control: &Control) -> Result<Forecast> { arbdet::forecast(graph, tolerance, control) }
    fn minor(graph: &Digraph, rows: &[usize], columns: &[usize], options: &Options) -> Result<Determinant> { arbdet::minor(graph, rows, columns, options) }
    fn top(graph: &Digraph, k: u64) -> Result<Vec<Ranked>> { arbdet::top(graph, k) }
    fn top_each(graph: &Digraph, options: &Options, sink: impl FnMut(Ranked) -> ControlFlow<()>) -> Result<Determinant> { arbdet::top_each(graph, options, sink) }
    fn det(graph: &Digraph) -> Result<Determinant> { arbdet::det(graph) }
    fn det_with(graph: &Digraph, options: &Options) -> Result<Determinant> { arbdet::det_with(graph, options) }
    fn faer_lu(graph: &Digraph, control: &Control) -> Result<Extended> { arbdet::faer_lu(graph, control) }
    fn continuant(band: &Band<'_>) -> Result<Extended> { arbdet::continuant(band) }
    fn merge<'a>(parts: impl IntoIterator<Item = &'a Part>) -> Result<Total> { arbdet::merge(parts) }
    fn equilibrium(network: &Network, clusters: &[Cluster], control: &Control) -> Result<Vec<Extended>> { arbdet::equilibrium(network, clusters, control) }
    fn draining_into(network: &Network, clusters: &[Cluster], state: usize) -> Result<Digraph> { arbdet::draining_into(network, clusters, state) }
    fn evolve(network: &Network, start: &[(usize, f64)], schedule: Schedule, control: &Control) -> Result<Trajectory> { arbdet::evolve(network, start, schedule, control) }
    fn inverse(graph: &Digraph, control: &Control) -> Result<Inverse> { arbdet::inverse(graph, control) }
    fn inverse_entry(graph: &Digraph, i: usize, j: usize, control: &Control) -> Result<InverseEntry> { arbdet::inverse_entry(graph, i, j, control) }
    fn pathways(graph: &Digraph, i: usize, j: usize, count: usize, control: &Control) -> Result<Vec<Pathway>> { arbdet::pathways(graph, i, j, count, control) }
    fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Input, ReadError> { arbdet::io::read_path(path, options) }
    fn read(reader: impl Read + Send, name: &str, options: &ReadOptions) -> Result<Input, ReadError> { arbdet::io::read(reader, name, options) }
    fn write_whole(path: impl AsRef<Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> { arbdet::io::write_whole(path, write) }
    fn write_arcs(graph: &Digraph, out: &mut dyn Write) -> io::Result<()> { arbdet::io::write_arcs(graph, out) }
    fn write_triplets(graph: &Digraph, out: &mut dyn Write) -> io::Result<()> { arbdet::io::write_triplets(graph, out) }
    fn write_market(graph: &Digraph, out: &mut dyn Write) -> io::Result<()> { arbdet::io::write_market(graph, out) }
}

#[rustfmt::skip]
mod generator {
    use super::*;
    fn new(family: Family, n: usize) -> Generator { Generator::new(family, n) }
    fn seed(it: Generator, seed: u64) -> Generator { Generator::seed(it, seed) }
    fn decades(it: Generator, decades: f64) -> Generator { Generator::decades(it, decades) }
    fn column_sum(it: Generator, sum: impl Into<Option<f64>>) -> Generator { Generator::column_sum(it, sum) }
    fn control(it: Generator, control: Control) -> Generator { Generator::control(it, control) }
    fn digraph(it: &Generator) -> Result<Digraph> { Generator::digraph(it) }
}

#[rustfmt::skip]
mod input {
    use super::*;
    fn fields(it: Input) {
        let _: Entries = it.entries;
        let _: Vec<String> = it.warnings;
    }
}

#[rustfmt::skip]
mod inverse {
    use super::*;
    fn fields(it: Inverse) {
        let _: Vec<Vec<Extended>> = it.rows;
        let _: Option<f64> = it.estimated_error;
    }
}

#[rustfmt::skip]
mod inverse_entry {
    use super::*;
    fn fields(it: InverseEntry) {
        let _: Extended = it.value;
        let _: Option<f64> = it.estimated_error;
    }
}

#[rustfmt::skip]
mod meaning {
    use super::*;
    fn variants() {
        let _ = Meaning::Matrix;
        let _ = Meaning::Arcs;
        let _ = Meaning::Rates;
    }
}

#[rustfmt::skip]
mod method {
    use super::*;
    fn name(it: Method) -> &'static str { Method::name(it) }
    fn can_truncate(it: Method) -> bool { Method::can_truncate(it) }
    const ALL: &[Method] = Method::ALL;
    fn variants() {
        let _ = Method::Auto;
        let _ = Method::KBest;
        let _ = Method::Threshold;
        let _ = Method::Enumerate;
        let _ = Method::Banded;
        let _ = Method::Eliminate;
        let _ = Method::Lu;
        let _ = Method::BandLu;
        let _ = Method::Exact;
    }
}

#[rustfmt::skip]
mod minor {
    use super::*;
    fn new<'g>(graph: &'g Digraph, rows: &[usize], columns: &[usize]) -> Result<Minor<'g>> { Minor::new(graph, rows, columns) }
    fn reduced_digraph<'g>(it: &Minor<'g>) -> Digraph { Minor::reduced_digraph(it) }
    fn rooted_digraph<'s, 'g>(it: &'s Minor<'g>) -> &'s Digraph { Minor::rooted_digraph(it) }
    fn cofactor_sign<'g>(it: &Minor<'g>) -> i8 { Minor::cofactor_sign(it) }
    fn common_sign<'g>(it: &Minor<'g>) -> Option<i8> { Minor::common_sign(it) }
    fn total_weight<'g>(it: &Minor<'g>, control: &Control) -> Result<(Extended, f64)> { Minor::total_weight(it, control) }
    fn enumerate<'g>(it: &Minor<'g>, limit: u64, control: &Control) -> Result<Total> { Minor::enumerate(it, limit, control) }
}

#[rustfmt::skip]
mod network {
    use super::*;
    fn from_rates(n: usize, rates: impl IntoIterator<Item = (usize, usize, f64)>) -> Result<Network> { Network::from_rates(n, rates) }
    fn from_matrix(matrix: impl AsMatRef<T = f64, Rows = usize, Cols = usize>) -> Result<Network> { Network::from_matrix(matrix) }
    fn with_labels(it: Network, labels: impl IntoIterator<Item = impl ToString>) -> Result<Network> { Network::with_labels(it, labels) }
    fn state_count(it: &Network) -> usize { Network::state_count(it) }
    fn digraph<'s>(it: &'s Network) -> &'s Digraph { Network::digraph(it) }
    fn into_digraph(it: Network) -> Digraph { Network::into_digraph(it) }
    fn step_digraph(it: &Network, dt: impl Into<Number>) -> Result<Digraph> { Network::step_digraph(it, dt) }
}

#[rustfmt::skip]
mod number {
    use super::*;
    fn to_f64(it: &Number) -> f64 { Number::to_f64(it) }
}

#[rustfmt::skip]
mod options {
    use super::*;
    fn new() -> Options { Options::new() }
    fn method(it: Options, method: Method) -> Options { Options::method(it, method) }
    fn count(it: Options, k: impl Into<Option<u64>>) -> Options { Options::count(it, k) }
    fn tolerance(it: Options, tolerance: impl Into<Option<f64>>) -> Options { Options::tolerance(it, tolerance) }
    fn ranker(it: Options, ranker: Ranker) -> Options { Options::ranker(it, ranker) }
    fn limit(it: Options, limit: u64) -> Options { Options::limit(it, limit) }
    fn forecast(it: Options, forecast: bool) -> Options { Options::forecast(it, forecast) }
    fn control(it: Options, control: Control) -> Options { Options::control(it, control) }
}

#[rustfmt::skip]
mod parse_number_error {
    use super::*;
    fn variants() {
        let _ = ParseNumberError::Malformed;
        let _ = ParseNumberError::NotFinite;
        let _ = ParseNumberError::OutOfRange;
        let _ = ParseNumberError::TooLong;
    }
}

#[rustfmt::skip]
mod part {
    use super::*;
    fn index(it: &Part) -> usize { Part::index(it) }
    fn shards(it: &Part) -> usize { Part::shards(it) }
    fn total(it: &Part) -> Total { Part::total(it) }
    fn to_json(it: &Part) -> String { Part::to_json(it) }
    fn from_json(text: &str) -> Result<Part> { Part::from_json(text) }
}

#[rustfmt::skip]
mod pathway {
    use super::*;
    fn fields(it: Pathway) {
        let _: Arborescence = it.arborescence;
        let _: Vec<usize> = it.path;
        let _: Extended = it.share;
    }
}

#[rustfmt::skip]
mod point {
    use super::*;
    fn fields(it: Point) {
        let _: u64 = it.k;
        let _: Extended = it.sum;
        let _: Option<Extended> = it.error_vs_lu;
        let _: Extended = it.error;
        let _: Extended = it.bound;
    }
}

#[rustfmt::skip]
mod prediction {
    use super::*;
    fn fields(it: Prediction) {
        let _: Extended = it.k;
        let _: Extended = it.bound;
    }
}

#[rustfmt::skip]
mod progress {
    use super::*;
    fn fields(it: Progress) {
        let _: &'static str = it.task;
        let _: u64 = it.done;
        let _: Option<u64> = it.total;
    }
}

#[rustfmt::skip]
mod propagator {
    use super::*;
    fn new(network: &Network, dt: f64, control: &Control) -> Result<Propagator> { Propagator::new(network, dt, control) }
    fn step(it: &Propagator, probabilities: &mut [Extended]) -> Result<()> { Propagator::step(it, probabilities) }
    fn flow_from(it: &Propagator, from: usize) -> Result<Vec<Extended>> { Propagator::flow_from(it, from) }
}

#[rustfmt::skip]
mod rank_options {
    use super::*;
    fn new() -> RankOptions { RankOptions::new() }
    fn ranker(it: RankOptions, ranker: Ranker) -> RankOptions { RankOptions::ranker(it, ranker) }
    fn require(it: RankOptions, arcs: impl IntoIterator<Item = ArcId>) -> RankOptions { RankOptions::require(it, arcs) }
    fn forbid(it: RankOptions, arcs: impl IntoIterator<Item = ArcId>) -> RankOptions { RankOptions::forbid(it, arcs) }
    fn scores(it: RankOptions, scores: impl IntoIterator<Item = f64>) -> RankOptions { RankOptions::scores(it, scores) }
    fn single_root_arc(it: RankOptions, single: bool) -> RankOptions { RankOptions::single_root_arc(it, single) }
}

#[rustfmt::skip]
mod ranked {
    use super::*;
    fn fields(it: Ranked) {
        let _: u64 = it.rank;
        let _: Option<Extended> = it.share;
        let _: Arborescence = it.arborescence;
    }
}

#[rustfmt::skip]
mod ranker {
    use super::*;
    fn name(it: Ranker) -> &'static str { Ranker::name(it) }
    const ALL: &[Ranker] = Ranker::ALL;
    fn variants() {
        let _ = Ranker::Camerini;
        let _ = Ranker::SorensenJanssens;
    }
}

#[rustfmt::skip]
mod ranking {
    use super::*;
    fn new<'g>(graph: &'g Digraph) -> Ranking<'g> { Ranking::new(graph) }
    fn with_options<'g>(graph: &'g Digraph, options: &RankOptions) -> Result<Ranking<'g>> { Ranking::with_options(graph, options) }
    fn next_weight<'g>(it: &mut Ranking<'g>) -> Option<Extended> { Ranking::next_weight(it) }
    fn current<'g>(it: &mut Ranking<'g>) -> Option<Arborescence> { Ranking::current(it) }
    fn memory_usage<'g>(it: &Ranking<'g>) -> usize { Ranking::memory_usage(it) }
}

#[rustfmt::skip]
mod read_error {
    use super::*;
    fn line(it: &ReadError) -> Option<u64> { ReadError::line(it) }
}

#[rustfmt::skip]
mod read_options {
    use super::*;
    fn new() -> ReadOptions { ReadOptions::new() }
    fn meaning(it: ReadOptions, meaning: Meaning) -> ReadOptions { ReadOptions::meaning(it, meaning) }
    fn format(it: ReadOptions, format: impl Into<Option<Format>>) -> ReadOptions { ReadOptions::format(it, format) }
    fn transpose(it: ReadOptions, transpose: bool) -> ReadOptions { ReadOptions::transpose(it, transpose) }
    fn decimal(it: ReadOptions, mark: impl Into<Option<DecimalMark>>) -> ReadOptions { ReadOptions::decimal(it, mark) }
    fn encoding(it: ReadOptions, name: &str) -> ReadOptions { ReadOptions::encoding(it, name) }
    fn memory(it: ReadOptions, bytes: u64) -> ReadOptions { ReadOptions::memory(it, bytes) }
}

#[rustfmt::skip]
mod schedule {
    use super::*;
    fn new(dt: f64, steps: usize) -> Schedule { Schedule::new(dt, steps) }
    fn growth(it: Schedule, factor: f64) -> Schedule { Schedule::growth(it, factor) }
}

#[rustfmt::skip]
mod status {
    use super::*;
    fn name(it: Status) -> &'static str { Status::name(it) }
    fn variants() {
        let _ = Status::Complete;
        let _ = Status::ToleranceNotMet;
        let _ = Status::OutOfMemory;
        let _ = Status::Interrupted;
    }
}

#[rustfmt::skip]
mod threshold {
    use super::*;
    fn new<'g>(graph: &'g Digraph, control: &Control) -> Threshold<'g> { Threshold::new(graph, control) }
    fn heaviest<'g>(it: &Threshold<'g>) -> Extended { Threshold::heaviest(it) }
    fn fold_above<'g, T: Send>(it: &Threshold<'g>, weight: Extended, init: impl Fn() -> T + Sync, visit: impl Fn(&mut T, &Visit<'_>) + Sync, merge: impl Fn(T, T) -> T + Sync) -> Result<T> { Threshold::fold_above(it, weight, init, visit, merge) }
}

#[rustfmt::skip]
mod total {
    use super::*;
    fn fields(it: Total) {
        let _: usize = it.n;
        let _: u64 = it.count;
        let _: Extended = it.sum;
        let _: Extended = it.total_weight;
        let _: Extended = it.rounding;
        let _: bool = it.complete;
    }
}

#[rustfmt::skip]
mod trajectory {
    use super::*;
    fn fields(it: Trajectory) {
        let _: Vec<f64> = it.times;
        let _: Vec<Vec<Extended>> = it.probabilities;
        let _: bool = it.complete;
    }
}

#[rustfmt::skip]
mod visit {
    use super::*;
    fn weight<'a>(it: &Visit<'a>) -> Extended { Visit::weight(it) }
    fn arcs<'s, 'a>(it: &'s Visit<'a>) -> &'s [ArcId] { Visit::arcs(it) }
    fn parent<'a>(it: &Visit<'a>, vertex: usize) -> Option<usize> { Visit::parent(it, vertex) }
    fn to_arborescence<'a>(it: &Visit<'a>) -> Arborescence { Visit::to_arborescence(it) }
}

#[rustfmt::skip]
mod warning {
    use super::*;
    fn for_result(graph: &Digraph, estimated_error: Option<f64>) -> Vec<Warning> { Warning::for_result(graph, estimated_error) }
    fn variants() {
        let _: fn(String) -> Warning = Warning::SwallowedRootArcs;
        let _: fn(f64) -> Warning = Warning::FewDigits;
        let _ = Warning::IllConditioned;
        let _: fn(Extended) -> Warning = Warning::ToleranceUnlikely;
        let _ = Warning::NoShares;
    }
}
