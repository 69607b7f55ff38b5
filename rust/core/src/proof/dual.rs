//! A lower bound on the cost of every tree, from the dual of the linear relaxation.
//!
//! Whatever a quintet adds to the costs of its quartets, it takes from the costs of its own 15
//! trees, so every whole tree costs what it did. None can then cost less than the sum of each
//! quartet's and each quintet's least. Messages are chosen to raise that sum, as in MPLP (Globerson
//! and Jaakkola 2007), with constraints added as they are violated (Sontag et al. 2008).

use rayon::prelude::*;

use super::shared::Shared;
use super::table::Table;
use super::tile::{BYTES_OF_A_QUINTET, Reparametrised, Tile};
use crate::block::{Block, LANES};
use crate::control::Halt;
use crate::costs::choose;
use crate::tuning;

/// No sum here has a chain of more than 25,000 additions, so rounding costs less than this share of
/// the sizes of its terms.
const ROUNDING: f64 = 1e-11;
/// A topology counts as cheapest if it is within this many temperatures of that.
const SLACK: f32 = 0.3;
const BLOCKS_PER_TASK: usize = 512;

pub struct Dual<'a> {
    table: &'a Table,
    costs: Vec<Reparametrised>,
    /// Tiles with one sum of groups, modulo their number. They share no quartet, so threads may take
    /// them in any order and get the same result.
    rounds: Vec<Vec<Tile>>,
}

/// What the messages prove. It holds whatever they are, so their own rounding cannot make it false.
pub struct Certificate {
    /// Every tree costs at least this much more than m, and the reduced costs of its topologies more.
    pub rise: f64,
    /// What each topology costs above its quartet's cheapest, for eight places at a time.
    pub reduced: Vec<[Block; 3]>,
}

fn most_active(leaves: usize) -> usize {
    let all = choose(leaves, 5) as usize;
    (all / tuning::QUINTETS_FOR_EACH_ACTIVE).max(tuning::QUINTETS_ALWAYS_ALLOWED).min(all)
}

impl<'a> Dual<'a> {
    pub fn new(table: &'a Table) -> Self {
        let groups = table.index.groups();
        let mut rounds: Vec<_> = (0..groups).map(|_| Vec::new()).collect();
        let mut next = Some([0; 5]);
        while let Some(five) = next {
            rounds[five.iter().sum::<usize>() % groups].push(Tile::new(&table.index, five));
            let rising = (0..5).find(|&i| five[i] < *five.get(i + 1).unwrap_or(&(groups - 1)));
            next = rising.map(|i| {
                std::array::from_fn(|j| if j < i { 0 } else { five[j] + usize::from(j == i) })
            });
        }
        let single = |own: &[f64; 2]| Shared::new(own.map(|cost| cost as f32));
        Self { table, costs: table.costs.par_iter().map(single).collect(), rounds }
    }

    /// The most that a dual and a certificate take, with a table of so many places.
    pub fn bytes(leaves: usize, places: usize) -> usize {
        let of_place = size_of::<[f32; 2]>() + size_of::<[f64; 2]>() + size_of::<[f32; 3]>();
        of_place * places + BYTES_OF_A_QUINTET * most_active(leaves)
    }

    fn active(&self) -> usize {
        self.rounds.iter().flatten().map(Tile::active).sum()
    }

    /// Updates each active quintet once, and if `scans`, first looks for others that are violated.
    /// `None` if halted.
    pub fn pass(&mut self, temperature: f32, scans: bool, halt: Halt) -> Option<()> {
        let index = &self.table.index;
        let mut vacant = most_active(index.leaves()) - self.active();
        // If there is room for all, no tile needs a quota.
        let has_room = most_active(index.leaves()) == choose(index.leaves(), 5) as usize;
        for round in &mut self.rounds {
            let quota = if has_room { usize::MAX } else { vacant / round.len() };
            let update = |tile: &mut Tile| {
                (!halt.is_due()).then_some(())?;
                let before = tile.active();
                if scans && quota > 0 {
                    tile.admit(index, &self.costs, SLACK * temperature, quota);
                }
                tile.update(&self.costs, temperature);
                Some(tile.active() - before)
            };
            vacant -= round.par_iter_mut().map(update).sum::<Option<usize>>()?;
        }
        Some(())
    }

    /// Sums the bound afresh from the messages, in double precision. `None` if halted.
    pub fn certificate(&self, halt: Halt) -> Option<Certificate> {
        let given = &self.table.costs;
        let sums: Vec<_> = given.par_iter().map(|costs| costs.map(Shared::new)).collect();
        let mut rise = 0.0;
        for round in &self.rounds {
            let add = |tile: &Tile| (!halt.is_due()).then(|| tile.add_messages(&sums));
            let sent: Vec<_> = round.par_iter().map(add).collect::<Option<_>>()?;
            rise -= sent.iter().map(|[most, size]| most + ROUNDING * size).sum::<f64>();
        }
        let mut reduced = vec![[Block::default(); 3]; sums.len() / LANES];
        let reduce = |(task, blocks): (usize, &mut [[Block; 3]])| {
            let mut rise = 0.0;
            for k in 0..blocks.len() * LANES {
                let place = task * BLOCKS_PER_TASK * LANES + k;
                let [one, two] = sums[place].each_ref().map(Shared::get);
                let least = least_of([one, two]);
                let size = given[place][0].abs() + given[place][1].abs();
                rise += least - least_of(given[place]) - ROUNDING * size;
                for (block, cost) in blocks[k / LANES].iter_mut().zip([0.0, one, two]) {
                    block.0[k % LANES] = (cost - least) as f32;
                }
                // This undoes the drift of the costs in single precision.
                self.costs[place].set([one as f32, two as f32]);
            }
            rise
        };
        let rises: Vec<_> =
            reduced.par_chunks_mut(BLOCKS_PER_TASK).enumerate().map(reduce).collect();
        rise += rises.iter().sum::<f64>();
        // A message that has overflowed has made its size, and so the sum, no number.
        Some(Certificate { rise: if rise.is_finite() { rise } else { f64::NEG_INFINITY }, reduced })
    }
}

#[inline]
fn least_of([one, two]: [f64; 2]) -> f64 {
    one.min(two).min(0.0)
}
