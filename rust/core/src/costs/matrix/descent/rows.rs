//! The summed rows of clades, in buffers that are shared and used again while they are in cache.

use multiversion::multiversion;

/// D(X, v) for a clade X and every tip v.
#[derive(Clone, Copy)]
pub(super) enum Row<'a> {
    Stored(&'a [f64]),
    Buffer(usize),
}

#[derive(Default)]
pub(super) struct Rows {
    buffers: Vec<Vec<f64>>,
    holders: Vec<u8>,
    free: Vec<usize>,
}

impl Rows {
    pub fn release_all(&mut self) {
        self.free.clear();
        self.free.extend(0..self.buffers.len());
    }

    /// A row of which `fill` is to write every entry.
    pub fn written<'a>(&mut self, fill: impl FnOnce(&Self, &mut Vec<f64>)) -> Row<'a> {
        let index = self.free.pop().unwrap_or_else(|| {
            self.buffers.push(Vec::new());
            self.holders.push(0);
            self.buffers.len() - 1
        });
        let mut buffer = std::mem::take(&mut self.buffers[index]);
        fill(self, &mut buffer);
        (self.buffers[index], self.holders[index]) = (buffer, 1);
        Row::Buffer(index)
    }

    /// The sum of two rows, which are released.
    pub fn join<'a>(&mut self, pair: [Row<'a>; 2]) -> Row<'a> {
        let sum = self.written(|rows, sum| add(sum, rows.get(pair[0]), rows.get(pair[1])));
        pair.into_iter().for_each(|row| self.release(row));
        sum
    }

    pub fn get<'a>(&'a self, row: Row<'a>) -> &'a [f64] {
        match row {
            Row::Stored(values) => values,
            Row::Buffer(index) => &self.buffers[index],
        }
    }

    pub fn hold(&mut self, row: Row) {
        if let Row::Buffer(index) = row {
            self.holders[index] += 1;
        }
    }

    pub fn release(&mut self, row: Row) {
        if let Row::Buffer(index) = row {
            self.holders[index] -= 1;
            self.free.extend((self.holders[index] == 0).then_some(index));
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn add(sum: &mut Vec<f64>, one: &[f64], other: &[f64]) {
    sum.resize(one.len(), 0.0);
    sum.iter_mut().zip(one.iter().zip(other)).for_each(|(sum, (one, other))| *sum = one + other);
}
