use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::fusion::Pool;
use super::record::Record;
use super::sector::Sector;
use super::walk::Walk;
use super::{Options, Problem, Rule, Stop};
use crate::Random;
use crate::control::Halt;
use crate::costs::{Costed, Costs, Descender};
use crate::mutation::FatTail;
use crate::tree::Tree;

pub fn knob(name: &str, default: f64) -> f64 {
    static K: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    K.get_or_init(|| std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_string(), v.parse().ok()?))).collect())
        .iter().find(|e| e.0 == name).map_or(default, |e| e.1)
}

fn polish<C: Costs>(costs: &C, start: &Costed, random: &mut Random, halt: Halt) -> Costed {
    let n = costs.leaves();
    let mut tree = start.clone();
    let mut budget = costs.sweep_work() * knob("SBUD", 1.0);
    let (lo, hi) = (knob("SLO", 20.0), (n as f64 * knob("SHI", 0.5)).max(knob("SLO", 20.0)));
    while budget > 0.0 && !halt.is_due() {
        let size = (lo * (hi / lo).powf(random.random::<f64>())) as usize;
        let sector = Sector::random(&tree.tree, size.min(n), random);
        let Some((small, part)) = sector.cut_out(costs, &tree.tree) else { break };
        let mut descender = small.descender();
        let mut best = small.evaluate(part);
        let mut pool = Pool::new(small.leaves());
        pool.add(&best);
        let reps = (knob("SREP", 4.0) * (hi / size as f64).powf(knob("SPOW", 0.5))) as usize;
        for _ in 0..reps {
            pool.add(&descender.descend(Tree::random(small.leaves(), random), halt));
            budget -= small.sweep_work();
        }
        budget -= 0.02 * costs.sweep_work();
        if let Some(fused) = pool.fuse(best.cost - costs.tolerance()) {
            best = descender.descend(fused, halt);
            tree = costs.evaluate(sector.put_back(&tree, &best));
        }
    }
    if tree.cost < start.cost { costs.descender().descend(tree.tree, halt) } else { tree }
}

pub(super) fn search(problem: &impl Problem, record: &mut Record, options: &Options, random: &mut Random) -> Stop {
    let n = problem.leaves();
    let lengths = FatTail::new(n);
    let (fresh, walks, sectors) = (knob("F", 4.0) as usize, knob("W", 4.0) as usize, knob("S", 0.0) as usize);
    let mut pool = Pool::new(n);
    pool.add(&record.best);
    let mut tasks: Vec<_> = (0..fresh + walks + sectors).map(|_| (Walk::new(record.best.clone()), Random::from_rng(random), problem.descender())).collect();
    let mut round = 0;
    loop {
        if let Some(stop) = record.verdict() {
            return stop;
        }
        let halt = record.halt();
        let best = &record.best;
        let found: Vec<Costed> = tasks.par_iter_mut().enumerate().with_max_len(1).map(|(i, (walk, random, descender))| {
            if i < fresh || round == 0 {
                let start = if round == 0 && i == 0 { problem.baseline(halt) } else { None };
                let mut t = descender.descend(start.unwrap_or_else(|| Tree::random(n, random)), halt);
                if knob("FPOL", 0.0) > 0.0 { t = polish(problem, &t, random, halt); }
                walk.current = t.clone();
                t
            } else if i < fresh + walks {
                if i < fresh + knob("WB", 0.0) as usize { walk.current = best.clone(); }
                walk.step(descender, &lengths, random, halt)
            } else {
                polish(problem, best, random, halt)
            }
        }).collect();
        round += 1;
        record.count(found.len() as u64);
        if pool.forks() as f64 > knob("POOL", 100.0) * n as f64 { pool = Pool::new(n); pool.add(&record.best); }
        for tree in &found {
            pool.add(tree);
            record.offer(tree);
        }
        while let Some(fused) = pool.fuse(record.best.cost - record.tolerance) {
            let tree = tasks[0].2.descend(fused, halt);
            pool.add(&tree);
            if !record.offer(&tree) { break; }
        }
        if options.rule != Rule::Never && record.idle() > 1000 { return Stop::Patience; }
        let _ = options.runs_to_agree(n);
    }
}
