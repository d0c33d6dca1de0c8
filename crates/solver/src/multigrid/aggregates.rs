//! Groups the black nodes of a network into the aggregates of the [first level](super::aggregation).

use super::galerkin::Coarsening;
use super::network::{Colour, Network, RED};

/// A link is strong if it has at least this fraction of the greatest conductance at either end.
const STRONG_FRACTION: f64 = 0.25;

/// The nodes that a node is strongly linked to.
fn strong_neighbours<'a>(network: &'a Network<'_>, row: usize) -> impl Iterator<Item = usize> + 'a {
    let is_strong = move |&(other, conductance): &(usize, f64)| {
        network.colours[other] != Colour::Irregular
            && conductance >= STRONG_FRACTION * network.strongest[row].max(network.strongest[other])
    };
    network.links(row).filter(is_strong).map(|link| link.0)
}

/// A red node's strong neighbours become an aggregate if at least half of them, and two, are in none yet. Each black node that is
/// left joins the aggregate to which it has the most strong paths, or else stays alone.
pub(super) fn aggregate(network: &Network<'_>) -> Coarsening {
    let (mut numbers, mut count, mut found) = (vec![RED; network.rows()], 0, Vec::new());
    for red in network.rows_of(Colour::Red) {
        found.clear();
        found.extend(strong_neighbours(network, red));
        let all = found.len();
        found.retain(|&black| numbers[black] == RED);
        if found.len() >= 2 && 2 * found.len() >= all {
            found.iter().for_each(|&black| numbers[black] = count);
            count += 1;
        }
    }
    let (cores, mut near) = (numbers.clone(), Vec::new());
    for row in (0..network.rows()).filter(|&row| network.colours[row] != Colour::Red && cores[row] == RED) {
        near.clear();
        if network.colours[row] == Colour::Black {
            for other in strong_neighbours(network, row) {
                match network.colours[other] {
                    Colour::Red => near.extend(strong_neighbours(network, other).map(|black| cores[black])),
                    _ => near.push(cores[other]),
                }
            }
        }
        near.retain(|&number| number != RED);
        let paths = |number: &u32| near.iter().filter(|&other| other == number).count();
        numbers[row] = near.iter().copied().max_by_key(paths).unwrap_or(count);
        count += u32::from(near.is_empty());
    }
    Coarsening { numbers, count: count as usize }
}
