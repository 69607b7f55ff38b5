//! A range coder (rANS), which turns choices among weighted outcomes into bytes and back.

const PRECISION: u32 = 32;
const LEAST_STATE: u128 = 1 << 64;
/// What the coder's state adds to a stream.
pub const STATE_BITS: f64 = 96.0;

/// The start and width of outcomes `from..to` of `total`, as shares of 2^32.
fn share(from: usize, to: usize, total: usize) -> (u128, u128) {
    let scaled = |value: usize| ((value as u128) << PRECISION) / total as u128;
    (scaled(from), scaled(to) - scaled(from))
}

#[derive(Default)]
pub struct Writer(Vec<(u128, u128)>);

impl Writer {
    pub fn uniform(&mut self, value: usize, count: usize) {
        assert!(value < count);
        self.0.push(share(value, value + 1, count));
    }

    pub fn weighted(&mut self, value: usize, weights: &[usize]) {
        let from = weights[..value].iter().sum();
        self.0.push(share(from, from + weights[value], weights.iter().sum()));
    }

    pub fn gamma(&mut self, value: usize) {
        let digits = (value + 1).ilog2();
        (0..=digits).for_each(|digit| self.uniform(usize::from(digit == digits), 2));
        self.uniform(value + 1 - (1 << digits), 1 << digits);
    }

    pub fn finish(self) -> Vec<u8> {
        let (mut state, mut bytes) = (LEAST_STATE, Vec::new());
        for (start, width) in self.0.into_iter().rev() {
            while state >= (LEAST_STATE >> PRECISION << 8) * width {
                bytes.push(state as u8);
                state >>= 8;
            }
            state = ((state / width) << PRECISION) + state % width + start;
        }
        bytes.extend(&state.to_le_bytes()[..9]);
        bytes
    }
}

pub struct Reader {
    state: u128,
    bytes: Vec<u8>,
}

impl Reader {
    pub fn new(mut bytes: Vec<u8>) -> Self {
        let state = (0..9).fold(0, |state, _| state << 8 | u128::from(bytes.pop().unwrap()));
        Self { state, bytes }
    }

    /// Which of `total` equal parts the state points at.
    fn peek(&self, total: usize) -> usize {
        (((u128::from(self.state as u32) + 1) * total as u128 - 1) >> PRECISION) as usize
    }

    fn take(&mut self, (start, width): (u128, u128)) {
        self.state = width * (self.state >> PRECISION) + u128::from(self.state as u32) - start;
        while self.state < LEAST_STATE {
            self.state = self.state << 8 | u128::from(self.bytes.pop().unwrap());
        }
    }

    pub fn uniform(&mut self, count: usize) -> usize {
        let value = self.peek(count);
        self.take(share(value, value + 1, count));
        value
    }

    pub fn weighted(&mut self, weights: &[usize]) -> usize {
        let total = weights.iter().sum();
        let (part, mut value, mut from) = (self.peek(total), 0, 0);
        while from + weights[value] <= part {
            (from, value) = (from + weights[value], value + 1);
        }
        self.take(share(from, from + weights[value], total));
        value
    }

    pub fn gamma(&mut self) -> usize {
        let digits = (0..).find(|_| self.uniform(2) == 1).unwrap();
        (1 << digits) + self.uniform(1 << digits) - 1
    }
}
