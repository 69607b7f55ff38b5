use mqtc_compress::Match;
use mqtc_compress::dna::{Index, Sequence, Tally, opposed, without_layout};
use ntest::timeout;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::stream::{Reader, STATE_BITS, Writer};

/// Bases are 0 to 3 for AGCT, so that an exclusive or of 1 is a transition. 4 is N.
type Bases = Vec<u8>;

fn noise(length: usize, random: &mut Random) -> Bases {
    (0..length).map(|_| random.random_range(0..4)).collect()
}

fn reverse_complement(bases: &[u8]) -> Bases {
    bases.iter().rev().map(|&base| if base < 4 { 3 - base } else { base }).collect()
}

fn sequence(bases: &[u8]) -> Sequence {
    Sequence::new(&bases.iter().map(|&base| b"AGCTN"[usize::from(base)]).collect::<Vec<_>>())
}

fn index(x: &[u8]) -> Index {
    Index::new(&sequence(x), || false).unwrap()
}

fn compare(x: &[u8], y: &[u8]) -> Tally {
    index(x).compare(&sequence(y), || false).unwrap()
}

/// Substitutions at this rate, and a twentieth as many insertions and deletions.
fn mutated(bases: &[u8], rate: f64, random: &mut Random) -> Bases {
    let (mut place, mut changed) = (0, Vec::new());
    while place < bases.len() {
        let change = [1, 1, 2, 3][random.random_range(0..4)];
        changed.push(bases[place] ^ if random.random_bool(rate) { change } else { 0 });
        place += 1;
        if random.random_bool(rate / 40.0) {
            place += random.random_range(1..9);
        } else if random.random_bool(rate / 40.0) {
            changed.extend(noise(random.random_range(1..9), random));
        }
    }
    changed
}

/// y is mutated pieces of both strands of x, with some noise between them. x has repeats.
fn pair(seed: u64, most: usize) -> (Bases, Bases) {
    let random = &mut Random::seed_from_u64(seed);
    let mut x = noise(random.random_range(most / 2..=most), random);
    x.extend_from_within(..x.len() / 5);
    x.extend([0, 2].repeat(x.len() / 40));
    let (both, mut y) = ([x.clone(), reverse_complement(&x)].concat(), Vec::new());
    for _ in 0..random.random_range(1..8) {
        let start = random.random_range(0..=both.len());
        let end = both.len().min(start + random.random_range(0..=most / 2));
        y.extend(mutated(&both[start..end], [0.0, 0.01, 0.1, 0.25][seed as usize % 4], random));
        y.extend(noise(random.random_range(0..=most / 20), random));
    }
    (x, y)
}

fn pairs() -> impl Iterator<Item = (Bases, Bases)> {
    let sizes = [(2, 20), (70, 200), (3000, 200), (600_000, 4)];
    sizes.into_iter().flat_map(|(most, count)| (0..count).map(move |seed| pair(seed, most)))
}

/// Same, transition or transversion, for each copied base.
fn outcomes(both: &[u8], y: &[u8], copies: &[Match]) -> [usize; 3] {
    let mut counts = [0; 3];
    for copy in copies {
        for (&a, &b) in both[copy.source..][..copy.length].iter().zip(&y[copy.target..]) {
            counts[usize::from(a ^ b).min(2)] += usize::from(a.max(b) < 4);
        }
    }
    counts
}

fn encode(both: &[u8], y: &[u8], copies: &[Match], counts: &[usize]) -> Vec<u8> {
    let (mut writer, mut last) = (Writer::default(), None::<Match>);
    for copy in copies.iter().map(Some).chain([None]) {
        let literals = &y[last.map_or(0, Match::end)..copy.map_or(y.len(), |copy| copy.target)];
        writer.gamma(literals.len());
        literals.iter().for_each(|&base| writer.uniform(base.into(), 4));
        let Some(&copy) = copy else { break };
        let expected = last.map(|last| last.source + copy.target - last.target);
        let is_cheap = |&expected: &usize| {
            f64::from(2 + 2 * (copy.source.abs_diff(expected) + 1).ilog2())
                < (both.len() as f64).log2()
        };
        writer.uniform(usize::from(expected.as_ref().is_some_and(is_cheap)), 2);
        match expected.filter(is_cheap) {
            Some(expected) => {
                writer.uniform(usize::from(copy.source < expected), 2);
                writer.gamma(copy.source.abs_diff(expected));
            }
            None => writer.uniform(copy.source, both.len()),
        }
        writer.gamma(copy.length);
        for (a, b) in both[copy.source..].iter().zip(&y[copy.target..copy.end()]) {
            writer.weighted(usize::from(a ^ b).min(2), counts);
            if a ^ b >= 2 {
                writer.uniform(usize::from(a ^ b) - 2, 2);
            }
        }
        last = Some(copy);
    }
    writer.finish()
}

