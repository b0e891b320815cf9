//! Every public item of commit b8fbd3d, with its signature. If this file stops compiling, so does
//! a program that was written against that release. Add to it, and never change it.

#![allow(
    dead_code,
    clippy::too_many_arguments,
    clippy::needless_lifetimes,
    clippy::implied_bounds_in_impls,
    clippy::type_complexity
)]

use arbdet::*;
use arbdet_chart::*;

#[rustfmt::skip]
mod drawing {
    use super::*;
    fn new<'g>(graph: &'g Digraph, flow: bool) -> Drawing<'g> { Drawing::new(graph, flow) }
    fn compared_with<'g>(it: Drawing<'g>, first: &Arborescence) -> Drawing<'g> { Drawing::compared_with(it, first) }
    fn scored<'g>(it: Drawing<'g>, scores: Option<&'g [f64]>) -> Drawing<'g> { Drawing::scored(it, scores) }
    fn dot<'g>(it: &Drawing<'g>, tree: &Tree) -> String { Drawing::dot(it, tree) }
    fn svg<'g>(it: &Drawing<'g>, tree: &Tree) -> String { Drawing::svg(it, tree) }
    fn sheet<'g>(it: &Drawing<'g>, trees: &[Tree]) -> String { Drawing::sheet(it, trees) }
    fn traits<'g>(it: Drawing<'g>) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}

#[rustfmt::skip]
mod functions {
    use super::*;
    fn accuracy_chart(curves: &[(&str, &Curve)]) -> String { arbdet_chart::accuracy_chart(curves) }
    fn evolution_chart(network: &Network, trajectory: &Trajectory) -> String { arbdet_chart::evolution_chart(network, trajectory) }
    fn marginals_picture(graph: &Digraph, marginals: &Marginals, flow: bool) -> String { arbdet_chart::marginals_picture(graph, marginals, flow) }
    fn percent(share: Extended) -> String { arbdet_chart::percent(share) }
    fn printable(text: &str) -> String { arbdet_chart::printable(text) }
    fn routes_picture(graph: &Digraph, routes: &[Route], with_root: bool) -> String { arbdet_chart::routes_picture(graph, routes, with_root) }
    fn significant(value: Extended, digits: usize) -> String { arbdet_chart::significant(value, digits) }
}

#[rustfmt::skip]
mod tree {
    use super::*;
    fn fields(it: Tree) {
        let _: u64 = it.rank;
        let _: Option<Extended> = it.share;
        let _: Vec<usize> = it.path;
        let _: Arborescence = it.arborescence;
    }
    fn traits(it: Tree) -> impl Clone + Send + Sync + std::fmt::Debug { it }
}
