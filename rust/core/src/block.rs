//! SIMD in single precision, with eight lanes for sites, edges or clades. Only plain IEEE
//! operations are used, so that every processor computes the same bits.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

use bytemuck::{Pod, Zeroable};
use pulp::{Simd, WithSimd};

pub const LANES: usize = 8;
/// Adding this rounds to a whole number, which then stands in the low bits.
const ROUNDER: f32 = 12_582_912.0;

/// A number for each lane.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Block(pub [f32; LANES]);

/// Runs a kernel on the widest registers that a block fills.
pub struct Registers;

impl Registers {
    #[inline(always)]
    pub fn dispatch<Kernel: WithSimd>(self, kernel: Kernel) -> Kernel::Output {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = pulp::x86::V3::try_new() {
            return Simd::vectorize(simd, kernel);
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(simd) = pulp::aarch64::Neon::try_new() {
            return Simd::vectorize(simd, kernel);
        }
        Simd::vectorize(pulp::Scalar::new(), kernel)
    }
}

/// A block in registers. Left to itself, the compiler would vectorise over states, not sites.
#[derive(Clone, Copy)]
pub struct Wide<S>(pub S, pub Block);

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        let mut block = Block::zeroed();
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut block)).fill(simd.splat_f32s(value));
        Self(simd, block)
    }

    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(S, S::f32s, S::f32s) -> S::f32s) -> Self {
        let own: &mut [S::f32s] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.1));
        for (part, own) in own.iter_mut().enumerate() {
            *own = operation(self.0, *own, other.part(part));
        }
        self
    }

    #[inline(always)]
    fn map(mut self, function: impl Fn(f32) -> f32) -> Self {
        for site in 0..LANES {
            self.1.0[site] = function(self.1.0[site]);
        }
        self
    }

    #[inline(always)]
    pub fn at_least(self, least: f32) -> Self {
        self.zip(Self::splat(self.0, least), S::max_f32s)
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, S::min_f32s)
    }

    /// `then` in the lanes where `self` is below `other`, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_below(self, other: Self, then: Self, otherwise: Self) -> Self {
        self.choose(other, S::less_than_f32s, [then, otherwise])
    }

    /// The same where they are equal.
    #[inline(always)]
    pub fn if_equal(self, other: Self, then: Self, otherwise: Self) -> Self {
        self.choose(other, S::equal_f32s, [then, otherwise])
    }

    #[inline(always)]
    fn choose(
        mut self,
        other: Self,
        test: impl Fn(S, S::f32s, S::f32s) -> S::m32s,
        [then, otherwise]: [Self; 2],
    ) -> Self {
        let own: &mut [S::f32s] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.1));
        for (part, own) in own.iter_mut().enumerate() {
            let holds = test(self.0, *own, other.part(part));
            *own = self.0.select_f32s(holds, then.part(part), otherwise.part(part));
        }
        self
    }

    #[inline(always)]
    fn part(&self, part: usize) -> S::f32s {
        bytemuck::cast_slice(std::slice::from_ref(&self.1))[part]
    }

    #[inline(always)]
    pub fn inverse(self) -> Self {
        Self::splat(self.0, 1.0) / self
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.1.0.iter().map(|&value| f64::from(value)).sum()
    }

    /// The natural logarithm of normal, positive numbers.
    #[inline(always)]
    pub fn ln(self) -> Self {
        const ROOT_OF_HALF: i32 = std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32;
        let exponent = |value: f32| (value.to_bits() as i32 - ROOT_OF_HALF) >> 23;
        let near_one =
            self.map(|v| f32::from_bits((v.to_bits() as i32 - (exponent(v) << 23)) as u32));
        let z = (near_one - 1.0) / (near_one + 1.0);
        let square = z * z;
        let series = ((square * 0.296 + 0.4) * square + 2.0 / 3.0) * square + 2.0;
        self.map(|value| exponent(value) as f32) * std::f32::consts::LN_2 + z * series
    }

    /// 2ˣ to about one part in a hundred, for numbers that are not positive.
    #[inline(always)]
    pub fn rough_exp2(self) -> Self {
        let x = self.at_least(-120.0);
        let rounded = x + ROUNDER;
        let rest = x - (rounded - ROUNDER);
        rounded.exp2_of_rounded() * ((rest * 0.2357 + std::f32::consts::FRAC_1_SQRT_2) * rest + 1.0)
    }

    /// log₂ x to about 0.01, for normal, positive numbers.
    #[inline(always)]
    pub fn rough_log2(self) -> Self {
        let exponent = self.map(|value| (value.to_bits() as i32 >> 23) as f32);
        let mantissa = self.map(|value| f32::from_bits(value.to_bits() & 0x7f_ffff | 0x3f80_0000));
        (exponent - 127.0) + (mantissa - 1.0) * (mantissa * -0.3466 + 1.6932)
    }

    /// eˣ − 1, for numbers that are not positive.
    #[inline(always)]
    pub fn exp_m1(self) -> Self {
        let x = self.at_least(-30.0);
        let rounded = x * std::f32::consts::LOG2_E + ROUNDER;
        let rest = x - (rounded - ROUNDER) * std::f32::consts::LN_2;
        let mut series = Self::splat(self.0, 1.0 / 720.0);
        for factorial in [120.0, 24.0, 6.0, 2.0, 1.0] {
            series = series * rest + 1.0 / factorial;
        }
        let power = rounded.exp2_of_rounded();
        power * series * rest + (power - 1.0)
    }

    /// 2ˣ, given x + [`ROUNDER`].
    #[inline(always)]
    fn exp2_of_rounded(self) -> Self {
        self.map(|value| f32::from_bits(value.to_bits().wrapping_add(127) << 23))
    }
}

