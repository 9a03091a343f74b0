//! The loops over the cells of a large table. What a cell means is decided in Python.

/// Each column as one string, a stripped cell to a line. Every line must have `width` cells.
pub(crate) fn transpose(lines: &[impl AsRef<str>], delimiter: char, width: usize) -> Vec<String> {
    // As Python's `str.strip` has it.
    let is_blank = |char: char| char.is_whitespace() || ('\x1c'..='\x1f').contains(&char);
    let mut columns = vec![String::new(); width];
    for (row, line) in lines.iter().enumerate() {
        for (column, cell) in columns.iter_mut().zip(line.as_ref().split(delimiter)) {
            if row > 0 {
                column.push('\n');
            }
            column.push_str(cell.trim_matches(is_blank));
        }
    }
    columns
}

/// The number on each line, or NaN for an empty one. None if any line is something else.
pub(crate) fn parse_floats(text: &str) -> Option<Vec<f64>> {
    let parse = |cell: &str| if cell.is_empty() { Some(f64::NAN) } else { cell.parse().ok() };
    text.split('\n').map(parse).collect()
}

/// The shortest spelling that reads back exactly, laid out as Python's `repr`; empty for NaN.
pub(crate) fn spell_float(value: &f64) -> String {
    let text = if value.is_nan() { String::new() } else { format!("{value:?}") };
    match text.split_once('e').map(|(digits, power)| (digits, power.parse::<i32>())) {
        Some((digits, Ok(power))) => format!("{digits}e{power:+03}"),
        _ => text,
    }
}
