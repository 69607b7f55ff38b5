//! Every fast path of the core, held to its plain definition on generated input.

mod costs;
mod inputs;
mod near;
mod search;
mod trees;
