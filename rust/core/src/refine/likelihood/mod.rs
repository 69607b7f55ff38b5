//! Refining a tree by maximum likelihood, with NNI (nearest-neighbour interchange) and SPR (subtree
//! prune and regraft).
//!
//! Likelihoods are computed by pruning (Felsenstein 1981). Each site has one rate, as in the CAT
//! approximation (Stamatakis 2006). Compare FastTree (Price et al. 2010).

mod kernels;
mod lengths;
mod nni;
mod partials;
mod rates;
mod sites;
mod spr;
mod support;

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::partials::{PartialCache, Shared};
use self::sites::Sites;
use super::pieces::{Cuts, Piece};
use super::unrooted::{Edge, Slot, Unrooted, node_of};
use super::{Refined, nni_search};
use crate::alignment::model::Model;
use crate::alignment::{Alignment, Alphabet};
use crate::control::Halt;
use crate::fit::Edges;
use crate::tree::Tree;
use crate::tree::layout::Layout;
use crate::{memory, tuning};

/// Edges that were cut get further visits, with the cuts elsewhere.
const MOST_REPAIR_PASSES: usize = 4;

/// How far a refinement goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moves {
    /// One search by NNI. It takes half the time, and will do for one gene among many.
    Nni,
    /// That, then SPR, and NNI again.
    NniAndSpr,
}

/// Refines a tree that has rough lengths, under GTR or LG. `None` for letters that have no model.
pub fn refine(
    alignment: &Alignment,
    tree: &Tree,
    lengths: &[f64],
    moves: Moves,
    halt: Halt,
) -> Option<Refined> {
    let start = Unrooted::new(tree, lengths);
    match alignment.alphabet() {
        Alphabet::Dna => {
            let model = Model::gtr(alignment, near_pairs(alignment, tree).into_iter());
            Some(under(Sites::new(alignment, &model), start, moves, halt))
        }
        Alphabet::Protein => Some(under(Sites::new(alignment, &Model::lg()), start, moves, halt)),
        Alphabet::States | Alphabet::Genotypes => None,
    }
}

/// The log-likelihood of a tree if all sites have one rate, unless halted.
pub fn log_likelihood<const K: usize>(
    alignment: &Alignment,
    model: &Model<K>,
    tree: &Unrooted,
    halt: Halt,
) -> Option<f64> {
    let sites = Sites::new(alignment, model);
    let logs = rates::of_patterns(&sites, tree, 1.0, 1, halt)?;
    Some(logs.iter().zip(&sites.patterns).map(|(log, pattern)| log * pattern.count).sum())
}

/// The nearer half of the pairs that are neighbours in the tree's row of leaves. Far pairs would
/// blur the exchangeabilities, and those that hardly differ tell nothing.
fn near_pairs(alignment: &Alignment, tree: &Tree) -> Vec<[usize; 2]> {
    let leaves = Layout::new(tree).leaves;
    let pairs = leaves.windows(2).step_by(leaves.len().div_ceil(tuning::MOST_PAIRS_FOR_GTR));
    let mut pairs: Vec<_> = pairs.map(|pair| [pair[0], pair[1]]).collect();
    pairs.sort_by_cached_key(|&[one, other]| {
        let both = alignment.row(one).iter().zip(alignment.row(other));
        let known = both.filter_map(|(&a, &b)| Some(alignment.state(a)? != alignment.state(b)?));
        let [all, unequal] =
            known.fold([1, 0], |[all, unequal], own| [all + 1, unequal + own as u64]);
        (50 * unequal < all, (unequal << 20) / all)
    });
    pairs.truncate(pairs.len() / 2 + 1);
    pairs
}

fn under<const K: usize>(
    mut sites: Sites<K>,
    mut tree: Unrooted,
    moves: Moves,
    halt: Halt,
) -> Refined {
    rescale(&mut tree, |length| length.max(sites.short()).min(1.0));
    let fits_twice =
        moves == Moves::NniAndSpr && tree.leaves() <= tuning::MOST_LEAVES_FOR_SECOND_RATE_FIT;
    visit(&sites, &mut tree, halt, 0.2, |cache, piece| {
        (0..if fits_twice { 2 } else { 1 }).for_each(|_| cache.fit_lengths(piece, halt));
    });
    estimate_rates(&mut sites, &mut tree, halt);
    visit(&sites, &mut tree, halt, 0.4, |cache, piece| {
        cache.fit_lengths(piece, halt);
        nni_search(piece, cache, halt);
    });
    if fits_twice {
        // Rates that were estimated on a wrong tree would favour it.
        estimate_rates(&mut sites, &mut tree, halt);
    }
    if moves == Moves::NniAndSpr {
        visit(&sites, &mut tree, halt, 0.4, |cache, piece| {
            if fits_twice {
                cache.fit_lengths(piece, halt);
            }
            if !fits_twice && spr::is_unresolved(piece) {
                return;
            }
            cache.spr_round(piece, halt);
            for slot in piece.downward() {
                piece.update(slot, |edge| edge.is_active |= fits_twice || spr::is_in_doubt(*edge));
            }
            nni_search(piece, cache, halt);
        });
    }
    for _ in 0..MOST_REPAIR_PASSES {
        if tree.downward().into_iter().any(|slot| tree.is_active(slot)) {
            visit(&sites, &mut tree, halt, 0.0, |cache, piece| nni_search(piece, cache, halt));
        }
    }
    let values = vec![("local", support::local(&tree))];
    let (tree, edges) = tree.rooted();
    let length = |edge: &Edge| if edge.length > sites.shortest() { edge.length } else { 0.0 };
    let lengths = Some(edges.iter().map(length).collect());
    Refined {
        tree,
        edges: Edges { lengths, values, neighbours: None },
        is_finished: !halt.is_due(),
    }
}

