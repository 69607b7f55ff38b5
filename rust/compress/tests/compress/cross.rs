use mqtc_compress::cross::{Index, Literals};
use mqtc_compress::{Error, Match};
use ntest::timeout;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::stream::{Reader, STATE_BITS, Writer};

/// x over a small alphabet that holds the zero byte, and y as pieces of it among new bytes.
fn pair(seed: u64) -> (Vec<u8>, Vec<u8>) {
    let mut random = Random::seed_from_u64(seed);
    let (last, scale) = ([1, 3, 25, 255][seed as usize % 4], [1, 30, 3000][seed as usize % 3]);
    let x: Vec<u8> =
        (0..random.random_range(0..=scale)).map(|_| random.random_range(0..=last)).collect();
    let mut y = vec![0];
    while y.len() < scale {
        let start = random.random_range(0..=x.len());
        y.extend(x[start..].iter().take(random.random_range(0..80)));
        y.extend((0..random.random_range(0..9)).map(|_| random.random_range(0..=last)));
    }
    (x, y)
}

fn parse(x: &[u8], y: &[u8]) -> (f64, Vec<Match>) {
    let (index, mut copies) = (Index::new(x, || false).unwrap(), Vec::new());
    let bits = index.code(y, &Literals::new(y), || false, |copy| copies.push(copy));
    (bits.unwrap(), copies)
}

fn encode(x: &[u8], y: &[u8], copies: &[Match], counts: &[usize]) -> Vec<u8> {
    let (mut writer, mut place, mut copies) = (Writer::default(), 0, copies.iter().peekable());
    while place < y.len() {
        let copy = copies.next_if(|copy| copy.target == place);
        writer.uniform(usize::from(copy.is_some()), 2);
        match copy {
            Some(copy) => {
                writer.uniform(copy.source, x.len());
                writer.gamma(copy.length - 3);
            }
            None => writer.weighted(y[place].into(), counts),
        }
        place += copy.map_or(1, |copy| copy.length);
    }
    writer.finish()
}

fn decode(x: &[u8], code: Vec<u8>, counts: &[usize]) -> Vec<u8> {
    let (mut reader, mut y) = (Reader::new(code), Vec::new());
    while y.len() < counts.iter().sum() {
        if reader.uniform(2) == 1 {
            let source = reader.uniform(x.len());
            y.extend(&x[source..source + reader.gamma() + 3]);
        } else {
            y.push(reader.weighted(counts) as u8);
        }
    }
    y
}

#[test]
#[timeout(300_000)]
fn y_is_rebuilt_from_x_its_byte_counts_and_a_code_of_the_stated_length() {
    for (x, y) in (0..600).map(pair) {
        let ((bits, copies), mut counts) = (parse(&x, &y), [0; 256]);
        y.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let code = encode(&x, &y, &copies, &counts);
        assert!((0.0..STATE_BITS).contains(&(8.0 * code.len() as f64 - bits)));
        assert_eq!(decode(&x, code, &counts), y);
    }
}

#[test]
#[timeout(300_000)]
fn the_tables_find_nearly_what_a_full_search_does() {
    let (mut found, mut possible) = (0, 0);
    for (x, y) in (0..60).map(pair) {
        for copy in parse(&x, &y).1 {
            let common = |start| x.iter().skip(start).zip(&y[copy.target..]);
            let length = |start| common(start).take_while(|(a, b)| a == b).count();
            assert_eq!(length(copy.source), copy.length);
            found += copy.length;
            possible += (0..x.len()).map(length).max().unwrap();
        }
    }
    assert!(found as f64 > 0.95 * possible as f64, "{found} of {possible}");
}

#[test]
#[timeout(300_000)]
fn the_work_stops_when_asked() {
    let text = [7; 100];
    assert!(matches!(Index::new(&text, || true), Err(Error::Stopped)));
    let index = Index::new(&text, || false).unwrap();
    assert!(matches!(index.code(&text, &Literals::new(&text), || true, drop), Err(Error::Stopped)));
}
