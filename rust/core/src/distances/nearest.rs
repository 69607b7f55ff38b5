//! The k nearest neighbours in one row of a matrix, in about one comparison for each entry.

/// Another object, and how far it is.
#[derive(Clone, Copy, Default)]
pub(crate) struct Other {
    pub distance: f64,
    /// How many places it comes after the row's own object, going round at the end.
    pub step: u32,
}

impl Other {
    /// Of equally near objects those next in turn come first, so that none is everyone's choice.
    pub fn nearer(&self, other: &Self) -> std::cmp::Ordering {
        self.distance.total_cmp(&other.distance).then(self.step.cmp(&other.step))
    }
}

/// Leaves in `kept` the `wanted` nearest to the row's own object, in no order. It has so many
/// others.
pub(crate) fn in_row(row: &[f64], object: usize, wanted: usize, kept: &mut Vec<Other>) {
    let trim =
        |kept: &mut [Other]| kept.select_nth_unstable_by(wanted - 1, Other::nearer).1.distance;
    let (mut count, mut step, mut furthest) = (0, 0, None);
    kept.resize(3 * wanted, Other::default());
    for part in row[object + 1..].chunks(wanted).chain(row[..object].chunks(wanted)) {
        for &distance in part {
            // Writing first and counting after spares a branch that cannot be predicted.
            step += 1;
            kept[count] = Other { distance: distance + 0.0, step };
            count += usize::from(furthest.is_none_or(|furthest| distance < furthest));
        }
        if count > 2 * wanted {
            (furthest, count) = (Some(trim(&mut kept[..count])), wanted);
        }
    }
    trim(&mut kept[..count]);
    kept.truncate(wanted);
}
