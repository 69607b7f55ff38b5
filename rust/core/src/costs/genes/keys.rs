//! Names for sets of taxa: the sum of a random key for each.

pub(super) fn leaf_keys(leaves: usize) -> Vec<u64> {
    (1..=leaves as u64).map(|leaf| mixed(mixed(leaf))).collect()
}

/// Scrambles a name, so that a sum of several names a partition.
pub(super) fn mixed(key: u64) -> u64 {
    let stir = |key: u64| (key ^ key >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let key = stir(stir(key));
    key ^ key >> 32
}
