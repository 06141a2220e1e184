//! A table in aligned columns. On a terminal that is too narrow the widest cells wrap.

use unicode_width::UnicodeWidthStr;

use super::{GAP, Ink, Page};
use crate::base::error::Result;
use crate::notation::Formula;
use crate::notation::document::Table;
use crate::publish::wrap::{line_end, shared_out};

/// Off a terminal a row is one line, and a cell wider than this pushes the rest of its row along.
const WIDEST_COLUMN: usize = 80;
const NARROWEST_COLUMN: usize = 12;

impl Page<'_> {
    pub(super) fn table(&mut self, table: &Table) -> Result<()> {
        let mut widths: Vec<usize> = Vec::new();
        for row in table.rows.iter().chain([&table.columns]) {
            widths.resize(widths.len().max(row.len()), 0);
            widths.iter_mut().zip(row).for_each(|(width, cell)| *width = cell.width().max(*width));
        }
        let widest = match self.options.width {
            Some(room) => {
                let room = room.saturating_sub(GAP * widths.len().saturating_sub(1));
                shared_out(&widths, room).max(NARROWEST_COLUMN)
            }
            None => WIDEST_COLUMN,
        };
        widths.iter_mut().for_each(|width| *width = widest.min(*width));
        if table.columns.iter().any(|heading| !heading.is_empty()) {
            self.row(Ink::Strong, &table.columns, &widths)?;
            let strokes: Vec<Formula> =
                widths.iter().map(|width| Formula::prose(&self.sign("─").repeat(*width))).collect();
            self.row(Ink::Faint, &strokes, &widths)?;
        }
        table.rows.iter().try_for_each(|row| self.row(Ink::Plain, row, &widths))
    }

    fn row(&mut self, ink: Ink, cells: &[Formula], widths: &[usize]) -> Result<()> {
        let mut unwritten: Vec<&str> = cells.iter().map(|cell| &**cell).collect();
        loop {
            let mut padding = 0;
            for (rest, width) in unwritten.iter_mut().zip(widths) {
                let end = if self.options.width.is_some() { line_end(rest, *width) } else { rest.len() };
                let piece = rest[..end].trim_end();
                *rest = rest[end..].trim_start();
                if !piece.is_empty() {
                    self.out.repeat(" ", std::mem::take(&mut padding))?;
                    self.paint(ink, piece)?;
                }
                padding += width.saturating_sub(piece.width()) + GAP;
            }
            self.out.put("\n")?;
            if unwritten.iter().all(|rest| rest.is_empty()) {
                return Ok(());
            }
        }
    }
}
