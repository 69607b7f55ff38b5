//! The quick paths for large files. Most give up on anything unusual, and leave that to
//! the readers in Python, which are also what they are tested against.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod fasta;
pub mod pairs;
pub mod trees;
pub mod vcf;

/// The numbers between white space, if that is all that there is.
pub fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split_ascii_whitespace().map(|word| word.parse().ok()).collect()
}

/// The pieces between line feeds, each without a carriage return at its end.
pub fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    memchr::memchr_iter(b'\n', text).chain([text.len()]).map(move |end| {
        let line = &text[std::mem::replace(&mut start, end + 1)..end];
        line.strip_suffix(b"\r").unwrap_or(line)
    })
}

/// A number with a point or a comma, or NaN for one of the marks of a missing value.
fn number(cell: &str, missing_marks: &[String]) -> Option<f64> {
    let is_missing =
        || missing_marks.iter().any(|mark| mark.eq_ignore_ascii_case(cell)).then_some(f64::NAN);
    cell.parse().ok().or_else(is_missing).or_else(|| cell.replace(',', ".").parse().ok())
}
