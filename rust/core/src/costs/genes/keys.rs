//! Hashes of sets of taxa: the sum of a random key for each, as in Zobrist hashing.

pub(super) fn leaf_keys(leaves: usize) -> Vec<u64> {
    (1..=leaves as u64).map(|leaf| mixed(mixed(leaf))).collect()
}

/// Scrambles a hash, so that the sum of several identifies a partition.
pub(super) fn mixed(key: u64) -> u64 {
    let stir = |key: u64| (key ^ key >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let key = stir(stir(key));
    key ^ key >> 32
}
