//! The coders' lengths are real: each test writes the code, and reads y back from it and x.

mod cross;
mod dna;
mod stream;
