//! Room for a matrix, in huge pages where the system has them.
//!
//! Those are quicker to hand out, and rows that are read at random cause fewer TLB misses.

use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

/// A few huge pages. Anything smaller comes from the heap.
const LEAST_BYTES_MAPPED: usize = 8 << 20;

pub(crate) enum Doubles {
    OnHeap(Vec<f64>),
    Mapped(MmapMut),
}

impl Doubles {
    pub fn zeros(count: usize) -> Self {
        let bytes = count * size_of::<f64>();
        match (bytes >= LEAST_BYTES_MAPPED).then(|| MmapMut::map_anon(bytes)) {
            Some(Ok(map)) => {
                // If the advice is refused, plain pages do as well.
                #[cfg(target_os = "linux")]
                let _ = map.advise(memmap2::Advice::HugePage);
                Self::Mapped(map)
            }
            _ => Self::OnHeap(vec![0.0; count]),
        }
    }
}

impl Deref for Doubles {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        match self {
            Self::OnHeap(values) => values,
            Self::Mapped(map) => bytemuck::cast_slice(map),
        }
    }
}

impl DerefMut for Doubles {
    fn deref_mut(&mut self) -> &mut [f64] {
        match self {
            Self::OnHeap(values) => values,
            Self::Mapped(map) => bytemuck::cast_slice_mut(map),
        }
    }
}
