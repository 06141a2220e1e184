//! What is set in rows: sequences, tables and legends. Each line of a cell is a row, so a page can break anywhere.

use super::Sheet;
use super::lines::Line;
use super::tree::{fault_mark, rule_label};
use super::words::{typeset, underlined};
use crate::base::error::Result;
use crate::notation::Formula;
use crate::notation::document::{Sequence, Table};
use crate::publish::view::{fault, term_and_redex};
use crate::publish::wrap::shared_out;

/// Twice `\tabcolsep`.
const COLUMN_GAP: usize = 120;
const NARROWEST_COLUMN: usize = 700;
const SIGN: usize = 100;
/// In a fragment, a page or a column may break after this many lines.
const LINES_TOGETHER: usize = 8;

/// The lines of each cell.
type Row = Vec<Vec<Line>>;

impl Sheet {
    pub(super) fn sequence(&mut self, sequence: &Sequence) -> Result<()> {
        let room = self.paper.width - SIGN - 3 * COLUMN_GAP;
        let rules = sequence.steps.iter().map(|step| vec![self.rule_lines(&step.rules, room / 3)]);
        let mut rules: Vec<Vec<Line>> = self.gathered(rules)?.into_iter().flatten().collect();
        let wrong = sequence.steps.iter().zip(&mut rules).filter(|(step, _)| fault(step).is_some());
        wrong.zip(1..).for_each(|((_, rules), number)| rules.insert(0, fault_mark(number)));
        let room = room.saturating_sub(rules.iter().flatten().map(|line| line.width).max().unwrap_or(0));
        let rows = sequence.steps.iter().zip(rules).enumerate().map(|(index, (step, rules))| {
            let (term, redex) = term_and_redex(step);
            let term = underlined(term, redex);
            let arrow = match index {
                0 => Line::default(),
                _ if step.is_many => Line::new(r"$\to^*$", SIGN + 50),
                _ => Line::new(r"$\to$", SIGN),
            };
            vec![vec![arrow], term.lines(room), rules]
        });
        let rows = self.gathered(rows)?;
        self.rows(r"r@{\enspace}l@{\qquad}l", None, &rows)?;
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
    pub(super) fn definitions(&mut self, entries: &[(Line, &Formula)]) -> Result<()> {
        let Some(names) = entries.iter().map(|(name, _)| name.width).max() else { return Ok(()) };
        let room = self.paper.width.saturating_sub(names + SIGN + COLUMN_GAP);
        let rows = entries.iter().map(|(name, meaning)| {
            vec![vec![name.clone()], vec![Line::new("$=$", SIGN)], typeset(meaning).lines(room)]
        });
        let rows = self.gathered(rows)?;
        self.rows(r"r@{\,}c@{\,}l", None, &rows)
    }

    fn columns(&mut self, table: &Table, columns: &[usize], room: usize) -> Result<()> {
        let cells = |row: &Vec<Formula>| -> Row {
            let cell = |column: &usize| typeset(row.get(*column).unwrap_or(&Formula::default())).lines(room);
            columns.iter().map(cell).collect()
        };
        let rows = self.gathered(table.rows.iter().map(cells))?;
        self.rows(&"l".repeat(columns.len()), Some(&cells(&table.columns)), &rows)
    }

    fn column_widths(&self, table: &Table) -> Vec<usize> {
        let mut widths: Vec<usize> = table.columns.iter().map(|heading| typeset(heading).width()).collect();
        for row in &table.rows {
            widths.resize(widths.len().max(row.len()), 0);
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = typeset(cell).width().max(*width);
            }
        }
        widths
    }

    fn rule_lines(&self, rules: &[String], room: usize) -> Vec<Line> {
        let mut lines: Vec<Line> = Vec::new();
        for rule in rules {
            let label = rule_label(rule);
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

    /// All rows are measured before one is written, so the limit on the output is kept while they are made.
    pub(super) fn gathered(&self, rows: impl Iterator<Item = Row>) -> Result<Vec<Row>> {
        let mut bytes = 0;
        rows.map(|row| {
            bytes += row.iter().flatten().map(|line| line.tex.len()).sum::<usize>();
            self.out.reserve(bytes).map(|()| row)
        })
        .collect()
    }

    /// Rows in these columns. With `headings` they are ruled, as a table is.
    pub(super) fn rows(&mut self, columns: &str, headings: Option<&Row>, rows: &[Row]) -> Result<()> {
        let mut widths: Vec<usize> = Vec::new();
        for row in rows.iter().chain(headings) {
            widths.resize(row.len(), 0);
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = cell.iter().map(|line| line.width).fold(*width, usize::max);
            }
        }
        // An unseen row of these widths lines up the parts of a fragment, and saves longtable a second run.
        let struts: Vec<String> = widths.iter().map(|width| format!(r"\hspace*{{{}pt}}", width.div_ceil(10))).collect();
        let (struts, columns) = (struts.join(" & "), format!("{{@{{}}{columns}@{{}}}}"));
        let mut head = Vec::from_iter(headings.map(|_| r"\toprule".to_owned()));
        if let Some(headings) = headings.filter(|row| row.iter().flatten().any(|line| !line.tex.is_empty())) {
            head.extend(lines(headings).chain([r"\midrule".to_owned()]));
        }
        self.out.gap()?;
        if self.paper.is_known {
            head.extend(headings.map(|_| "\\endhead\n\\bottomrule\n\\endfoot".to_owned()));
            self.out.line(&format!("\\begin{{longtable}}{columns}\n{struts} \\kill"))?;
            head.into_iter().chain(rows.iter().flat_map(lines)).try_for_each(|line| self.out.line(&line))?;
            return self.out.line(r"\end{longtable}");
        }
        let foot = headings.map(|_| r"\bottomrule".to_owned());
        let all: Vec<String> = head.into_iter().chain(rows.iter().flat_map(lines)).chain(foot).collect();
        self.out.line(r"\begin{center}\lineskip=0pt")?;
        for part in all.chunks(LINES_TOGETHER) {
            self.out.line(&format!("\\adjustbox{{max width=\\linewidth}}{{\\begin{{tabular}}{columns}"))?;
            self.out.line(&format!("{struts} \\\\\\noalign{{\\vskip-\\normalbaselineskip}}\n{}", part.join("\n")))?;
            self.out.line(r"\end{tabular}}\par")?;
        }
        self.out.line(r"\end{center}")
    }
}

/// The source of each line of a row.
fn lines(cells: &Row) -> impl Iterator<Item = String> {
    let height = cells.iter().map(Vec::len).max().unwrap_or(0);
    (0..height).map(move |index| {
        let lines: Vec<&str> = cells.iter().map(|cell| cell.get(index).map_or("", |line| &line.tex)).collect();
        // A bracket at the start of a row would be taken for an argument of the `\\` before it.
        let guard = if lines[0].starts_with(['(', '[', '*']) { "{}" } else { "" };
        format!(r"{guard}{} \\{}", lines.join(" & "), if index + 1 == height { "[2pt]" } else { "" })
    })
}
