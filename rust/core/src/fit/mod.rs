//! What is read from a finished tree: its branch lengths, how well the quartets agree with it, and
//! flat clusters.

pub mod clusters;
pub mod coalescent;
pub mod lengths;
pub mod neighbours;
pub mod support;
