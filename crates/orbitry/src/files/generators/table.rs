//! Permutations as bare numbers: rows or columns of images, and MeatAxe's text format.

use super::draft::{Draft, Written, flaw};
use super::lines::Line;
use super::{Format, fault, point, whole_number};
use crate::error::{Error, Result};
use crate::files::text::opens_with_cell_error;

/// The most rows, and numbers in all, of a header such as `48 8`.
const HEADER_ROWS: usize = 2;
const HEADER_NUMBERS: usize = 3;

#[derive(Debug, Default)]
pub(super) struct Row {
    pub line: usize,
    pub numbers: Vec<u64>,
    /// Whether words stand before or after the numbers.
    pub labeled: bool,
    /// The number of cells, words included.
    cells: usize,
    /// Whether the first cell is empty, as in the corner of a table with headings.
    open_corner: bool,
    /// Whether an empty cell stands before a number, or the row ends in one.
    has_empty_cell: bool,
    /// The digits of a row's only number, as in `2143`.
    digits: Vec<u32>,
}

impl Row {
    /// The numbers of a line, or `None` for prose.
    pub fn parse(line: &Line) -> Result<Option<Row>> {
        let (label, data) = line.text.rsplit_once([':', '=']).unwrap_or(("", &line.text));
        let data = without_decimal_commas(data);
        let cells = data.split([' ', '\t', ',', ';', '|', '"', '\'', '&']).filter(|cell| !cell.is_empty());
        let mut cells: Vec<&str> = cells.collect();
        if let [first, _, ..] = cells[..]
            && first.strip_suffix(')').and_then(whole_number).is_some()
        {
            cells.remove(0);
        }
        let values: Vec<Option<u64>> = cells.iter().map(|cell| whole_number(cell)).collect();
        let numbers: Vec<u64> = values.iter().flatten().copied().collect();
        let Some(first) = values.iter().position(Option::is_some) else { return Ok(None) };
        let is_word = |cell: &str| cell.chars().any(char::is_alphabetic);
        let last = values.iter().rposition(Option::is_some).unwrap_or(first);
        let looks_numeric = |cell: &str| !is_word(cell) && cell.chars().any(|c| c.is_ascii_digit());
        let stray = (0..cells.len())
            .find(|&i| values[i].is_none() && ((first..last).contains(&i) || looks_numeric(cells[i])));
        if let Some(stray) = stray {
            let words = cells.iter().filter(|cell| is_word(cell)).count();
            if numbers.len() < 2 || (numbers.len() <= 2 * words && words > 1 && data.trim().contains(' ')) {
                return Ok(None);
            }
            return Err(
                fault(line.number, format!("`{:.40}` is not a point", cells[stray])).help(COMMENT_OUT)
            );
        }
        let digits =
            if cells.len() == 1 { cells[0].chars().map_while(|c| c.to_digit(10)).collect() } else { vec![] };
        let labeled = !label.is_empty() || numbers.len() < cells.len();
        let open_corner = data.trim_start_matches([' ', '"']).starts_with([',', ';', '\t']);
        let is_empty = |cell: &str| cell.trim_matches([' ', '"']).is_empty();
        let has_empty_cell = data.split([',', ';', '\t']).take(cells.len() + 1).any(is_empty);
        Ok(Some(Row {
            line: line.number,
            numbers,
            labeled,
            cells: cells.len(),
            open_corner,
            has_empty_cell,
            digits,
        }))
    }

    fn points(&self, skip: usize) -> Result<Vec<u32>> {
        self.numbers.iter().skip(skip).map(|&number| point(number, self.line)).collect()
    }

    fn is_permutation(&self) -> bool {
        self.points(0).is_ok_and(|points| flaw(&points).is_none())
    }
}

pub(super) const COMMENT_OUT: &str = "if the line is a title or a remark, put # before it";

/// Where semicolons part the cells, `2,0` is the number 2.
fn without_decimal_commas(data: &str) -> String {
    let cells = || data.split([';', '\t']);
    let whole = |cell: &str| cell.split_once(',').is_none_or(|(_, zeros)| matches!(zeros.trim(), "0" | "00"));
    if cells().filter(|cell| cell.contains(',')).count() > 1 && cells().all(whole) {
        data.replace(',', ".")
    } else {
        data.to_string()
    }
}

