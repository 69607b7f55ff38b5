//! The quintets whose leaves come from five given groups. Their quartets fit in the cache.
//!
//! Two quintets that share a quartet differ in one leaf, and so in the sum of their leaves. Those
//! with one sum modulo eight are a *layer*, and can be updated side by side.

use super::index::QuartetIndex;
use super::quintet::{self, Batch};
use super::scan;
use super::shared::Shared;
use crate::block::LANES;

/// The costs of a quartet's topologies 1 and 2, with all messages added.
pub type Reparametrised = Shared<[f32; 2]>;

pub const BYTES_OF_A_QUINTET: usize = size_of::<Batch>() / LANES + size_of::<Quintet>();
/// Their costs are fetched together, so that the misses of the cache overlap.
const BATCHES_AT_ONCE: usize = 8;

/// The places of five leaves in their groups, as octal digits.
pub type Quintet = u16;

#[derive(Default)]
struct Layer {
    quintets: Vec<Quintet>,
    /// What they have added to the costs of their quartets.
    messages: Vec<Batch>,
}

pub struct Tile {
    groups: [usize; 5],
    terms: [[[u32; 4]; LANES]; 5],
    /// The *active* quintets, which alone send messages.
    layers: [Layer; LANES],
}

/// The places of a quintet's quartets.
#[inline(always)]
fn places(terms: &[[[u32; 4]; LANES]; 5], quintet: Quintet) -> [usize; 5] {
    let of = |leaf: usize| &terms[leaf][usize::from(quintet >> (3 * (4 - leaf))) % LANES];
    let place = |[a, b, c, d]: [usize; 4]| (of(a)[0] + of(b)[1] + of(c)[2] + of(d)[3]) as usize;
    [
        place([1, 2, 3, 4]),
        place([0, 2, 3, 4]),
        place([0, 1, 3, 4]),
        place([0, 1, 2, 4]),
        place([0, 1, 2, 3]),
    ]
}

impl Tile {
    /// The groups are in rising order, and may repeat.
    pub fn new(index: &QuartetIndex, groups: [usize; 5]) -> Self {
        Self { groups, terms: groups.map(|group| index.terms(group)), layers: Default::default() }
    }

    pub fn active(&self) -> usize {
        self.layers.iter().map(|layer| layer.quintets.len()).sum()
    }

    /// Makes up to `most` of the [`scan::violated`] quintets active.
    pub fn admit(
        &mut self,
        index: &QuartetIndex,
        costs: &[Reparametrised],
        slack: f32,
        most: usize,
    ) {
        let active = self.layers.iter().flat_map(|layer| &layer.quintets).copied();
        let violated = scan::violated(index, self.groups, costs, slack, active);
        let mut found: [Vec<Quintet>; LANES] = Default::default();
        for quintet in violated.into_iter().take(most) {
            let sum: u16 = (0..5).map(|leaf| quintet >> (3 * leaf)).sum();
            found[usize::from(sum) % LANES].push(quintet);
        }
        for (Layer { quintets, messages }, found) in self.layers.iter_mut().zip(found) {
            quintets.reserve_exact(found.len());
            quintets.extend(found);
            let batches = quintets.len().div_ceil(LANES);
            messages.reserve_exact(batches - messages.len());
            messages.resize(batches, Batch::default());
        }
    }

    /// Updates the messages of each active quintet, and with them the costs.
    pub fn update(&mut self, costs: &[Reparametrised], temperature: f32) {
        let mut batches = [Batch::default(); BATCHES_AT_ONCE];
        let mut quartets = [[0; 5]; BATCHES_AT_ONCE * LANES];
        for Layer { quintets, messages } in &mut self.layers {
            let chunks = quintets.chunks(BATCHES_AT_ONCE * LANES);
            for (quintets, messages) in chunks.zip(messages.chunks_mut(BATCHES_AT_ONCE)) {
                for (k, (&quintet, quartets)) in quintets.iter().zip(&mut quartets).enumerate() {
                    *quartets = places(&self.terms, quintet);
                    for ([one, two], &place) in batches[k / LANES].iter_mut().zip(&*quartets) {
                        [one.0[k % LANES], two.0[k % LANES]] = costs[place].get();
                    }
                }
                quintet::update(&mut batches, messages, temperature);
                for (k, quartets) in quartets[..quintets.len()].iter().enumerate() {
                    for ([one, two], &place) in batches[k / LANES].iter().zip(quartets) {
                        costs[place].set([one.0[k % LANES], two.0[k % LANES]]);
                    }
                }
            }
            if let Some(unfilled) = messages.get_mut(quintets.len() / LANES) {
                let vacant = quintets.len() % LANES;
                unfilled
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|block| block.0[vacant..].fill(0.0));
            }
        }
    }

    /// Adds the messages to costs in double precision, and gives their [`quintet::most_sent`].
    pub fn add_messages(&self, sums: &[[Shared<f64>; 2]]) -> [f64; 2] {
        let mut total = [0.0; 2];
        for Layer { quintets, messages } in &self.layers {
            for (k, &quintet) in quintets.iter().enumerate() {
                let sent = &messages[k / LANES];
                for (place, sent) in places(&self.terms, quintet).into_iter().zip(sent) {
                    for (sum, sent) in sums[place].iter().zip(sent) {
                        sum.set(sum.get() + f64::from(sent.0[k % LANES]));
                    }
                }
            }
            let own = quintet::most_sent(messages);
            total = [total[0] + own[0], total[1] + own[1]];
        }
        total
    }
}
