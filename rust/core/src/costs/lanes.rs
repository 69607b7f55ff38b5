//! SIMD in double precision: eight lanes, in as many registers as the processor needs for them.
//!
//! Only plain IEEE operations are used, never a fused multiply-add, so that every processor
//! computes the same bits and one seed gives one tree.

use std::ops::{Add, Mul, Sub};

use bytemuck::{Pod, Zeroable};
use pulp::Simd;

use crate::block::Wide;

pub(crate) const LANES: usize = 8;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

impl Lanes {
    /// How many registers the lanes fill.
    #[inline(always)]
    pub fn parts<S: Simd>(_: S) -> usize {
        LANES / S::F64_LANES
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, part: usize) -> Register<S> {
        Register(simd, bytemuck::cast_slice(std::slice::from_ref(self))[part])
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, part: usize, register: Register<S>) {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))[part] = register.1;
    }
}

/// One register's worth of lanes.
#[derive(Clone, Copy)]
pub(crate) struct Register<S: Simd>(S, S::f64s);

/// Arithmetic that reads the same for one number and for a register of them.
pub trait Number: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// A constant of the same kind as `self`.
    fn splat(self, value: f64) -> Self;
}

impl Number for f64 {
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value
    }
}

impl<S: Simd> Number for Register<S> {
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(self.0, self.0.splat_f64s(value))
    }
}

impl<S: Simd> Number for Wide<S> {
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Wide::splat(self.0, value as f32)
    }
}

impl<S: Simd> Register<S> {
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min_f64s(self.1, other.1))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0, self.0.max_f64s(self.1, other.1))
    }
}

macro_rules! lanewise {
    ($($trait:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $trait for Register<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
    )*};
}

lanewise!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s);

/// Eight integers, which take half the registers.
#[derive(Clone, Copy)]
pub(crate) struct Narrow([i32; LANES]);

/// Eight whole numbers, for kernels that leave the choice of registers to the compiler.
pub(crate) trait Whole:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn of(counts: [u16; LANES]) -> Self;
    fn wide(self) -> Lanes;
}

impl Whole for Narrow {
    #[inline(always)]
    fn of(counts: [u16; LANES]) -> Self {
        let mut narrow = [0; LANES];
        for lane in 0..LANES {
            narrow[lane] = counts[lane].into();
        }
        Self(narrow)
    }

    #[inline(always)]
    fn wide(self) -> Lanes {
        let mut lanes = Lanes::default();
        for lane in 0..LANES {
            lanes.0[lane] = self.0[lane].into();
        }
        lanes
    }
}

impl Whole for Lanes {
    #[inline(always)]
    fn of(counts: [u16; LANES]) -> Self {
        Narrow::of(counts).wide()
    }

    #[inline(always)]
    fn wide(self) -> Lanes {
        self
    }
}

macro_rules! arraywise {
    ($kind:ident: $($trait:ident $method:ident),*) => {$(
        impl $trait for $kind {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..LANES {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    )*};
}

arraywise!(Lanes: Add add, Sub sub, Mul mul);
arraywise!(Narrow: Add add, Sub sub, Mul mul);
