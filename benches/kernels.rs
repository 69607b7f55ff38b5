//! The kernels of the searches, across sizes.

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use mqtc_benches::points;
use mqtc_core::Random;
use mqtc_core::Square;
use mqtc_core::control::Control;
use mqtc_core::costs::matrix::{Distances, bounds};
use mqtc_core::costs::{Costs, Descender, Incremental};
use mqtc_core::scorer::cost_by_nodes;
use mqtc_core::search::{Pool, exhaustive};
use mqtc_core::tree::Tree;
use mqtc_core::tree::mutation::Mutation;
use rand::SeedableRng;

fn searching(criterion: &mut Criterion) {
    let control = Control::default();
    let halt = control.until(None);
    for n in [34, 100, 300] {
        let values = points(n);
        let square = Square::new(&values, n);
        let (costs, mut random) = (Distances::new(square), Random::seed_from_u64(0));
        let (tree, mut descender) = (Tree::random(n, &mut random), costs.descender());
        let mut pool = Pool::new(n);
        (0..20).for_each(|_| pool.add(&descender.descend(Tree::random(n, &mut random), halt)));
        let mut incremental = costs.incremental(tree.clone());

        let mut group = criterion.benchmark_group("search");
        let id = |name| BenchmarkId::new(name, n);
        group.bench_function(id("paper's scorer"), |b| b.iter(|| cost_by_nodes(&tree, square)));
        group.bench_function(id("scorer"), |b| b.iter(|| costs.evaluate(tree.clone())));
        group.bench_function(id("mutation and undo"), |b| {
            b.iter(|| {
                Mutation::random(incremental.tree(), &mut random)
                    .moves()
                    .for_each(|step| incremental.apply(step));
                incremental.undo();
            })
        });
        group.bench_function(id("descent"), |b| {
            b.iter(|| descender.descend(Tree::random(n, &mut random), halt))
        });
        group.bench_function(id("fusion"), |b| b.iter(|| pool.fuse(f64::INFINITY)));
        group.bench_function(id("m and M"), |b| {
            b.iter(|| costs.with_square(|square| bounds::exact(square, halt)))
        });
    }
}

fn proving(criterion: &mut Criterion) {
    let control = Control::default();
    for n in [12, 15, 18] {
        let values = points(n);
        let costs = Distances::new(Square::new(&values, n));
        criterion.bench_function(&format!("exact/{n}"), |b| {
            b.iter(|| exhaustive::optimum(&costs, control.until(None)))
        });
    }
}

criterion_group!(kernels, searching, proving);
criterion_main!(kernels);