fn decode(both: &[u8], code: Vec<u8>, length: usize, counts: &[usize]) -> Bases {
    let (mut reader, mut y, mut source) = (Reader::new(code), Vec::new(), 0);
    loop {
        for _ in 0..reader.gamma() {
            y.push(reader.uniform(4) as u8);
            source += 1;
        }
        if y.len() == length {
            return y;
        }
        source = match reader.uniform(2) {
            0 => reader.uniform(both.len()),
            _ if reader.uniform(2) == 1 => source - reader.gamma(),
            _ => source + reader.gamma(),
        };
        for _ in 0..reader.gamma() {
            let outcome = reader.weighted(counts);
            let change = if outcome == 2 { 2 + reader.uniform(2) } else { outcome };
            y.push(both[source] ^ change as u8);
            source += 1;
        }
    }
}

#[test]
#[timeout(300_000)]
fn y_is_rebuilt_from_x_four_counts_and_a_code_of_the_stated_length() {
    for (x, y) in pairs() {
        let both = [x.clone(), reverse_complement(&x)].concat();
        let copies = index(&x).parse(&sequence(&y), || false).unwrap();
        let counts = outcomes(&both, &y, &copies);
        let code = encode(&both, &y, &copies, &counts);
        // The count of the last literals is not in the stated length.
        let spare = 8.0 * code.len() as f64 - compare(&x, &y).bits;
        assert!((0.0..STATE_BITS + 40.0).contains(&spare), "{spare}");
        assert_eq!(decode(&both, code, y.len(), &counts), y);
    }
}

#[test]
#[timeout(300_000)]
fn unknown_letters_are_not_counted_as_copied() {
    for (mut x, mut y) in pairs() {
        for bases in [&mut x, &mut y] {
            let third = bases.len() / 3;
            bases[third..third + third / 4].fill(4);
            bases.iter_mut().step_by(101).for_each(|base| *base = 4);
        }
        let copies = index(&x).parse(&sequence(&y), || false).unwrap();
        let counts = outcomes(&[x.clone(), reverse_complement(&x)].concat(), &y, &copies);
        assert_eq!(compare(&x, &y).copied, counts.iter().sum());
    }
}

#[test]
#[timeout(300_000)]
fn the_sites_are_those_of_the_true_alignment() {
    for (length, rate) in [(20_000, 0.002), (20_000, 0.2), (1_000_000, 0.002), (1_000_000, 0.15)] {
        let random = &mut Random::seed_from_u64(0);
        let x = noise(length, random);
        let y = reverse_complement(&mutated(&x, rate, random));
        let Tally { copied, reversed, sites, .. } = compare(&x, &y);
        assert!(copied as f64 > 0.9 * length as f64 && reversed as f64 > 0.99 * copied as f64);
        let (found, expected) = (sites.mismatches as f64, rate * sites.count as f64);
        // A few bases beside each insertion or deletion are misaligned.
        assert!((found - expected).abs() < 0.04 * expected + 3.0 * expected.sqrt(), "{found}");
    }
}

#[test]
#[timeout(300_000)]
fn only_relatives_on_the_other_strand_are_opposed() {
    let random = &mut Random::seed_from_u64(1);
    let (x, stranger) = (noise(5000, random), noise(5000, random));
    let relative = mutated(&x, 0.1, random);
    let all = [&stranger, &x, &relative, &reverse_complement(&relative)].map(|b| sequence(b));
    assert_eq!(opposed(&all.each_ref(), || false).unwrap(), [[3, 1]]);
}

#[test]
#[timeout(300_000)]
fn layout_is_dropped_as_by_a_plain_filter() {
    let random = &mut Random::seed_from_u64(2);
    for length in 0..400 {
        let mut letter = || if random.random_bool(0.9) { b'a' } else { random.random::<u8>() };
        let text: Vec<u8> = (0..length).map(|_| letter()).collect();
        let kept = text.iter().filter(|&&c| c > b' ' && !b"0123456789-.".contains(&c));
        assert_eq!(without_layout(&text), kept.map(u8::to_ascii_uppercase).collect::<Vec<_>>());
    }
}
