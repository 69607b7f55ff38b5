//! m and M and the exact search, against their plain single-threaded definitions.

use std::time::Instant;

use mqtc_benches::points;
use mqtc_core::control::Control;
use mqtc_core::costs::matrix::{Distances, Square, bounds};
use mqtc_core::costs::{Costs, Problem};
use mqtc_core::reference;
use mqtc_core::search::exact;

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
    let both = |square: Square| std::hint::black_box(reference::bounds(square)).0;
    compare("m and M", 1000, both, |costs| {
        bounds::exact(costs.square(), halt).expect("no halt").least
    });
    compare("exact", 22, reference::least_cost, |costs| {
        costs.evaluate(exact::optimum(costs, halt).expect("no halt")).cost
    });
}
