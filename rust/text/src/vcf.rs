//! The records of the Variant Call Format (Danecek et al. 2011), as one IUPAC letter for each call.

use memchr::memchr;

/// The columns before those of the samples.
const FIXED: usize = 9;
/// The letter for each set of bases, with A as the lowest bit. A call of three or more is unknown.
const LETTERS: &[u8; 16] = b"NACMGRSNTWYNKNNN";
/// The set of an allele that is missing, or is no single base. Any call with it is unknown.
const UNKNOWN: usize = 15;

/// What some lines hold.
#[derive(Default)]
pub struct Calls {
    /// For one site after another, the letter of each sample.
    pub letters: Vec<u8>,
    /// The records that were left out, since they failed a filter.
    pub filtered: usize,
    /// And since they are indels, or other variants than those of one base.
    pub others: usize,
}

/// Why a line cannot be read.
#[derive(Debug, PartialEq, Eq)]
pub enum Fault {
    /// It has so many columns.
    Columns(usize),
    /// Its FORMAT does not begin with GT.
    NoGenotypes,
    /// The call of this sample is malformed, or names an allele that the record lacks.
    Call(usize),
}

/// Reads whole lines. A fault comes with the index of its line.
pub fn read(text: &[u8], samples: usize) -> Result<Calls, (usize, Fault)> {
    let (mut calls, mut alleles) = (Calls::default(), Vec::new());
    for (index, line) in crate::lines(text).enumerate() {
        if !line.trim_ascii().is_empty() {
            calls.add(line.trim_ascii_end(), samples, &mut alleles).map_err(|own| (index, own))?;
        }
    }
    Ok(calls)
}

impl Calls {
    fn add(&mut self, line: &[u8], samples: usize, alleles: &mut Vec<usize>) -> Result<(), Fault> {
        let columns = 1 + memchr::memchr_iter(b'\t', line).count();
        if columns != FIXED + samples {
            return Err(Fault::Columns(columns));
        }
        let mut fields = line.splitn(FIXED + 1, |&byte| byte == b'\t');
        let [_, _, _, reference, alternatives, _, filter, _, format, mut rest] =
            std::array::from_fn(|_| fields.next().unwrap_or_default());
        if !matches!(filter, b"PASS" | b".") {
            self.filtered += 1;
            return Ok(());
        }
        let alternatives = alternatives.split(|&byte| byte == b',');
        alleles.clear();
        alleles.extend([reference].into_iter().chain(alternatives.clone()).map(base));
        let is_invariant =
            alternatives.clone().all(|own| matches!(own, b"." | b"<*>" | b"<NON_REF>"));
        if reference.len() != 1 || !(is_invariant || alleles[1..].iter().any(|&own| own != UNKNOWN))
        {
            self.others += 1;
            return Ok(());
        }
        if format != b"GT" && !format.starts_with(b"GT:") {
            return Err(Fault::NoGenotypes);
        }
        for sample in 0..samples {
            let bases = next_call(&mut rest, alleles).ok_or(Fault::Call(sample))?;
            self.letters.push(LETTERS[bases]);
        }
        Ok(())
    }
}

fn base(allele: &[u8]) -> usize {
    let state = b"ACGT".iter().position(|&letter| allele.eq_ignore_ascii_case(&[letter]));
    state.map_or(UNKNOWN, |state| 1 << state)
}

/// The set of bases in the first column of `rest`, which then begins at the next column.
#[inline]
fn next_call(rest: &mut &[u8], alleles: &[usize]) -> Option<usize> {
    let mut bases = 0;
    // Since version 4.4, the first allele may have a sign of phasing too.
    let mut text = if let [b'/' | b'|', after @ ..] = *rest { after } else { *rest };
    loop {
        let (allele, length) = match *text {
            [b'.', ..] => (UNKNOWN, 1),
            [digit @ b'0'..=b'9', ..b'0' | b':'.., ..] => {
                (*alleles.get(usize::from(digit - b'0'))?, 1)
            }
            _ => {
                let length = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
                (
                    *alleles.get(str::from_utf8(&text[..length]).ok()?.parse::<usize>().ok()?)?,
                    length,
                )
            }
        };
        bases |= allele;
        match &text[length..] {
            [b'/' | b'|', after @ ..] => text = after,
            [b'\t', after @ ..] => break *rest = after,
            [b':', after @ ..] => {
                break *rest = memchr(b'\t', after).map_or(&[], |end| &after[end + 1..]);
            }
            [] => break *rest = &[],
            _ => return None,
        }
    }
    Some(bases)
}
