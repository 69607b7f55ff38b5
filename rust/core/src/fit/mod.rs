//! What is read from a finished tree: its branch lengths, and how well the quartets agree with it.

pub mod lengths;
pub mod support;
