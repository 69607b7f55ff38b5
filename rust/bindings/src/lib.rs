//! The private module `mqtc._core`. Each function converts, makes one call, and converts back.

mod coders;
mod convert;
mod problem;
mod results;
mod rounds;
mod settings;
mod threads;
mod watch;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    use crate::coders::{Corpus, Flag, reach, without_layout};
    #[pymodule_export]
    use crate::problem::{Problem, join};
}
