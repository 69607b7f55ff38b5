//! Multiple sequence alignments, and their substitution models.

pub mod check;
pub mod coverage;
pub mod differences;
mod lg;
pub mod model;

/// What the letters stand for. Any other letter is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    /// ACGT, with U for T, and the IUPAC codes.
    Dna,
    /// The letters of DNA, where a code for two bases is a heterozygote that has both.
    Genotypes,
    /// The twenty amino acids, with B, Z and J for pairs of them.
    Protein,
    /// Digits and letters that each are a state of their own.
    States,
}

/// The states that a letter may be, a bit for each.
pub type Set = u64;

impl Alphabet {
    /// The letter of each state.
    pub fn letters(self) -> &'static [u8] {
        match self {
            Self::Dna | Self::Genotypes => b"ACGT",
            Self::Protein => b"ARNDCQEGHILKMFPSTWYV",
            Self::States => b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ",
        }
    }

    /// Ambiguity codes, each followed by those that it may be.
    fn codes(self) -> &'static str {
        match self {
            Self::Dna | Self::Genotypes => "UT RAG YCT SCG WAT KGT MAC BCGT DAGT HACT VACG",
            Self::Protein => "BND ZQE JIL",
            Self::States => "",
        }
    }

    fn sets(self) -> [Set; 256] {
        let mut sets = [(1 << self.letters().len()) - 1; 256];
        for (state, &letter) in self.letters().iter().enumerate() {
            sets[usize::from(letter)] = 1 << state;
        }
        for code in self.codes().split_whitespace().map(str::as_bytes) {
            let union = code[1..].iter().map(|&letter| sets[usize::from(letter)]).sum();
            sets[usize::from(code[0])] = union;
        }
        sets
    }
}

/// Rows of one length, in upper case.
pub struct Alignment<'a> {
    letters: &'a [u8],
    sites: usize,
    alphabet: Alphabet,
    sets: [Set; 256],
    states: [Option<u8>; 256],
}

impl<'a> Alignment<'a> {
    /// Wraps one row of `sites` letters after another.
    pub fn new(letters: &'a [u8], sites: usize, alphabet: Alphabet) -> Self {
        assert!(sites > 0 && letters.len().is_multiple_of(sites), "the rows are of one length");
        let sets = alphabet.sets();
        let states = sets.map(|set| set.is_power_of_two().then_some(set.trailing_zeros() as u8));
        Self { letters, sites, alphabet, sets, states }
    }

    /// The number of rows.
    pub fn sequences(&self) -> usize {
        self.letters.len() / self.sites
    }

    /// The number of columns.
    pub fn sites(&self) -> usize {
        self.sites
    }

    /// What the letters stand for.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// One sequence.
    #[inline]
    pub fn row(&self, index: usize) -> &'a [u8] {
        &self.letters[index * self.sites..][..self.sites]
    }

    /// The states that a letter may be. A gap may be any.
    #[inline]
    pub fn set(&self, letter: u8) -> Set {
        self.sets[usize::from(letter)]
    }

    /// The states that a letter is known to have: one, the two of a heterozygote, or none.
    pub fn known(&self, letter: u8) -> Set {
        let most = if self.alphabet == Alphabet::Genotypes { 2 } else { 1 };
        Some(self.set(letter)).filter(|set| set.count_ones() <= most).unwrap_or(0)
    }

    /// The state of an unambiguous letter.
    #[inline]
    pub fn state(&self, letter: u8) -> Option<usize> {
        self.states[usize::from(letter)].map(usize::from)
    }
}
