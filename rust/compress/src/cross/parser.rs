//! The greedy parse: goes through y from left to right, and takes each copy that saves bits.

use multiversion::multiversion;

use super::literals::{PARTS, STRETCH, Stretch, in_parts};
use super::{Index, Literals, SHORTEST, WINDOW, window, word};
use crate::{Error, Match, Pace, gamma};

const PADDING: usize = STRETCH + WINDOW;

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
pub(super) fn code<F: Fn() -> bool, C: FnMut(Match)>(
    index: &Index,
    text: &[u8],
    literals: &Literals,
    mut pace: Pace<F>,
    copied: C,
) -> Result<f64, Error> {
    let tail_start = text.len().saturating_sub(PADDING);
    let tail = [&text[tail_start..], &[0; PADDING]].concat();
    let (mut parser, mut stretch) =
        (Parser::new(index, text, literals, copied), Stretch::new(literals));
    let mut is_mostly_copied = false;
    while parser.place < text.len() {
        let (first, copied_before) = (parser.place, parser.bytes_copied);
        pace.reach(first)?;
        let padded = if first < tail_start { &text[first..] } else { &tail[first - tail_start..] };
        // Both ways give the same code. The Bloom filter is wasted on places that a copy covers.
        if is_mostly_copied {
            parser.try_each_place(&padded[..PADDING]);
        } else {
            parser.try_filtered_places(&padded[..PADDING], &mut stretch);
        }
        is_mostly_copied = 3 * (parser.bytes_copied - copied_before) > 2 * (parser.place - first);
    }
    Ok(parser.parts as f64 / f64::from(PARTS))
}

struct Parser<'a, C> {
    index: &'a Index,
    text: &'a [u8],
    literals: &'a Literals,
    copied: C,
    flag_and_place: f32,
    /// The bytes that have been coded, those of them in copies, and the length of their code.
    place: usize,
    bytes_copied: usize,
    parts: i64,
}

impl<'a, C: FnMut(Match)> Parser<'a, C> {
    fn new(index: &'a Index, text: &'a [u8], literals: &'a Literals, copied: C) -> Self {
        let flag_and_place = 1.0 + (index.text().len() as f32).log2();
        Self { index, text, literals, copied, flag_and_place, place: 0, bytes_copied: 0, parts: 0 }
    }

    #[inline(always)]
    fn bits_of_copy(&self, length: usize) -> f32 {
        self.flag_and_place + gamma(length - SHORTEST) as f32
    }

    #[inline(always)]
    fn copy(&mut self, target: usize, (length, source): (usize, usize)) {
        (self.copied)(Match { target, source, length });
        self.place = target + length;
        self.bytes_copied += length;
        self.parts += in_parts(self.bits_of_copy(length));
    }

    /// Codes the next stretch, with which `padded` begins, and the rest of its last copy.
    #[inline(always)]
    fn try_each_place(&mut self, padded: &[u8]) {
        let (first, end) = (self.place, self.text.len().min(self.place + STRETCH));
        while self.place < end {
            let rest = &self.text[self.place..];
            let found @ (length, _) =
                self.index.longest(rest, window(&padded[self.place - first..]));
            if length >= SHORTEST
                && self.literals.exceed(self.bits_of_copy(length), &rest[..length])
            {
                self.copy(self.place, found);
            } else {
                (self.place, self.parts) =
                    (self.place + 1, self.parts + self.literals.parts(rest[0]));
            }
        }
    }

    /// The same. A copy pays only if x holds three bytes that cost more than it does, or else four.
    #[inline(always)]
    fn try_filtered_places(&mut self, padded: &[u8], stretch: &mut Stretch) {
        let (first, count) = (self.place, STRETCH.min(self.text.len() - self.place));
        let might_pay =
            |place, only_three| self.index.filter.may_hold(word(padded, place) as u32, only_three);
        let mut untried = stretch.read(padded, count, self.bits_of_copy(SHORTEST), might_pay);
        while untried != 0 {
            let place = untried.trailing_zeros() as usize;
            let rest = &self.text[first + place..];
            let found @ (length, _) = self.index.longest(rest, window(&padded[place..]));
            untried &= untried - 1;
            if length >= SHORTEST
                && stretch.exceeds(self.bits_of_copy(length), place, &rest[..length])
            {
                self.parts += stretch.between(self.place - first, place);
                self.copy(first + place, found);
                untried &= u64::MAX.unbounded_shl((place + length) as u32);
            }
        }
        self.parts += stretch.between(count.min(self.place - first), count);
        self.place = self.place.max(first + count);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn the_bloom_filter_changes_no_copy_and_no_bit() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        for _ in 0..300 {
            // Few letters make literals cheap, and skewed ones make three of them now pay, now not.
            let (last, most) = (255 >> random.random_range(0..7), 1 << random.random_range(0..14));
            let [x, y] = [(); 2].map(|()| {
                let tops: Vec<u8> = (0..random.random_range(0..=most))
                    .map(|_| random.random_range(0..=last))
                    .collect();
                tops.into_iter().map(|top| random.random_range(0..=top)).collect::<Vec<_>>()
            });
            let (index, literals) = (Index::new(&x, || false).unwrap(), Literals::new(&y));
            let padded = [&y[..], &[0; PADDING]].concat();
            let parse = |is_filtered: bool| {
                let mut copies = Vec::new();
                let note = |copy: Match| copies.push([copy.target, copy.source, copy.length]);
                let mut parser = Parser::new(&index, &y, &literals, note);
                while parser.place < y.len() {
                    if is_filtered {
                        parser.try_filtered_places(
                            &padded[parser.place..],
                            &mut Stretch::new(&literals),
                        );
                    } else {
                        parser.try_each_place(&padded[parser.place..]);
                    }
                }
                (parser.parts, copies)
            };
            assert_eq!(parse(true), parse(false));
        }
    }
}
