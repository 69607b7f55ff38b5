//! MinHash sketches (Broder 1997). Two objects agree at a place of their sketches as often as they
//! share their features.

use multiversion::multiversion;
use rayon::prelude::*;

use crate::control::Halt;

/// The hash functions of a sketch.
pub const HASHES: usize = 32;
/// The bytes of a text that make one feature.
const SHINGLE: usize = 12;
const MIX: u64 = 0x9e37_79b9_7f4a_7c15;

/// The least value of each hash function.
pub type Sketch = [u32; HASHES];

/// One for each object, whose features `list` appends. Of no use after a halt.
pub fn of_features(
    objects: usize,
    seed: u64,
    halt: Halt,
    list: impl Fn(usize, &mut Vec<u32>) + Sync,
) -> Vec<Sketch> {
    let factors = std::array::from_fn(|own| scrambled(seed ^ scrambled(own as u64 + 1)) as u32 | 1);
    let sketch = |features: &mut Vec<u32>, object: usize| {
        features.clear();
        (!halt.is_due()).then(|| list(object, features));
        least_hashes(features, &factors)
    };
    (0..objects).into_par_iter().map_init(Vec::new, sketch).collect()
}

/// Those of texts or unaligned sequences, whose features are their substrings of one length.
pub fn of_texts(texts: &[&[u8]], seed: u64, halt: Halt) -> Vec<Sketch> {
    of_features(texts.len(), seed, halt, |object, features| {
        let bytes = texts[object].iter().scan(0u128, |last, &byte| {
            *last = (*last << 8 | u128::from(byte)) & ((1 << (8 * SHINGLE)) - 1);
            Some(scrambled(*last as u64 ^ ((*last >> 64) as u64).wrapping_mul(MIX)) as u32)
        });
        features.extend(bytes);
    })
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn least_hashes(features: &[u32], factors: &Sketch) -> Sketch {
    let mut least = [u32::MAX; HASHES];
    for &feature in features {
        let feature = scrambled(u64::from(feature) + 1) as u32;
        for (least, factor) in least.iter_mut().zip(factors) {
            *least = (*least).min(feature.wrapping_mul(*factor));
        }
    }
    least
}

#[inline(always)]
fn scrambled(value: u64) -> u64 {
    let value = value.wrapping_mul(MIX);
    (value ^ value >> 32).wrapping_mul(MIX) >> 32
}