/// The degree that a line such as `degree: 8` states, or Magma's `… a set of cardinality 8`.
pub(super) fn stated_degree(line: &Line) -> Result<Option<u32>> {
    if !line.text.trim_start().starts_with(['d', 'D', 'P']) {
        return Ok(None);
    }
    let words: Vec<&str> =
        line.text.split([' ', '\t', ':', '=', ',', ';']).filter(|w| !w.is_empty()).collect();
    match words[..] {
        ["degree" | "Degree", number] | ["Permutation", .., "cardinality", number] => {
            whole_number(number).map(|degree| point(degree, line.number)).transpose()
        }
        _ => Ok(None),
    }
}

pub(super) fn read(lines: &[Line], format: Option<Format>) -> Result<Draft> {
    let mut draft = Draft::default();
    let mut rows = Vec::new();
    for line in lines {
        if let Some(degree) = line.text.trim().strip_prefix("permutation degree=").and_then(whole_number) {
            // The newer MeatAxe header, in the terms of the older one.
            let numbers = vec![MEATAXE_PERMUTATIONS, 1, degree, 1];
            rows.push(Row { line: line.number, numbers, cells: 4, ..Row::default() });
        } else if line.text.contains("matrix") && line.text.contains("rows=") {
            return Err(matrix(line.number));
        } else if let Some(degree) = stated_degree(line)? {
            draft.degree = Some(degree);
        } else {
            cell_error(line).map_or(Ok(()), Err)?;
            rows.extend(Row::parse(line)?);
        }
    }
    drop_titles(&mut rows);
    require_all_rows(lines, &rows)?;
    draft.permutations = match format {
        _ if rows.is_empty() => Vec::new(),
        Some(Format::Cycles | Format::Wrapped | Format::Lists) => {
            let cycle = |row: &Row| Ok(Written::cycles(row.line, vec![row.points(0)?]));
            rows.iter().map(cycle).collect::<Result<_>>()?
        }
        _ => match meataxe(&rows) {
            Some(Ok(permutations)) => permutations,
            Some(Err(error)) => with_header(&rows, format).map_err(|_| error)?,
            None => with_header(&rows, format).map_err(|error| match rows[0].numbers[..] {
                [1 | 3..=6, (2..), height @ (1..), _]
                    if height == rows.len() as u64 - 1 && rows[1].cells == 1 =>
                {
                    matrix(rows[0].line)
                }
                _ => error,
            })?,
        },
    };
    Ok(draft)
}

fn matrix(line: usize) -> Error {
    fault(line, "this is a MeatAxe matrix, not a permutation")
        .help("give the group's action on vectors, as permutations")
}

/// The error for a line with a cell that a spreadsheet could not compute.
pub(super) fn cell_error(line: &Line) -> Option<Error> {
    let starts = line.text.match_indices('#').map(|(at, _)| line.text.split_at(at));
    let mut cells =
        starts.filter(|(before, _)| !before.trim_end_matches([' ', '"']).ends_with(char::is_alphabetic));
    let (_, cell) = cells.find(|(_, cell)| opens_with_cell_error(cell))?;
    let cell = cell.split([',', ';', '\t', ' ', '"']).next()?;
    Some(fault(line.number, format!("`{cell:.40}` is not a point")).help("mend the cell in the spreadsheet"))
}

/// Fails if a line that was taken for prose lies among the rows of a delimited table, has their columns,
/// and has a number in one of them.
fn require_all_rows(lines: &[Line], rows: &[Row]) -> Result<()> {
    let cells = |line: &Line| line.text.split([',', ';', '\t']).count();
    let is_kept = |line: &Line| rows.binary_search_by_key(&line.number, |row| row.line).is_ok();
    let Some(columns) = lines.iter().rfind(|line| is_kept(line)).map(cells).filter(|&cells| cells > 1) else {
        return Ok(());
    };
    for line in lines.iter().filter(|line| line.number > rows[0].line && !is_kept(line)) {
        let has_number = || {
            line.text
                .split([',', ';', '\t'])
                .any(|cell| whole_number(cell.trim_matches([' ', '"'])).is_some())
        };
        if cells(line) == columns && has_number() && stated_degree(line)?.is_none() {
            return Err(
                fault(line.number, "this row has a cell that is empty, or is not a point").help(COMMENT_OUT)
            );
        }
    }
    Ok(())
}

