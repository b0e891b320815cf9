//! The heaviest routes, to a count or a tolerance.

use arbdet_core::{Error, Extended, Network, Result};
use arbdet_explain::{Route, RouteEnds, Routes, Weights};

use crate::{Options, Status};

/// Without a count or a tolerance, this many are listed.
const DEFAULT_COUNT: u64 = 10;
/// A search that has run out of steps looks for this many more without a proof.
const GREEDY_ROUTES: usize = 10;

/// The heaviest routes between two ends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RouteList {
    /// By falling share. With the status [`Status::Complete`], there are none only if no route exists. With
    /// [`Status::OutOfSteps`], up to ten that are [not proven](Route::is_proven) follow the others.
    pub routes: Vec<Route>,
    /// Their share of the total |weight|.
    pub captured: Extended,
    /// The share of the others, with a small relative error.
    pub uncaptured: Extended,
    /// No other route has a larger share than this.
    pub largest_left: Extended,
    /// Whether the search did all that was asked.
    pub status: Status,
}

/// The likeliest routes by which a walk from `start` reaches `targets` before `avoided`.
///
/// A route is a walk with its loops erased, and its share is its probability given that the walk
/// arrives. There are none if it cannot. The options are those of
/// [`Ensemble::top_routes`](crate::Ensemble::top_routes).
///
/// ```
/// let network = arbdet::Network::from_rates(4, [(0, 1, 1.0), (0, 2, 1.0), (1, 2, 1.0), (1, 3, 2.0)])?;
/// let found = arbdet::arrival_routes(&network, 0, &[2], &[3], &arbdet::Options::new())?;
/// assert_eq!(found.routes[1].path, [0, 1, 2]);
/// assert_eq!(format!("{:.2}", found.routes[1].share), "2.50e-1");
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// As [`fates`](crate::fates), or if the options are not valid.
pub fn arrival_routes(
    network: &Network,
    start: usize,
    targets: &[usize],
    avoided: &[usize],
    options: &Options,
) -> Result<RouteList> {
    let graph = arbdet_markov::arrival_digraph(network, start, targets, avoided)?;
    let ends = RouteEnds::Between(network.state_count(), start);
    let mut found = heaviest(&Weights::new(&graph, None, false)?, ends, options)?;
    for Route { path, .. } in &mut found.routes {
        path.reverse();
        path.pop();
    }
    Ok(found)
}

pub(crate) fn heaviest(
    weights: &Weights<'_>,
    ends: RouteEnds,
    options: &Options,
) -> Result<RouteList> {
    options.truncates()?;
    let count =
        options.count.unwrap_or(if options.tolerance.is_some() { u64::MAX } else { DEFAULT_COUNT });
    let is_met = |search: &Routes| {
        options.tolerance.is_some_and(|most| search.uncaptured() <= Extended::new(most))
    };
    let mut search = Routes::new(weights, ends, &options.control)?.most_steps(options.steps);
    let mut routes: Vec<Route> = Vec::new();
    let mut bytes = 0;
    while (routes.len() as u64) < count && bytes <= options.control.memory_budget() / 2 {
        let Some(route) = search.next() else { break };
        bytes += (2 * size_of::<Route>() + size_of_val(&route.path[..])) as u64;
        routes.push(route);
        if is_met(&search) {
            break;
        }
    }
    let status = match search.stopped_by() {
        Some(Error::TooManySteps(_)) => Status::OutOfSteps,
        Some(Error::OverMemoryBudget { .. }) => Status::OutOfMemory,
        Some(Error::Cancelled) => Status::Interrupted,
        Some(error) => return Err(error.clone()),
        None if is_met(&search) || search.uncaptured().is_zero() => Status::Complete,
        None if (routes.len() as u64) < count => Status::OutOfMemory,
        None if options.tolerance.is_some() => Status::ToleranceNotMet,
        None => Status::Complete,
    };
    let proven = routes.len();
    if status == Status::OutOfSteps {
        // The first that is found greedily need not be the best, so several are tried for any count.
        search.go_on_greedily();
        routes.extend(search.by_ref().take(GREEDY_ROUTES));
        routes[proven..].sort_by_key(|route| std::cmp::Reverse(route.share));
    }
    let spare = routes.split_off(routes.len().min(usize::try_from(count).unwrap_or(usize::MAX)));
    let uncaptured = spare.iter().fold(search.uncaptured(), |sum, route| sum + route.share);
    renumber(&mut routes, proven, uncaptured);
    let was_cancelled = matches!(search.stopped_by(), Some(Error::Cancelled));
    Ok(RouteList {
        captured: routes.last().map_or(Extended::ZERO, |route| route.captured),
        uncaptured: uncaptured.min(Extended::ONE),
        largest_left: spare
            .first()
            .map_or(Extended::ZERO, |route| route.share)
            .max(search.largest_left()),
        routes,
        status: if was_cancelled { Status::Interrupted } else { status },
    })
}

/// Gives the routes from number `first` on their ranks and running shares, where they leave `uncaptured`.
fn renumber(routes: &mut [Route], first: usize, mut uncaptured: Extended) {
    let mut captured = routes[..first].last().map_or(Extended::ZERO, |route| route.captured);
    for (route, rank) in routes[first..].iter_mut().zip(first as u64 + 1..) {
        captured = (captured + route.share).min(Extended::ONE);
        (route.rank, route.captured) = (rank, captured);
    }
    for route in routes[first..].iter_mut().rev() {
        route.uncaptured = uncaptured.min(Extended::ONE);
        uncaptured += route.share;
    }
}
