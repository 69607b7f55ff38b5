//! The private module `mqtc._core`. Each function converts, makes one call, and converts back.

mod alignments;
mod clusters;
mod coders;
mod convert;
mod differences;
mod features;
mod genes;
mod genomes;
mod joining;
mod kinds;
mod measures;
mod placement;
mod problem;
mod resources;
mod results;
mod rounds;
mod settings;
mod sparse;
mod text;
mod threads;
mod watch;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    use crate::alignments::{
        between_columns, count_columns, count_coverage, refine_alignment, supported_edges,
        survey_columns,
    };
    #[pymodule_export]
    use crate::clusters::{
        clusters_by_count, clusters_by_diameter, neighbours_in_matrix, neighbours_in_tree,
    };
    #[pymodule_export]
    use crate::coders::{Corpus, Flag, reach, without_layout, working_memory};
    #[pymodule_export]
    use crate::differences::{are_close, encode_rows};
    #[pymodule_export]
    use crate::features::between_rows;
    #[pymodule_export]
    use crate::genes::{refine_by_votes, split_families, survey_genes};
    #[pymodule_export]
    use crate::genomes::{Reference, Round, SequenceStore};
    #[pymodule_export]
    use crate::joining::join;
    #[pymodule_export]
    use crate::placement::{place, predict};
    #[pymodule_export]
    use crate::problem::Problem;
    #[pymodule_export]
    use crate::resources::{cores, free_memory};
    #[pymodule_export]
    use crate::sparse::{Sparse, solve_region};
    #[pymodule_export]
    use crate::text::{read_calls, read_contigs, read_numbers, read_pairs, read_trees};
}
