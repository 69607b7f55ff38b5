//! Lists with two labels and a value on each line.

use rustc_hash::FxHashMap;

use crate::number;

/// What the lines hold.
#[derive(Default)]
pub struct Pairs<'a> {
    /// In the order in which they first come.
    pub labels: Vec<&'a str>,
    /// For each line the places of its two labels, and its number.
    pub entries: Vec<[u32; 3]>,
    /// Its value.
    pub values: Vec<f64>,
}

/// Reads the `columns` of the two labels and the value, from the line numbered `first` on. A space
/// as the delimiter stands for any run of white space.
pub fn read<'a>(
    text: &'a str,
    delimiter: u8,
    columns: [usize; 3],
    first: u32,
    missing_marks: &[String],
) -> Option<Pairs<'a>> {
    let (mut pairs, mut places, mut cells) = (Pairs::default(), FxHashMap::default(), Vec::new());
    let needed = columns.into_iter().max()? + 1;
    for (line, line_number) in text.lines().zip(1..).skip(first as usize - 1) {
        cells.clear();
        let mut rest = Some(line);
        while let (Some(text), true) = (rest, cells.len() < needed) {
            let cell;
            (cell, rest) = first_cell(text, delimiter)?;
            cells.push(cell);
        }
        if rest.is_none() && cells.iter().all(|cell| cell.is_empty()) {
            continue;
        }
        // A quote in a later column may run on over the next line.
        let is_closed =
            rest.is_none_or(|rest| rest.bytes().filter(|&b| b == b'"').count() % 2 == 0);
        let is_plain = is_closed && cells.len() == needed && !line.starts_with('#');
        is_plain.then(|| !cells[columns[2]].is_empty()).filter(|&is_filled| is_filled)?;
        let mut place = |column: usize| {
            *places.entry(cells[column]).or_insert_with(|| {
                pairs.labels.push(cells[column]);
                pairs.labels.len() as u32 - 1
            })
        };
        let entry = [place(columns[0]), place(columns[1]), line_number];
        pairs.entries.push(entry);
        pairs.values.push(number(cells[columns[2]], missing_marks)?);
    }
    Some(pairs)
}

/// A cell without its quotes and padding, and what follows its delimiter if it has one.
#[inline]
fn first_cell(text: &str, delimiter: u8) -> Option<(&str, Option<&str>)> {
    let text = if delimiter == b' ' { text.trim_start() } else { text.trim_start_matches(' ') };
    let ends = |byte: u8| byte == delimiter || (delimiter == b' ' && byte == b'\t');
    if let Some(inside) = text.strip_prefix('"') {
        let (cell, rest) = inside.split_once('"')?;
        return rest.bytes().next().is_none_or(ends).then(|| (cell.trim(), rest.get(1..)));
    }
    let end = text.bytes().position(ends).unwrap_or(text.len());
    Some((text[..end].trim(), text.get(end + 1..)))
}
