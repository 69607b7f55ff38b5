//! m and M and the exhaustive search, against their plain single-threaded definitions; and a sweep
//! against the limits of one core.

use std::hint::black_box;
use std::time::Instant;

use mqtc_benches::points;
use mqtc_core::Square;
use mqtc_core::control::Control;
use mqtc_core::costs::matrix::{Distances, bounds};
use mqtc_core::costs::{Costs, Descender, Problem};
use mqtc_core::search::exhaustive;
use mqtc_core::{Random, reference};
use rand::SeedableRng;

/// Prints a row with the times of two ways to one number.
fn compare(name: &str, n: usize, plain: impl Fn(Square) -> f64, fast: impl Fn(&Distances) -> f64) {
    let values = points(n);
    let square = Square::new(&values, n);
    let began = Instant::now();
    let expected = plain(square);
    let plain_seconds = began.elapsed().as_secs_f64();
    let began = Instant::now();
    let costs = Distances::new(square);
    let found = costs.units().raw(fast(&costs));
    let seconds = began.elapsed().as_secs_f64();
    let (ratio, error) = (plain_seconds / seconds, (found / expected - 1.0).abs());
    println!("| {name} | {n} | {plain_seconds:.1} s | {seconds:.2} s | {ratio:.1} | {error:.0e} |");
}

fn main() {
    let control = Control::default();
    let halt = control.until(None);
    println!(
        "| kernel | n | plain | mqtc | ratio | relative difference |\n|---|---|---|---|---|---|"
    );
    let both = |square: Square| black_box(reference::bounds(square)).0;
    compare("m and M", 1000, both, |costs| {
        costs.with_square(|square| bounds::exact(square, halt)).expect("no halt").least
    });
    compare("exact", 22, reference::least_cost, |costs| {
        costs.evaluate(exhaustive::optimum(costs, halt).expect("no halt")).cost
    });
    limits();
}

/// The least time of a few runs.
fn seconds(mut work: impl FnMut()) -> f64 {
    let timed = |_| {
        let began = Instant::now();
        work();
        began.elapsed().as_secs_f64()
    };
    (0..7).map(timed).fold(f64::INFINITY, f64::min)
}

/// Additions and multiplications that wait for nothing, as many as the registers hold. They are
/// in single precision, as the sweep is.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn arithmetic(rounds: usize, factor: f32) -> [[f32; 48]; 2] {
    let (mut sums, mut products) = (black_box([1.0; 48]), black_box([1.0; 48]));
    for _ in 0..rounds {
        for lane in 0..48 {
            sums[lane] += factor;
            products[lane] *= factor;
        }
    }
    [sums, products]
}

/// Descending from a local optimum is one sweep, which scores 2n clades at n nodes with 20
/// operations each, and a tally. Each reads the matrix once.
fn limits() {
    let rounds = 10_000_000;
    let peak = 96.0 * rounds as f64 / seconds(|| _ = black_box(arithmetic(rounds, black_box(1.0))));
    println!("\n| n | sweep | operations a second | of one core's limit | of its memory limit |");
    println!("|---|---|---|---|---|");
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("one thread");
    for n in [300, 2000] {
        let (values, control) = (points(n), Control::default());
        let (costs, halt) = (Distances::new(Square::new(&values, n)), control.until(None));
        let tree =
            costs.descender().descend(costs.fresh_tree(&mut Random::seed_from_u64(0)), halt).tree;
        let sweep = pool.install(|| seconds(|| _ = costs.descender().descend(tree.clone(), halt)));
        let read = seconds(|| {
            _ = black_box(black_box(&values).iter().fold(0, |all, v| all ^ v.to_bits()))
        });
        let rate = 40.0 * (n * n) as f64 / sweep;
        let (vector, memory) = (100.0 * rate / peak, 200.0 * read / sweep);
        println!("| {n} | {:.2} ms | {rate:.1e} | {vector:.0}% | {memory:.0}% |", 1e3 * sweep);
    }
}
