//! What is set in rows: sequences, tables and legends. Each line of a cell is a row, so a page can break anywhere.

use super::Sheet;
use super::lines::{Line, Run};
use super::tree::{fault_mark, rule_label};
use crate::base::error::Result;
use crate::notation::document::{Sequence, Table};
use crate::publish::view::{around_redex, fault};
use crate::publish::wrap::shared_out;

/// Twice `\tabcolsep`.
const COLUMN_GAP: usize = 120;
const NARROWEST_COLUMN: usize = 700;
const SIGN: usize = 100;

/// The lines of each cell.
type Row = Vec<Vec<Line>>;

impl Sheet<'_> {
    pub(super) fn sequence(&mut self, sequence: &Sequence) -> Result<()> {
        let room = self.paper.width - SIGN - 3 * COLUMN_GAP;
        let mut rules: Vec<Vec<Line>> =
            sequence.steps.iter().map(|step| self.rule_lines(&step.rules, room / 3)).collect();
        let wrong = sequence.steps.iter().zip(&mut rules).filter(|(step, _)| fault(step).is_some());
        wrong.zip(1..).for_each(|((_, rules), number)| rules.insert(0, fault_mark(number)));
        let room = room.saturating_sub(rules.iter().flatten().map(|line| line.width).max().unwrap_or(0));
        let mut rows = Vec::new();
        for (index, (step, rules)) in sequence.steps.iter().zip(rules).enumerate() {
            let [before, redex, after] = around_redex(step);
            let term =
                self.setter.underlined(&[before, redex, after].concat(), before.len()..before.len() + redex.len());
            let arrow = match index {
                0 => Line::default(),
                _ if step.is_many => Line::new(r"$\to^*$", SIGN + 50),
                _ => Line::new(r"$\to$", SIGN),
            };
            rows.push(vec![vec![arrow], term.lines(room), rules]);
        }
        self.begin(r"r@{\enspace}l@{\qquad}l", &rows)?;
        self.end(&rows)?;
        self.reasons(sequence.steps.iter().filter_map(fault))
    }

    /// Columns that do not fit go on in further tables, each of which repeats the first.
    pub(super) fn table(&mut self, table: &Table) -> Result<()> {
        let widths = self.column_widths(table);
        let least = |column: usize| widths[column].min(NARROWEST_COLUMN) + COLUMN_GAP;
        let mut next = 1;
        while !widths.is_empty() {
            let (mut columns, mut used) = (vec![0], least(0));
            while next < widths.len() && used + least(next) <= self.paper.width {
                columns.push(next);
                used += least(next);
                next += 1;
            }
            let chosen: Vec<usize> = columns.iter().map(|column| widths[*column]).collect();
            self.columns(table, &columns, shared_out(&chosen, self.paper.width - COLUMN_GAP * columns.len()))?;
            if next >= widths.len() {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn table_width(&self, table: &Table) -> usize {
        self.column_widths(table).iter().map(|width| width + COLUMN_GAP).sum()
    }

    /// Rows of `name = formula`.
    pub(super) fn definitions(&mut self, entries: &[(Line, &str)]) -> Result<()> {
        let Some(names) = entries.iter().map(|(name, _)| name.width).max() else { return Ok(()) };
        let room = self.paper.width.saturating_sub(names + SIGN + COLUMN_GAP);
        let rows = entries.iter().map(|(name, meaning)| {
            vec![vec![name.clone()], vec![Line::new("$=$", SIGN)], self.setter.formula(meaning).lines(room)]
        });
        let rows: Vec<Row> = rows.collect();
        self.begin(r"r@{\,}c@{\,}l", &rows)?;
        self.end(&rows)
    }

    fn columns(&mut self, table: &Table, columns: &[usize], room: usize) -> Result<()> {
        let cells = |row: &[String], set: &dyn Fn(&str) -> Run| -> Row {
            columns.iter().map(|column| set(row.get(*column).map_or("", String::as_str)).lines(room)).collect()
        };
        let headings = cells(&table.columns, &|heading| self.setter.prose(heading));
        let rows: Vec<_> = table.rows.iter().map(|row| cells(row, &|cell| self.setter.formula(cell))).collect();
        self.begin(&"l".repeat(columns.len()), rows.iter().chain([&headings]))?;
        self.out.line(r"\toprule")?;
        if table.columns.iter().any(|heading| !heading.is_empty()) {
            self.row(&headings)?;
            self.out.line(r"\midrule")?;
        }
        self.out.line("\\endhead\n\\bottomrule\n\\endfoot")?;
        self.end(&rows)
    }

    fn column_widths(&self, table: &Table) -> Vec<usize> {
        let mut widths: Vec<usize> = table.columns.iter().map(|heading| self.setter.prose(heading).width()).collect();
        for row in &table.rows {
            widths.resize(widths.len().max(row.len()), 0);
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = self.setter.formula(cell).width().max(*width);
            }
        }
        widths
    }

    fn rule_lines(&self, rules: &[String], room: usize) -> Vec<Line> {
        let mut lines: Vec<Line> = Vec::new();
        for rule in rules {
            let label = rule_label(&self.setter, rule);
            if let Some(line) = lines.last_mut() {
                line.tex += ",";
                line.width += 65;
                if line.width + label.width <= room {
                    line.tex += &format!(" {}", label.tex.trim_start_matches(r"\footnotesize"));
                    line.width += label.width;
                    continue;
                }
            }
            lines.push(label);
        }
        lines
    }

    /// longtable learns its widths from one run to the next. A row that it only measures tells it on the first.
    fn begin<'r>(&mut self, columns: &str, rows: impl IntoIterator<Item = &'r Row>) -> Result<()> {
        let mut widths: Vec<usize> = Vec::new();
        for row in rows {
            widths.resize(row.len(), 0);
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = cell.iter().map(|line| line.width).fold(*width, usize::max);
            }
        }
        let struts: Vec<String> = widths.iter().map(|width| format!(r"\hspace*{{{}pt}}", width.div_ceil(10))).collect();
        self.out.gap()?;
        self.out.line(&format!("\\begin{{longtable}}{{@{{}}{columns}@{{}}}}\n{} \\kill", struts.join(" & ")))
    }

    fn end(&mut self, rows: &[Row]) -> Result<()> {
        rows.iter().try_for_each(|row| self.row(row))?;
        self.out.line(r"\end{longtable}")
    }

    fn row(&mut self, cells: &[Vec<Line>]) -> Result<()> {
        let height = cells.iter().map(Vec::len).max().unwrap_or(0);
        for index in 0..height {
            let lines: Vec<&str> = cells.iter().map(|cell| cell.get(index).map_or("", |line| &line.tex)).collect();
            // A bracket at the start of a row would be taken for an argument of the `\\` before it.
            let guard = if lines[0].starts_with(['(', '[', '*']) { "{}" } else { "" };
            self.out.line(&format!(
                r"{guard}{} \\{}",
                lines.join(" & "),
                if index + 1 == height { "[2pt]" } else { "" }
            ))?;
        }
        Ok(())
    }
}