/// Drops lines such as `Table 1`, and column headings that are numbers.
fn drop_titles(rows: &mut Vec<Row>) {
    let Some(width) = rows.iter().map(|row| row.numbers.len()).max() else { return };
    let bare_width = rows.iter().filter(|row| !row.labeled).map(|row| row.numbers.len()).max();
    let all_labeled = bare_width.is_none_or(|bare| bare < width && bare <= HEADER_NUMBERS && width > 2);
    // A row in which a word such as `NaN` has taken a number's place stays, to be refused.
    let is_damaged = |row: &Row| {
        let in_range = row.numbers.iter().all(|&number| number <= width as u64);
        row.numbers.len() > 1 && in_range && (Some(row.cells) == bare_width || row.numbers.len() + 1 == width)
    };
    rows.retain(|row| {
        let length = row.numbers.len();
        !row.labeled
            || is_damaged(row)
            || length > 2
            || (length == 2 && width == 2 && all_labeled && row.is_permutation())
    });
    if let [first, second, ..] = &rows[..] {
        let counts_up = first.is_permutation() && first.numbers.is_sorted();
        let heads_numbered_rows = counts_up && second.numbers.len() == first.numbers.len() + 1;
        let heads_labeled_rows = counts_up && first.open_corner && second.labeled;
        let is_title = first.labeled
            && !is_damaged(first)
            && !second.labeled
            && first.numbers.len() != second.numbers.len();
        if is_title || heads_labeled_rows || (heads_numbered_rows && (first.open_corner || first.labeled)) {
            rows.remove(0);
        }
    }
}

/// The modes of MeatAxe's header for permutations, and for a permutation matrix.
const MEATAXE_PERMUTATIONS: u64 = 12;
const MEATAXE_MATRIX: u64 = 2;

/// Blocks that each open with `12 1 degree count`, if the rows start so.
fn meataxe(mut rows: &[Row]) -> Option<Result<Vec<Written>>> {
    let shape = |row: &Row| match row.numbers[..] {
        [MEATAXE_PERMUTATIONS, 1, degree, count] if degree > 0 => Some((degree, count)),
        [MEATAXE_MATRIX, _, degree, columns] if degree == columns && degree > 0 => Some((degree, 1)),
        _ => None,
    };
    shape(&rows[0])?;
    let mut permutations = Vec::new();
    let mut blocks = || {
        while let [header, rest @ ..] = rows {
            let surplus = || fault(header.line, "there are more images than the MeatAxe header announces");
            let (degree, count) = shape(header).ok_or_else(surplus)?;
            let degree = point(degree, header.line)? as usize;
            rows = rest;
            for _ in 0..count {
                let (mut images, line) = (Vec::new(), rows.first().map_or(0, |row| row.line));
                while images.len() < degree {
                    let short =
                        || fault(header.line, "there are fewer images than this MeatAxe header announces");
                    images.extend(rows.split_off_first().ok_or_else(short)?.points(0)?);
                }
                if images.len() > degree {
                    return Err(fault(line, format!("this permutation has more than {degree} images")));
                }
                permutations.push(Written::images(line, images)?);
            }
        }
        Ok(())
    };
    Some(blocks().map(|()| permutations))
}

/// The rows as they are, or else below a header that gives their number, their length or both.
fn with_header(rows: &[Row], format: Option<Format>) -> Result<Vec<Written>> {
    if let Some(permutations) = body(rows, format)? {
        return Ok(permutations);
    }
    let mut data = rows;
    for length in 1..=HEADER_ROWS.min(rows.len() - 1) {
        let (header, rest) = rows.split_at(length);
        let numbers: Vec<u64> = header.iter().flat_map(|row| row.numbers.iter().copied()).collect();
        if numbers.len() > HEADER_NUMBERS {
            break;
        }
        if header.iter().all(|row| row.numbers.len() < rest[0].numbers.len()) {
            data = rest;
        }
        let Some(permutations) = body(rest, format)? else { continue };
        let (count, degree) = (permutations.len() as u64, permutations[0].points().count() as u64);
        let fits = match numbers[..] {
            [number] => number == count || number == degree,
            [a, b] => [a, b] == [count, degree] || [a, b] == [degree, count],
            _ => false,
        };
        // `,2,3` above rows of three points may as well be one of them.
        let is_damaged = |row: &&Row| row.has_empty_cell && row.numbers.len() as u64 + 1 == degree;
        if let Some(row) = header.iter().find(is_damaged) {
            return Err(fault(row.line, "this row has an empty cell").help(COMMENT_OUT));
        } else if fits {
            return Ok(permutations);
        }
        let message = format!(
            "this is no permutation, nor a header for the {count} permutations of {degree} points below"
        );
        return Err(fault(header[0].line, message).help(COMMENT_OUT));
    }
    Err(first_fault(data))
}

