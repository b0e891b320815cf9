//! The net fluxes of a network at equilibrium.

use arbdet::{Arborescence, Digraph, Extended, Flux, Fluxes, Network, RankOptions, Ranking};

use crate::arrows::{Stroke, Taken, along};
use crate::canvas::{COLOURS, Canvas, MUTED};
use crate::map::Map;
use crate::text::significant;

const HEADING: f64 = 72.0;
/// Up to this many states stand on a circle, where cycles are easy to follow.
const MOST_ON_CIRCLE: usize = 12;
const MOST_DRAWN: usize = 20_000;
const MOST_NUMBERED: usize = 30;
/// An arrow narrows to a hair over this many decades, or fewer if the fluxes span fewer.
const DECADES: f64 = 12.0;

/// A spanning tree of the busiest pairs, from the likeliest state.
fn busiest_tree(found: &Fluxes) -> Option<Arborescence> {
    let n = found.probabilities.len();
    let likeliest = (0..n).max_by_key(|&state| found.probabilities[state])?;
    let pairs = found.pairs.iter().zip(1..).flat_map(|(flux, rank)| {
        [(flux.from, flux.to), (flux.to, flux.from)]
            .map(|(from, to)| (Some(from), to, 1.0 / f64::from(rank)))
    });
    let graph = Digraph::from_arcs(n, pairs.chain([(None, likeliest, 1.0)])).ok()?;
    Ranking::with_options(&graph, &RankOptions::new()).ok()?.next()
}

/// The net fluxes as SVG. Each arrow is as wide as its logarithm is large, and the largest have their numbers.
pub fn fluxes_picture(network: &Network, found: &Fluxes) -> String {
    let Some(tree) = busiest_tree(found) else { return Canvas::new((1.0, 1.0)).finish() };
    let (map, n) = (Map::new(&tree, false), network.state_count());
    let map = if n <= MOST_ON_CIRCLE { map.on_a_circle() } else { map };
    let mut canvas = Canvas::new((map.side.max(620.0), map.side + HEADING));
    let (drawn, mut taken) = (&found.pairs[..found.pairs.len().min(MOST_DRAWN)], Taken::default());
    let is_balanced = found.pairs.iter().all(Flux::is_within_rounding);
    let is_still = |flux: &Flux| is_balanced || flux.net.is_zero();
    let largest = drawn.first().map_or(Extended::ZERO, |flux| flux.net);
    let title = match (found.warning(), is_balanced) {
        (Some(_), true) => "Detailed balance, to the last bits of the rates",
        (None, true) => "Detailed balance: every net flux is 0",
        (Some(_), false) => "Net fluxes at equilibrium; some are lost in rounding",
        (None, false) => "Net fluxes at equilibrium, in probability per unit time",
    };
    canvas.text((16.0, 24.0), 15.0, "start", title, &[("font-weight", &"bold")]);
    let under = |flux: &Flux| largest.log10_abs() - flux.net.log10_abs();
    let span =
        drawn.iter().filter(|flux| !flux.net.is_zero()).map(under).fold(1.0, f64::max).min(DECADES);
    let key = format!("Width shows the logarithm, down to a hair at 1e-{span:.0} of the largest.");
    for (line, y) in
        [(key.as_str(), 44.0), ("A grey line joins two states with no net flux.", 61.0)]
            .into_iter()
            .skip(usize::from(is_balanced))
    {
        canvas.text((16.0, y), 12.0, "start", line, &[("fill", &MUTED)]);
    }
    canvas.open("g", &[("transform", &format!("translate(0 {HEADING})"))]);
    let widest = if n > 100 { 2.0 } else { 4.5 };
    let mut curves = Vec::new();
    for flux in drawn.iter().rev() {
        let part = if is_still(flux) { 0.0 } else { (1.0 - under(flux) / span).max(0.0) };
        let stroke = match is_still(flux) {
            true => Stroke { colour: MUTED, width: 0.8, opacity: 0.5 },
            false => {
                Stroke { colour: COLOURS[0], width: 0.5 + widest * part, opacity: 0.3 + 0.7 * part }
            }
        };
        curves.push((
            flux,
            map.arrow(&mut canvas, &mut taken, (flux.from, flux.to), stroke, !is_still(flux)),
        ));
    }
    map.vertices(&mut canvas, &mut taken, network.digraph(), false, &[]);
    for (flux, curve) in curves.iter().rev().take(MOST_NUMBERED).filter(|(flux, _)| !is_still(flux))
    {
        let places = [0.5, 0.4, 0.6, 0.3].into_iter().map(|t| along(*curve, t));
        taken.tag(
            &mut canvas,
            places,
            (10.5, &significant(flux.net, 3), COLOURS[0]),
            Taken::SOLID - 1.0,
        );
    }
    canvas.close("g");
    canvas.finish()
}
