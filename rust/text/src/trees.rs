//! Many Newick trees, as their leaves in a row with the depth of each one's lowest common ancestor
//! (LCA) with the one before. The first leaf of a tree has the depth 0. Comments are gone by now.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

/// The trees, one after another.
#[derive(Default)]
pub struct Trees<'a> {
    /// The labels, as they first appear.
    pub labels: Vec<Cow<'a, str>>,
    /// The index of each leaf's label.
    pub leaves: Vec<u32>,
    /// The depth of each leaf's LCA with the one before.
    pub depths: Vec<u32>,
    /// For each leaf, the length of its edge; and that of the edge above its LCA, with its support.
    /// A length that is not given is 0, and such a support NaN.
    pub values: Vec<[f32; 3]>,
    /// What became of their support.
    pub tally: Tally,
    /// The trees that were too unusual to read. If there are any, the rest is of no use.
    pub unread: Vec<usize>,
    places: FxHashMap<&'a str, u32>,
}

/// Counts over all trees.
#[derive(Default)]
pub struct Tally {
    /// The internal edges that have a support.
    pub supported: usize,
    /// Those that were contracted.
    pub contracted: usize,
    /// The trees whose support runs from 0 to 1.
    pub in_shares: usize,
    /// Those whose support runs higher.
    pub in_percent: usize,
}

/// An internal node.
struct Node {
    parent: Option<usize>,
    children: usize,
    support: Option<f64>,
    length: f64,
}

/// Reads each text, which has no semicolon, and contracts the edges of less than this support.
/// One above 1 is taken for a percentage in a tree whose own support runs from 0 to 1.
pub fn read<'a>(texts: &[&'a str], least_support: f64) -> Trees<'a> {
    let mut trees = Trees::default();
    for (index, text) in texts.iter().enumerate() {
        match trees.parse(text) {
            Some(_) if !trees.unread.is_empty() => {}
            Some((nodes, lcas)) => trees.add_depths(&nodes, &lcas, least_support),
            None => trees.unread.push(index),
        }
    }
    trees
}

impl<'a> Trees<'a> {
    /// Adds the leaves. Gives the nodes, each after its parent, and the LCAs of adjacent leaves.
    fn parse(&mut self, mut text: &'a str) -> Option<(Vec<Node>, Vec<usize>)> {
        let (mut nodes, mut lcas, mut open) = (Vec::<Node>::new(), Vec::new(), None);
        loop {
            while let Some(rest) = text.trim_ascii_start().strip_prefix('(') {
                nodes.push(Node { parent: open, children: 1, support: None, length: 0.0 });
                (text, open) = (rest, Some(nodes.len() - 1));
            }
            self.add_leaf(word(&mut text)?)?;
            // The internal node below the edge that is being read, unless that is the leaf's.
            let mut below = None::<usize>;
            loop {
                if let Some(rest) = text.strip_prefix(':') {
                    text = rest;
                    let length =
                        word(&mut text)?.parse().ok().filter(|own: &f64| own.is_finite())?;
                    match below {
                        Some(internal) => nodes[internal].length += length,
                        None => self.values.last_mut()?[0] += length as f32,
                    }
                }
                let Some(node) = open else {
                    return (text.is_empty() && !nodes.is_empty()).then_some((nodes, lcas));
                };
                if let Some(rest) = text.strip_prefix(',') {
                    nodes[node].children += 1;
                    lcas.push(node);
                    text = rest;
                    break;
                }
                text = text.strip_prefix(')')?;
                let label = word(&mut text).filter(|label| !label.starts_with('\''))?;
                nodes[node].support = label.rsplit('/').next().and_then(|last| last.parse().ok());
                below = if nodes[node].children > 1 { Some(node) } else { below };
                open = nodes[node].parent;
            }
        }
    }

    fn add_leaf(&mut self, word: &'a str) -> Option<()> {
        let label =
            word.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(word);
        let is_quoted = label.len() < word.len();
        let place = *self.places.entry(label).or_insert_with(|| {
            self.labels.push(if is_quoted {
                label.replace("''", "'").into()
            } else {
                label.into()
            });
            self.labels.len() as u32 - 1
        });
        self.leaves.push(place);
        self.values.push([0.0, 0.0, f32::NAN]);
        (!label.is_empty()).then_some(())
    }

    fn add_depths(&mut self, nodes: &[Node], lcas: &[usize], least: f64) {
        let supports = nodes.iter().filter(|node| node.parent.is_some()).filter_map(|n| n.support);
        let greatest = supports.clone().fold(0.0, f64::max);
        let is_in_shares = 0.0 < greatest && greatest <= 1.0;
        let least = if is_in_shares && least > 1.0 { least / 100.0 } else { least };
        let is_weak = |node: &Node| node.support.is_some_and(|support| support < least);
        self.tally.supported += supports.count();
        self.tally.in_shares += usize::from(is_in_shares);
        self.tally.in_percent += usize::from(greatest > 1.0);
        // The two edges at a root are one, whose support may stand on either.
        let root = nodes.iter().position(|node| node.children > 1);
        let is_root_weak = root.is_some_and(|root| nodes[root].children == 2)
            && nodes.iter().any(|node| node.parent == root && is_weak(node));
        // For each node its depth, and the one that it has become part of, which may be itself.
        let (mut depths, mut kept) = (Vec::with_capacity(nodes.len()), Vec::new());
        for (index, node) in nodes.iter().enumerate() {
            let is_gone = is_weak(node) || (is_root_weak && node.parent == root);
            depths.push(node.parent.map_or(1, |parent| depths[parent] + u32::from(!is_gone)));
            kept.push(node.parent.filter(|_| is_gone).map_or(index, |parent| kept[parent]));
            self.tally.contracted += usize::from(is_weak(node) && node.parent.is_some());
        }
        self.depths.push(0);
        for (values, &node) in self.values[self.depths.len()..].iter_mut().zip(lcas) {
            let Node { parent, support, length, .. } = nodes[kept[node]];
            (values[1], values[2]) =
                (length as f32, parent.and(support).unwrap_or(f64::NAN) as f32);
        }
        self.depths.extend(lcas.iter().map(|&node| depths[node]));
    }
}

/// Takes a word in single quotes, or a plain one in ASCII, which may be empty.
fn word<'a>(text: &mut &'a str) -> Option<&'a str> {
    let rest = text.trim_ascii_start();
    let is_quoted = rest.starts_with('\'');
    let mut is_inside = false;
    let end = rest.bytes().position(|byte| {
        is_inside ^= is_quoted && byte == b'\'';
        !is_inside && matches!(byte, b'(' | b')' | b',' | b':')
    });
    let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
    let word = word.trim_ascii_end();
    *text = after;
    let is_usual = match word.strip_prefix('\'') {
        Some(inner) => inner.strip_suffix('\'')?.split("''").all(|piece| !piece.contains('\'')),
        None => {
            word.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'\'' && byte != b'"')
        }
    };
    is_usual.then_some(word)
}