/// The permutations, if the rows hold nothing else.
fn body(rows: &[Row], format: Option<Format>) -> Result<Option<Vec<Written>>> {
    let width = rows[0].numbers.len();
    let even = rows.iter().all(|row| row.numbers.len() == width);
    let each_row = |skip| -> Option<Vec<Written>> {
        rows.iter().map(|row| Written::images(row.line, row.points(skip).ok()?).ok()).collect()
    };
    let columns = || -> Option<Vec<Written>> {
        let column =
            |i: usize| rows.iter().map(|row| point(row.numbers[i], row.line).ok()).collect::<Option<_>>();
        (0..width).map(|i| Written::images(rows[0].line, column(i)?).ok()).collect()
    };
    if format == Some(Format::Columns) {
        return Ok(even.then(columns).flatten());
    }
    if let Some(permutations) = each_row(0) {
        if even || format.is_some() {
            return Ok(Some(permutations));
        }
        // Short first rows may yet be a header.
        if rows
            .iter()
            .skip(HEADER_ROWS.min(rows.len() - 1))
            .all(|row| row.numbers.len() == rows[rows.len() - 1].numbers.len())
            && width <= 2
        {
            return Ok(None);
        }
        return Err(first_fault(rows));
    }
    let first = rows[0].numbers[0];
    let numbered =
        even && rows.len() > 1 && first <= 1 && (first..).zip(rows).all(|(i, row)| row.numbers[0] == i);
    let by_rows = (numbered && width > 2).then(|| each_row(1)).flatten().or_else(|| wrapped(rows));
    let by_columns = (even && width > 1 && format.is_none()).then(columns).flatten();
    match (by_rows, by_columns) {
        (Some(_), Some(_)) => {
            Err(fault(rows[0].line, "the permutations may run along the rows or down the columns")
                .help("say format=\"images\" for the rows, or format=\"columns\""))
        }
        (by_rows, by_columns) => Ok(by_rows.or(by_columns).or_else(|| {
            let word = |row: &Row| (row.digits.len() == rows[0].digits.len()).then(|| row.digits.clone());
            rows.iter()
                .map(|row| Written::images(row.line, word(row).filter(|w| w.len() > 1)?).ok())
                .collect()
        })),
    }
}

/// Permutations that run over several lines each. The largest point tells their length.
fn wrapped(rows: &[Row]) -> Option<Vec<Written>> {
    let numbers = || rows.iter().flat_map(|row| row.numbers.iter().copied());
    let degree = usize::try_from(numbers().max()? - numbers().min()?).ok()?.checked_add(1)?;
    let mut permutations = Vec::new();
    let (mut images, mut line) = (Vec::new(), 0);
    for row in rows {
        if images.is_empty() {
            line = row.line;
        }
        images.extend(row.points(0).ok()?);
        if images.len() == degree {
            permutations.push(Written::images(line, std::mem::take(&mut images)).ok()?);
        }
    }
    images.is_empty().then_some(permutations)
}

/// What is wrong with rows that have no reading, taking them for one permutation each.
fn first_fault(rows: &[Row]) -> Error {
    let width = rows[0].numbers.len();
    let shorter = |row: &Row| {
        let message =
            format!("this row has {} entries, but line {} has {width}", row.numbers.len(), rows[0].line);
        fault(row.line, message)
    };
    let fault_of = |row: &Row| match row.points(0).and_then(|points| Written::images(row.line, points)) {
        Err(error) if row.numbers.len() == width || error.kind() == crate::ErrorKind::Refused => Some(error),
        _ => (row.numbers.len() != width).then(|| shorter(row)),
    };
    let error =
        rows.iter().find_map(fault_of).unwrap_or_else(|| Error::input("its columns are not permutations"));
    error.help("rows are lists of images; format=\"images\" lets their lengths differ, and format=\"cycles\" reads each as a cycle")
}