/// Gives each site its rate. Their mean stays 1, so the lengths take up any common factor.
fn estimate_rates<const K: usize>(sites: &mut Sites<K>, tree: &mut Unrooted, halt: Halt) {
    let even = sites.clone().with_rates(&vec![1.0; sites.patterns.len()]);
    let Some(mut rates) = rates::posterior(&even, tree, halt) else { return };
    let letters = even.patterns.iter().map(|own| own.count * own.letters as f64);
    let weighted = letters.clone().zip(&rates).map(|(letters, rate)| letters * rate);
    let mean = weighted.sum::<f64>() / letters.sum::<f64>();
    rates.iter_mut().for_each(|rate| *rate /= mean);
    rescale(tree, |length| (length * mean).max(even.shortest()).min(lengths::LONGEST));
    *sites = even.with_rates(&rates);
}

fn rescale(tree: &mut Unrooted, new: impl Fn(f64) -> f64) {
    for slot in tree.downward() {
        tree.update(slot, |edge| edge.length = new(edge.length));
    }
}

/// Works on one piece after another from the top down, and on those of one level in parallel. Only
/// the partial likelihoods at the cuts outlast a piece. `share` is that of the progress.
fn visit<const K: usize>(
    sites: &Sites<K>,
    tree: &mut Unrooted,
    halt: Halt,
    share: f64,
    work: impl Fn(&mut PartialCache<K>, &mut Unrooted) + Sync,
) {
    // A piece has up to four times `size` internal nodes, and five partial likelihoods for each.
    let bytes_by_size = 20 * sites.partial_size().max(1);
    let sizes = tuning::NODES_OF_A_PIECE;
    let size = (tuning::BYTES_OF_A_PIECE / bytes_by_size).clamp(sizes.start, sizes.end);
    let (cuts, leaves) = (Cuts::new(tree, size), tree.leaves());
    let at_once = (size * rayon::current_num_threads()).min(leaves / 4 + 1);
    memory::reserve(bytes_by_size * at_once + 2 * leaves / size * sites.partial_size());

    // For each end of a cut edge, the partial likelihood of the side that it belongs to.
    let mut sides = FxHashMap::<Slot, Shared<K>>::default();
    let cache_of = |piece: &Piece, sides: &FxHashMap<Slot, Shared<K>>| {
        let of_end = |end: &Slot| match sides.get(end) {
            Some(side) => side.clone(),
            None if node_of(*end) < leaves => Arc::new(sites.of_leaf(node_of(*end))),
            // On the way up, nothing asks for what lies above.
            None => Arc::default(),
        };
        PartialCache::new(sites, piece.ends.iter().map(of_end).collect())
    };
    for level in cuts.levels[1..].iter().rev() {
        let upward = level.par_iter().filter(|_| !halt.is_due()).map(|&entry| {
            let piece = cuts.piece(tree, entry);
            (entry, cache_of(&piece, &sides).beyond(&piece.tree, 0))
        });
        let found: Vec<_> = upward.collect();
        sides.extend(found);
    }
    for level in &cuts.levels {
        let downward = level.par_iter().filter(|_| !halt.is_due()).map(|&entry| {
            let mut piece = cuts.piece(tree, entry);
            let mut cache = cache_of(&piece, &sides);
            work(&mut cache, &mut piece.tree);
            halt.advance(share * (piece.ends.len() - 2) as f64 / (leaves - 2) as f64);
            let cut = piece.ends.iter().enumerate().skip(1).filter(|own| node_of(*own.1) >= leaves);
            let above = cut.map(|(leaf, &entry)| (entry, cache.beyond(&piece.tree, 3 * leaf)));
            (above.collect::<Vec<_>>(), piece)
        });
        for (above, piece) in downward.collect::<Vec<_>>() {
            piece.put_back(tree);
            sides.extend(above.into_iter().map(|(entry, side)| (tree.opposite(entry), side)));
        }
    }
}
