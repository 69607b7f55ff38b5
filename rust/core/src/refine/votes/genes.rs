//! Gene trees with the two factors that weigh their quartets.

use crate::tree::genes::{Below, GeneTree, Rows};

pub(super) struct Leaf {
    pub taxon: u32,
    /// Its share of its taxon, whose individuals in this gene count alike.
    pub share: f32,
    /// exp(−length) of its edge.
    pub decay: f32,
}

pub(super) struct InternalNode {
    /// Leaves are the first nodes, and then come the internal nodes in their order.
    pub children: [u16; 2],
    /// 1 − support: the probability that the edge above is not there.
    pub doubt: f32,
    pub decay: f32,
}

pub(super) struct Gene {
    pub leaves: Vec<Leaf>,
    /// In postorder.
    pub internal_nodes: Vec<InternalNode>,
    pub weight: f64,
}

/// `weights` is 1 where it has ended. No tree may have more than 32,768 leaves.
pub(super) fn with_weights(rows: &Rows, taxa: usize, weights: &[f64]) -> Vec<Gene> {
    // Lengths should be substitutions a site. Those in years or generations are scaled down.
    let mut paths: Vec<_> = rows.trees().map(|nodes| mean_path(&nodes)).collect();
    paths.sort_by(f64::total_cmp);
    let unit = paths.get(paths.len() / 2).map_or(1.0, |median| median.max(1.0));
    let weighted = rows.trees().zip(weights.iter().chain(std::iter::repeat(&1.0)));
    let mut individuals = vec![0.0; taxa];
    let counting = weighted.filter(|(nodes, weight)| nodes.len() >= 7 && **weight > 0.0);
    counting.map(|(nodes, &weight)| Gene::new(&nodes, unit, weight, &mut individuals)).collect()
}

fn mean_path(nodes: &GeneTree) -> f64 {
    let (all, mut sizes, mut sum) = (nodes.len().div_ceil(2) as f64, Vec::<f64>::new(), 0.0);
    for (below, branch) in nodes {
        let size = if let Below::Internal([left, right]) = *below {
            sizes[left] + sizes[right]
        } else {
            1.0
        };
        sum += f64::from(branch.length) * size * (all - size);
        sizes.push(size);
    }
    sum / (all * (all - 1.0) / 2.0).max(1.0)
}

impl Gene {
    /// `individuals` is all zeros, and is left so.
    fn new(nodes: &GeneTree, unit: f64, weight: f64, individuals: &mut [f32]) -> Self {
        let count = nodes.len().div_ceil(2);
        let (mut leaves, mut internal_nodes) =
            (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut numbers = Vec::<u16>::with_capacity(nodes.len());
        for &(below, branch) in nodes {
            let decay = (-f64::from(branch.length) / unit).exp() as f32;
            match below {
                Below::Leaf(taxon) => {
                    numbers.push(leaves.len() as u16);
                    leaves.push(Leaf { taxon, share: 1.0, decay });
                    individuals[taxon as usize] += 1.0;
                }
                Below::Internal(children) => {
                    numbers.push((count + internal_nodes.len()) as u16);
                    let children = children.map(|child| numbers[child]);
                    internal_nodes.push(InternalNode {
                        children,
                        doubt: 1.0 - branch.support,
                        decay,
                    });
                }
            }
        }
        leaves.iter_mut().for_each(|leaf| leaf.share /= individuals[leaf.taxon as usize]);
        leaves.iter().for_each(|leaf| individuals[leaf.taxon as usize] = 0.0);
        Self { leaves, internal_nodes, weight }
    }
}
