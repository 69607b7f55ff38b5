//! The sizes at which one way of working gives way to another, each with its reason.

use std::ops::Range;

// The exhaustive search, whose time grows as 3ⁿ and whose tables as 2ⁿ.

/// Up to here a proof takes no longer than the default search, so it is made instead.
pub const MOST_LEAVES_ALWAYS_PROVED_FROM_MATRIX: usize = 13;
/// The same where each node is scored from listed quartets.
pub const MOST_LEAVES_ALWAYS_PROVED_FROM_QUARTETS: usize = 11;
/// The tables of a larger proof would take gigabytes.
pub const MOST_LEAVES_PROVED_FROM_MATRIX: usize = 26;
/// Listed quartets make each step of a proof more expensive.
pub const MOST_LEAVES_PROVED_FROM_QUARTETS: usize = 20;

// The proof by a bound, whose memory grows as n⁵.

/// Real distances make a tenth to a quarter of the quintets active, and random ones more, in vain.
pub const QUINTETS_FOR_EACH_ACTIVE: usize = 3;
/// So many take a sixth of a gigabyte, which is not worth saving.
pub const QUINTETS_ALWAYS_ALLOWED: usize = 4_000_000;
/// Finding the parts of each clade takes time as the square of this.
pub const MOST_SPLITS_LISTED: usize = 1 << 17;

// The default search.

/// In a larger tree, SPR moves across a node near the root keep drawing others after them.
pub const LEAST_LEAVES_DRIFTING: usize = 250;
/// Up to here a descent from a rough tree is instant, and such starts vary the most.
pub const MOST_LEAVES_STARTED_BY_ADDITION: usize = 350;
/// Up to here mutations of the whole tree do as well as regions.
pub const MOST_LEAVES_WITHOUT_REGIONS: usize = 350;
/// The size of regions is drawn from these, so that their borders fall elsewhere each time.
pub const LEAVES_OF_A_REGION: Range<usize> = 200..450;
/// A smaller tree is searched as quickly without buckets.
pub const LEAST_LEAVES_IN_BUCKETS: usize = 2500;
/// Above this, a start by neighbour joining takes longer than many descents.
pub const MOST_LEAVES_JOINED: usize = 3000;
/// A larger matrix outgrows the cache, and its rows are centred as fast as they can be fetched.
pub const MOST_LEAVES_CENTRED_IN_A_COPY: usize = 3000;

// S(T), and the fit of leaves.

/// Above this, summing m and M under the near weighting takes longer than the search, so they
/// are sampled.
pub const MOST_LEAVES_SUMMED_NEAR: usize = 300;
/// The same under the uniform weighting, whose sums are quicker.
pub const MOST_LEAVES_SUMMED_UNIFORM: usize = 1200;
/// Up to here, visiting every triangle is quicker than sorting the edges.
pub const MOST_LEAVES_SUMMED_BY_TRIANGLES: usize = 360;
/// Above this the sample for the leaves stops growing, since each quartet is a miss of the cache.
pub const MOST_LEAVES_FITTED_IN_FULL: usize = 1000;

// Flat clusters.

/// Above this, the paths between all leaves of a tree take seconds.
pub const MOST_LEAVES_WITH_ALL_PATHS: usize = 20_000;
/// Above this, trying every edge for each cut takes seconds, and one cut changes the sums little.
pub const MOST_CLUSTERS_TIMES_LEAVES_CUT_EXACTLY: usize = 2_000_000;

// Close sequences.

/// The mean share of sites at which they may differ from their consensus. Beyond it, long edges
/// might attract one another under parsimony.
pub const MOST_DIVERGENCE_OF_CLOSE: f64 = 0.05;
/// The same from their nearest neighbours. Beyond it, likelihood finds more true splits.
pub const MOST_DISTANCE_TO_NEAREST_OF_CLOSE: f64 = 0.003;
/// With a run for fewer sites than this, bit planes are smaller than the runs, and far quicker.
pub const LEAST_SITES_PER_RUN: usize = 256;

// Refinement by likelihood.

/// The least size of a piece of the tree, in internal nodes, lies in this range. Larger pieces have
/// fewer cuts to repair, and smaller ones spread better over threads.
pub const NODES_OF_A_PIECE: Range<usize> = 4..100;
/// Pieces shrink so that their partial likelihoods take no more than this.
pub const BYTES_OF_A_PIECE: usize = 256 << 20;
/// With more leaves, the few wrong edges of a first tree hardly change the rate of a site.
pub const MOST_LEAVES_FOR_SECOND_RATE_FIT: usize = 1000;
/// A sample of so many leaves tells the rates of sites nearly as well as all do.
pub const MOST_LEAVES_FOR_RATES: usize = 10_000;
/// More pairs of sequences would tell the exchangeabilities no better.
pub const MOST_PAIRS_FOR_GTR: usize = 1000;

// The search without a matrix.

/// The neighbours that are found for each object. The pairs that this takes grow as its square.
pub const NEIGHBOURS: usize = 20;
/// The search for a subtree's representatives follows no more paths than this at once.
pub const WIDEST_SEARCH_FOR_LEAVES: usize = 64;