macro_rules! sitewise {
    ($($trait:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $trait for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, S::$instruction)
            }
        }

        impl<S: Simd> $trait<f32> for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.$method(Self::splat(self.0, other))
            }
        }

        impl<S: Simd> $trait<Block> for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Block) -> Self {
                self.$method(Self(self.0, other))
            }
        }
    )*};
}

sitewise!(Add add add_f32s, Sub sub sub_f32s, Mul mul mul_f32s, Div div div_f32s);

impl<S: Simd> AddAssign for Wide<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Gives `put` each key with its column of the rows.
///
/// A tiny constant is added to each number, since some processors are slow on subnormal products.
#[inline(always)]
pub fn transpose(rows: [&[f64]; LANES], keys: &[usize], mut put: impl FnMut(usize, Block)) {
    const TINY: f32 = 1e-18;
    let rows = rows.map(|row| &row[..keys.len()]);
    let mut done = 0;
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        simd.vectorize(
            #[inline(always)]
            || {
                let (rows, fours) =
                    (rows.map(|row| row.as_chunks::<4>().0), keys.as_chunks::<4>().0);
                for (four, keys) in fours.iter().enumerate() {
                    let columns = four_columns(simd, std::array::from_fn(|lane| rows[lane][four]));
                    for (&key, column) in keys.iter().zip(columns) {
                        put(key, (Wide(simd, column) + TINY).1);
                    }
                }
            },
        );
        done = keys.len() / 4 * 4;
    }
    for (place, &key) in keys.iter().enumerate().skip(done) {
        put(key, Block(rows.map(|row| row[place] as f32 + TINY)));
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn four_columns(simd: pulp::x86::V3, rows: [[f64; 4]; LANES]) -> [Block; 4] {
    let avx = simd.avx;
    let narrow = |lane: usize| avx._mm256_cvtpd_ps(pulp::cast(rows[lane]));
    // Each half of a register then takes the same steps, for four of the rows.
    let pair = |lane: usize| avx._mm256_set_m128(narrow(lane + 4), narrow(lane));
    let (a, b, c, d) = (pair(0), pair(1), pair(2), pair(3));
    let first = [avx._mm256_unpacklo_ps(a, c), avx._mm256_unpacklo_ps(b, d)];
    let last = [avx._mm256_unpackhi_ps(a, c), avx._mm256_unpackhi_ps(b, d)];
    pulp::cast([
        avx._mm256_unpacklo_ps(first[0], first[1]),
        avx._mm256_unpackhi_ps(first[0], first[1]),
        avx._mm256_unpacklo_ps(last[0], last[1]),
        avx._mm256_unpackhi_ps(last[0], last[1]),
    ])
}
