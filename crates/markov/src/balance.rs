//! Net fluxes that cancel, exactly for the rates as they were written.
//!
//! A net flux runs in cycles. So a *bridge*, a pair on no cycle, has none. Nor has any pair in a part between bridges
//! that is in detailed balance, which takes linear time to check. For the other pairs, a state's probability is
//! proportional to the weight of the trees that drain into it, and that is an exact determinant.

use std::collections::BTreeMap;

use arbdet_core::engine::matrix::exact_column;
use arbdet_core::engine::rounding::{ROUNDOFF, round_ratio};
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_order::{Grouped, Plan};
use dashu_base::BitTest;
use dashu_ratio::RBig;

use crate::fluxes::Flux;

/// The processor time that the determinants may take, as it is estimated from their size.
const MOST_SECONDS: f64 = 5.0;
/// The check of detailed balance gives up on a ratio of probabilities that is longer than this.
const MOST_BITS: usize = 8192;

/// For each state, its neighbours, each with the place of their pair.
type Neighbours = Grouped<(usize, usize)>;

/// Each pair's rates, forward and backward.
fn exact_rates(graph: &Digraph, pairs: &[Flux], control: &Control) -> Result<Vec<[RBig; 2]>> {
    let mut rates = vec![[RBig::ZERO; 2]; pairs.len()];
    for from in 0..graph.vertex_count() {
        control.report("exact arithmetic", from as u64, Some(graph.vertex_count() as u64))?;
        for (to, entry) in exact_column(graph, from) {
            if let Ok(place) = pairs
                .binary_search_by_key(&(from.min(to), from.max(to)), |flux| (flux.from, flux.to))
            {
                rates[place][usize::from(from > to)] = -entry;
            }
        }
    }
    Ok(rates)
}

/// Whether each pair is a bridge, by Tarjan's search.
fn bridges(neighbours: &Neighbours, n: usize, pair_count: usize) -> Vec<bool> {
    let (mut is_bridge, mut order, mut lowest, mut count) =
        (vec![false; pair_count], vec![0; n], vec![0; n], 0);
    for first in 0..n {
        // A state, the pair by which it was entered, and how many of its neighbours have been seen.
        let mut path = Vec::from_iter((order[first] == 0).then_some((first, usize::MAX, 0)));
        while let Some((state, entry, seen)) = path.pop() {
            if seen == 0 {
                count += 1;
                (order[state], lowest[state]) = (count, count);
            }
            if let Some(&(next, pair)) = neighbours.of(state).get(seen) {
                path.push((state, entry, seen + 1));
                match order[next] {
                    0 => path.push((next, pair, 0)),
                    own if pair != entry => lowest[state] = lowest[state].min(own),
                    _ => {}
                }
            } else if let Some(&(parent, ..)) = path.last() {
                lowest[parent] = lowest[parent].min(lowest[state]);
                is_bridge[entry] = lowest[state] > order[parent];
            }
        }
    }
    is_bridge
}

/// Whether each pair is a bridge, or in a part between bridges that is shown to be in detailed balance.
fn balanced(n: usize, pairs: &[Flux], rates: &[[RBig; 2]], control: &Control) -> Result<Vec<bool>> {
    let flowing =
        pairs.iter().enumerate().filter(|(_, flux)| !(flux.forward + flux.backward).is_zero());
    let neighbours = Grouped::new(
        n,
        flowing.flat_map(|(k, flux)| [(flux.from, (flux.to, k)), (flux.to, (flux.from, k))]),
    );
    let is_bridge = bridges(&neighbours, n, pairs.len());
    let (mut is_balanced, mut is_seen, mut ratios) =
        (is_bridge.clone(), vec![false; n], vec![RBig::ONE; n]);
    for first in 0..n {
        if std::mem::replace(&mut is_seen[first], true) {
            continue;
        }
        let (mut part, mut inner, mut holds, mut next) = (vec![first], Vec::new(), true, 0);
        while let Some(&state) = part.get(next) {
            control.heed("exact arithmetic", next)?;
            for &(other, pair) in neighbours.of(state).iter().filter(|(_, pair)| !is_bridge[*pair])
            {
                let (out, back) = (
                    &rates[pair][usize::from(state > other)],
                    &rates[pair][usize::from(state < other)],
                );
                holds = holds && !out.is_zero() && !back.is_zero();
                let is_new = !std::mem::replace(&mut is_seen[other], true);
                if holds && is_new {
                    ratios[other] = &ratios[state] * out / back;
                    holds = ratios[other].numerator().bit_len()
                        + ratios[other].denominator().bit_len()
                        <= MOST_BITS;
                } else if holds && state < other {
                    holds = &ratios[state] * out == &ratios[other] * back;
                }
                part.extend(is_new.then_some(other));
                inner.push(pair);
            }
            next += 1;
        }
        inner.into_iter().for_each(|pair| is_balanced[pair] = holds);
    }
    Ok(is_balanced)
}

/// Settles as many of the doubtful `pairs` as is affordable. They ascend by their states, and `from` is the lesser.
pub(crate) fn settle(
    graph: &Digraph,
    probabilities: &[Extended],
    pairs: &mut [Flux],
    control: &Control,
) -> Result<()> {
    const BYTES_FOR_A_PAIR: f64 = 200.0;
    let Ok(control) = &control.reserving("exact rates", BYTES_FOR_A_PAIR * pairs.len() as f64)
    else {
        return Ok(());
    };
    let rates = exact_rates(graph, pairs, control)?;
    for (is_balanced, flux) in
        balanced(graph.vertex_count(), pairs, &rates, control)?.into_iter().zip(&mut *pairs)
    {
        if is_balanced {
            (flux.net, flux.error, flux.backward) = (Extended::ZERO, Extended::ZERO, flux.forward);
        }
    }
    let doubtful = pairs.iter().filter(|flux| flux.is_doubtful());
    let mut weights = BTreeMap::from_iter(
        doubtful.flat_map(|flux| [flux.from, flux.to]).map(|state| (state, RBig::ZERO)),
    );
    let count = weights.len() as f64;
    for (place, (&state, weight)) in weights.iter_mut().enumerate() {
        let trees = graph.rooted_at(state)?;
        let plan = Plan::new(&trees, control)?;
        if place == 0 && count * arbdet_exact::exact_seconds(&plan, &trees) > MOST_SECONDS {
            return Ok(());
        }
        *weight = match arbdet_exact::exact(&plan, &trees, control) {
            Err(Error::OverMemoryBudget { .. }) => return Ok(()),
            found => arbdet_exact::into_ratio(found?),
        };
    }
    for (flux, [out, back]) in pairs.iter_mut().zip(&rates).filter(|(flux, _)| flux.is_doubtful()) {
        // In units of the probability of `from`, with no costly reduction of a long fraction.
        let (own, other) = (&weights[&flux.from], &weights[&flux.to]);
        let net = own.as_relaxed() * out.as_relaxed() - other.as_relaxed() * back.as_relaxed();
        let ratio = round_ratio(net.numerator(), net.denominator())
            / round_ratio(own.numerator(), own.denominator());
        let rounding = flux.error / (flux.forward + flux.backward) + Extended::new(4.0 * ROUNDOFF);
        flux.net = ratio * probabilities[flux.from];
        flux.error = flux.net.abs() * rounding;
    }
    Ok(())
}
