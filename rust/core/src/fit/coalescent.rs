//! What the genes' votes on an edge say under the multispecies coalescent, by the formulas of
//! Sayyari and Mirarab 2016 with ASTRAL's default prior, a Yule rate of ½.
//!
//! Across an edge of length t, a gene has the species tree's topology with probability
//! θ = 1 − ⅔·exp(−t), and each other one with half the rest. The prior makes θ uniform on (⅓, 1).

use super::Edges;

/// The points at which θ is tried. They resolve the likelihood of a million genes.
const POINTS: usize = 2048;

/// What an edge is given, by the names that ASTRAL's users know, and its length in coalescent
/// units.
const NAMES: [&str; 9] =
    ["q1", "q2", "q3", "pp1", "pp2", "pp3", "effective_genes", "coalescent_length", "polytomy_p"];

/// From the genes for the topology of the edge above each node, and for the two others. Support is
/// the posterior or else the share of an edge's own topology.
pub fn edges(votes: &[Option<[f64; 3]>], is_posterior: bool) -> Edges {
    let chances = (0..POINTS).map(|point| (1.0 + 2.0 * (point as f64 + 0.5) / POINTS as f64) / 3.0);
    let logs: Vec<_> = chances.map(|own| [own.ln(), (0.5 - 0.5 * own).ln()]).collect();
    let of_edge = |votes: &Option<_>| votes.map_or([f64::NAN; 9], |own| values(own, &logs));
    let rows: Vec<_> = votes.iter().map(of_edge).collect();
    let column = |place: usize| rows.iter().map(|row| row[place]).collect::<Vec<_>>();
    let mut values: Vec<_> = (0..).zip(NAMES).map(|(place, name)| (name, column(place))).collect();
    values.push(if is_posterior { ("posterior", column(3)) } else { ("quartets", column(0)) });
    Edges { lengths: Some(column(7)), values, neighbours: None }
}

/// In the order of [`NAMES`]. Of the two other topologies, the one with more genes comes first.
fn values([own, one, other]: [f64; 3], logs: &[[f64; 2]]) -> [f64; 9] {
    let votes = [own, one.max(other), one.min(other)];
    let genes: f64 = votes.iter().sum();
    let [q1, q2, q3] = votes.map(|own| own / genes);
    let [pp1, pp2, pp3] = if genes > 0.0 { posteriors(votes, genes, logs) } else { [f64::NAN; 3] };
    let length = -(1.5 - 1.5 * own / (genes + 1.0)).ln();
    // In a polytomy all three are equally likely (Sayyari and Mirarab 2018). χ² has two degrees.
    let chi_squared: f64 =
        votes.iter().map(|own| (3.0 * own - genes).powi(2) / (3.0 * genes)).sum();
    [
        q1,
        q2,
        q3,
        pp1,
        pp2,
        pp3,
        genes,
        if length > 0.0 { length } else { 0.0 },
        (-chi_squared / 2.0).exp(),
    ]
}

/// The local posterior probability of each topology, if the four subtrees around the edge are
/// right.
fn posteriors(votes: [f64; 3], genes: f64, logs: &[[f64; 2]]) -> [f64; 3] {
    let at_points =
        |own: f64| logs.iter().map(move |[with, against]| own * with + (genes - own) * against);
    let peak = votes.into_iter().flat_map(at_points).fold(f64::NEG_INFINITY, f64::max);
    let likelihoods = votes.map(|own| at_points(own).map(|log| (log - peak).exp()).sum::<f64>());
    likelihoods.map(|own| own / likelihoods.iter().sum::<f64>())
}
