//! What the bytes of y cost as literals.

/// Code lengths are summed in fixed point, with this many *parts* to a bit, which is exact.
pub(super) const PARTS: f32 = (1 << 23) as f32;
/// The positions in a stretch: one for each bit of a machine word.
pub(super) const STRETCH: usize = u64::BITS as usize;
/// Its sums go on so far past its end, which settles most copies that cross it.
const OVERHANG: usize = 7;
/// Single precision decides whether a copy pays. Its rounding is below this many parts.
const DOUBT: i64 = 1 << 10;

#[inline(always)]
pub(super) fn in_parts(bits: f32) -> i64 {
    (bits * PARTS) as i64
}

/// The bits of each byte of one object as a literal.
pub struct Literals {
    bits: [f32; 256],
    parts: [u32; 256],
}

impl Literals {
    /// Counts the bytes.
    pub fn new(text: &[u8]) -> Self {
        let mut counts = [0usize; 256];
        text.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let bits = |count: usize| 1.0 + (text.len() as f64 / count.max(1) as f64).log2() as f32;
        let bits = counts.map(bits);
        Self { bits, parts: bits.map(|bits| in_parts(bits) as u32) }
    }

    #[inline(always)]
    pub(super) fn parts(&self, byte: u8) -> i64 {
        self.parts[usize::from(byte)].into()
    }

    /// Whether these bytes take more than so many bits.
    #[inline(always)]
    pub(super) fn exceed(&self, bits: f32, bytes: &[u8]) -> bool {
        let mut plain = 0.0;
        bytes.iter().any(|&byte| {
            plain += self.bits[usize::from(byte)];
            plain > bits
        })
    }
}

/// Some places of y in a row, with the cost of any run of literals among them.
pub(super) struct Stretch<'a> {
    literals: &'a Literals,
    /// The parts from each place up to `end`.
    sums: [i64; STRETCH + OVERHANG + 1],
    end: usize,
}

impl<'a> Stretch<'a> {
    pub fn new(literals: &'a Literals) -> Self {
        Self { literals, sums: [0; STRETCH + OVERHANG + 1], end: 0 }
    }

    /// Takes the first `count` places of these bytes. `test` is told of each, and whether three
    /// literals there may take more than `bits`. Gives a bit for each place that passes.
    #[inline(always)]
    pub fn read(
        &mut self,
        bytes: &[u8],
        count: usize,
        bits: f32,
        test: impl Fn(usize, bool) -> bool,
    ) -> u64 {
        let (count, least) = (count.min(STRETCH), in_parts(bits).saturating_sub(DOUBT));
        let (mut sum, mut passed) = (0, 0);
        let mut add = |place: usize| {
            sum += self.literals.parts(bytes[place]);
            sum
        };
        self.end = count + OVERHANG;
        self.sums[self.end] = 0;
        (count..self.end).rev().for_each(|place| self.sums[place] = add(place));
        for place in (0..count).rev() {
            self.sums[place] = add(place);
            let three = self.sums[place] - self.sums[place + 3];
            passed = 2 * passed + u64::from(test(place, three > least));
        }
        passed
    }

    /// The parts of the literals from one place up to another.
    #[inline(always)]
    pub fn between(&self, first: usize, end: usize) -> i64 {
        self.sums[first] - self.sums[end]
    }

    /// Whether these bytes, which begin at this place, take more than so many bits.
    #[inline(always)]
    pub fn exceeds(&self, bits: f32, place: usize, bytes: &[u8]) -> bool {
        let end = place + bytes.len();
        let margin = self.between(place, end.min(self.end)) - in_parts(bits);
        margin > DOUBT || (margin >= -DOUBT || end > self.end) && self.literals.exceed(bits, bytes)
    }
}
