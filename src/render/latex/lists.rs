//! What is set in rows: sequences, tables and legends. Each line of a cell is a row, so a page can break anywhere.

use super::Sheet;
use super::lines::{Line, Run};
use crate::document::{Sequence, Table};
use crate::error::Result;
use crate::render::view::around_redex;
use crate::render::wrap::shared_out;

/// Twice `\tabcolsep`.
const COLUMN_GAP: usize = 120;
const NARROWEST_COLUMN: usize = 700;
const SIGN: usize = 100;

impl Sheet<'_> {
    pub(super) fn sequence(&mut self, sequence: &Sequence) -> Result<()> {
        let room = self.paper.width - SIGN - 3 * COLUMN_GAP;
        let rules: Vec<Vec<Line>> = sequence.steps.iter().map(|step| self.rule_lines(&step.rules, room / 3)).collect();
        let room = room.saturating_sub(rules.iter().flatten().map(|line| line.width).max().unwrap_or(0));
        self.out.line(r"\begin{longtable}{@{}r@{\enspace}l@{\qquad}l@{}}")?;
        for (index, (step, rules)) in sequence.steps.iter().zip(rules).enumerate() {
            let [before, redex, _] = around_redex(step);
            let term = self.setter.underlined(&step.term, before.len()..before.len() + redex.len());
            let arrow = Line::new(if index == 0 { "" } else { r"$\to$" }, SIGN);
            self.row(&[vec![arrow], term.lines(room), rules])?;
        }
        self.out.line(r"\end{longtable}")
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
        self.out.gap()?;
        self.out.line(r"\begin{longtable}{@{}r@{\;}c@{\;}l@{}}")?;
        for (name, meaning) in entries {
            self.row(&[vec![name.clone()], vec![Line::new("$=$", SIGN)], self.setter.formula(meaning).lines(room)])?;
        }
        self.out.line(r"\end{longtable}")
    }

    fn columns(&mut self, table: &Table, columns: &[usize], room: usize) -> Result<()> {
        let cells = |row: &[String], set: &dyn Fn(&str) -> Run| -> Vec<Vec<Line>> {
            columns.iter().map(|column| set(row.get(*column).map_or("", String::as_str)).lines(room)).collect()
        };
        self.out.gap()?;
        self.out.line(&format!("\\begin{{longtable}}{{@{{}}{}@{{}}}}\n\\toprule", "l".repeat(columns.len())))?;
        if table.columns.iter().any(|heading| !heading.is_empty()) {
            self.row(&cells(&table.columns, &|heading| self.setter.prose(heading)))?;
            self.out.line(r"\midrule")?;
        }
        self.out.line("\\endhead\n\\bottomrule\n\\endfoot")?;
        for row in &table.rows {
            self.row(&cells(row, &|cell| self.setter.formula(cell)))?;
        }
        self.out.line(r"\end{longtable}")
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
            let label = super::tree::rule_label(&self.setter, rule);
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
