//! Columns in runs of actions and of claims. A run ends at a blank line or another kind of declaration.

use super::words::Word;
use super::wrap::width;
use super::{Declaration, WIDTH};
use crate::frontend::syntax::token::Tok;

/// The most spaces that are added after an action's name, its sources and its targets. A cell that is further from
/// the rest of its column stays out of it.
const MAX_PADDING: [usize; 3] = [32, 12, 12];

pub fn pad(declarations: &mut [Declaration<'_>]) {
    let same_run = |one: &Declaration<'_>, next: &Declaration<'_>| {
        let alike = one.keyword() == next.keyword() || (one.keyword().is_claim() && next.keyword().is_claim());
        alike && !next.words[0].gap.lines.contains(&"")
    };
    for run in declarations.chunk_by_mut(same_run) {
        match run[0].keyword() {
            Tok::Action => actions(run),
            keyword if keyword.is_claim() => claims(run),
            _ => {}
        }
    }
}

fn claims(run: &mut [Declaration<'_>]) {
    let widest = run.iter().map(|claim| claim.words[0].width).max().unwrap_or(0);
    run.iter_mut().for_each(|claim| claim.words[1].spaces += widest - claim.words[0].width);
}

/// An action whose name and edges fit on one line.
struct Row<'d, 'a> {
    action: &'d mut Declaration<'a>,
    /// The word after each of its cells. With several edges or none, only the name is a cell.
    ends: Vec<usize>,
    /// The columns left on the line.
    room: usize,
}

impl<'d, 'a> Row<'d, 'a> {
    fn new(action: &'d mut Declaration<'a>) -> Option<Self> {
        let words = &action.words;
        let end = words.iter().position(|word| word.tok.starts_clause()).unwrap_or(words.len());
        // A colon among the parameters is followed by a type, and the one before the edges comes after them.
        let params = words.get(2).filter(|word| word.tok == Tok::Open).map_or(0, |_| {
            let mut depth = 0;
            let closes = |word: &Word<'_>| {
                depth += isize::from(word.tok == Tok::Open) - isize::from(word.tok == Tok::Close);
                depth == 0
            };
            2 + words[2..].iter().position(closes).unwrap_or(0)
        });
        let first_edge = (params..end).find(|&word| words[word].tok == Tok::Colon).map_or(end, |colon| colon + 1);
        let room = WIDTH.checked_sub(width(&words[..end]))?;
        if words[1..end].iter().any(|word| word.starts_line) {
            return None;
        }
        let arrows: Vec<usize> = (0..end).filter(|&word| words[word].tok == Tok::Arrow).collect();
        let ends = if let [arrow] = arrows[..] { vec![first_edge, arrow, end] } else { vec![first_edge] };
        Some(Self { action, ends, room })
    }

    /// The column at which a cell ends.
    fn edge(&self, cell: usize) -> usize {
        width(&self.action.words[..self.ends[cell]])
    }
}

fn actions(run: &mut [Declaration<'_>]) {
    let mut rows: Vec<Row<'_, '_>> = run.iter_mut().filter_map(Row::new).collect();
    for (cell, most) in MAX_PADDING.into_iter().enumerate() {
        rows.retain(|row| cell < row.ends.len());
        let column = best_column(rows.iter().map(|row| row.edge(cell)).collect(), most);
        rows.retain_mut(|row| {
            let Some(padding) = column.checked_sub(row.edge(cell)).filter(|&it| it <= most.min(row.room)) else {
                return false;
            };
            row.room -= padding;
            row.action.words.get_mut(row.ends[cell]).into_iter().for_each(|word| word.spaces += padding);
            true
        });
    }
}

/// The first column to which the most cells can be padded.
fn best_column(mut edges: Vec<usize>, most: usize) -> usize {
    edges.sort_unstable();
    let reached = |column: usize| {
        edges.partition_point(|&edge| edge <= column) - edges.partition_point(|&edge| edge + most < column)
    };
    edges.iter().copied().rev().max_by_key(|&column| reached(column)).unwrap_or(0)
}
