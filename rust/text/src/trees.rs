//! Many Newick trees, as their leaves in a row with the depth at which each meets the one before.
//! The first leaf of a tree has the depth 0. Comments are gone by now, and lengths are skipped.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

/// The trees, one after another.
#[derive(Default)]
pub struct Trees<'a> {
    /// The labels, as they first appear.
    pub labels: Vec<Cow<'a, str>>,
    /// The place of each leaf's label.
    pub leaves: Vec<u32>,
    /// The depth of each leaf's meeting.
    pub depths: Vec<u32>,
    /// How many inner edges were contracted.
    pub contracted: usize,
    /// The trees that were too unusual to read. If there are any, the rest is of no use.
    pub unread: Vec<usize>,
    places: FxHashMap<&'a str, u32>,
}

/// An inner node.
struct Node {
    parent: Option<usize>,
    children: usize,
    is_weak: bool,
}

/// Reads each text, which has no semicolon, and contracts the edges of less than this support.
pub fn read<'a>(texts: &[&'a str], least_support: f64) -> Trees<'a> {
    let mut trees = Trees::default();
    for (index, text) in texts.iter().enumerate() {
        match trees.parse(text, least_support) {
            Some((nodes, meetings)) => trees.add_depths(nodes, &meetings),
            None => trees.unread.push(index),
        }
    }
    trees
}

impl<'a> Trees<'a> {
    /// Adds the leaves. Gives the nodes, each after its parent, and those where neighbours meet.
    fn parse(&mut self, mut text: &'a str, least: f64) -> Option<(Vec<Node>, Vec<usize>)> {
        let (mut nodes, mut meetings, mut open) = (Vec::<Node>::new(), Vec::new(), None);
        loop {
            while let Some(rest) = text.trim_ascii_start().strip_prefix('(') {
                nodes.push(Node { parent: open, children: 1, is_weak: false });
                (text, open) = (rest, Some(nodes.len() - 1));
            }
            self.add_leaf(word(&mut text)?)?;
            loop {
                if let Some(rest) = text.strip_prefix(':') {
                    text = rest;
                    word(&mut text)?.parse().ok().filter(|length: &f64| length.is_finite())?;
                }
                let Some(node) = open else {
                    return (text.is_empty() && !nodes.is_empty()).then_some((nodes, meetings));
                };
                if let Some(rest) = text.strip_prefix(',') {
                    nodes[node].children += 1;
                    meetings.push(node);
                    text = rest;
                    break;
                }
                text = text.strip_prefix(')')?;
                let label = word(&mut text).filter(|label| !label.starts_with('\''))?;
                let support = label.rsplit('/').next().and_then(|last| last.parse().ok());
                nodes[node].is_weak = support.is_some_and(|support: f64| support < least);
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
        (!label.is_empty()).then_some(())
    }

    fn add_depths(&mut self, mut nodes: Vec<Node>, meetings: &[usize]) {
        // The two edges at a root are one, whose support may stand on either.
        let root = nodes.iter().position(|node| node.children > 1);
        if root.is_some_and(|root| nodes[root].children == 2)
            && nodes.iter().any(|node| node.parent == root && node.is_weak)
        {
            nodes
                .iter_mut()
                .filter(|node| node.parent == root)
                .for_each(|node| node.is_weak = true);
        }
        let mut depths = Vec::with_capacity(nodes.len());
        for node in &nodes {
            depths.push(node.parent.map_or(1, |parent| depths[parent] + u32::from(!node.is_weak)));
            self.contracted += usize::from(node.is_weak && node.parent.is_some());
        }
        self.depths.push(0);
        self.depths.extend(meetings.iter().map(|&node| depths[node]));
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
