//! A value that several threads may write, provided that they take turns.

use std::marker::PhantomData;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Pod;

/// Eight bytes, whose reads and writes cost no more than plain ones.
pub struct Shared<T>(AtomicU64, PhantomData<T>);

impl<T: Pod> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(AtomicU64::new(bytemuck::cast(value)), PhantomData)
    }

    #[inline(always)]
    pub fn get(&self) -> T {
        bytemuck::cast(self.0.load(Relaxed))
    }

    #[inline(always)]
    pub fn set(&self, value: T) {
        self.0.store(bytemuck::cast(value), Relaxed);
    }
}
