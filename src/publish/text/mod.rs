//! Plain text, for terminals and for files that `check` reads.

mod braces;
mod graph;
mod outline;
mod rules;
mod sequence;
mod table;
mod tree;

use unicode_width::UnicodeWidthStr;

use super::RenderOptions;
use super::output::Output;
use super::view::{self, View};
use crate::base::error::Result;
use crate::base::settings::Format;
use crate::notation::document::MESSAGE_IN_A_COMMENT;
use crate::notation::document::{Document, Proof, Tally};
use crate::notation::{Formula, to_ascii};

/// The columns assumed when the text does not go to a terminal.
const USUAL_WIDTH: usize = 100;
/// The least space between two things on a line. `check` takes it as the end of a judgment.
const GAP: usize = 3;

pub fn render(documents: &[&Document], options: &RenderOptions) -> Result<String> {
    let mut page = Page { out: Output::new(options), options, preamble: &[] };
    let mut follows_words = false;
    for document in documents {
        let is_words = matches!(document, Document::Text(_));
        if !(is_words && follows_words) {
            page.out.gap()?;
        }
        page.document(document)?;
        follows_words = is_words;
    }
    Ok(page.out.finish())
}

struct Page<'a> {
    out: Output,
    options: &'a RenderOptions,
    /// The preamble in force at this point of the file.
    preamble: &'a [String],
}

#[derive(Clone, Copy)]
enum Ink {
    Plain,
    Faint,
    Strong,
    Rule,
    Redex,
    Fault,
}

impl<'a> Page<'a> {
    fn document(&mut self, document: &'a Document) -> Result<()> {
        let is_summary = self.options.format == Some(Format::Summary);
        match document {
            Document::Proof(proof) if is_summary => self.tally(&view::tally(proof)),
            Document::Proof(proof) => self.proof(proof),
            Document::Tally(tally) => self.tally(tally),
            Document::Sequence(sequence) if is_summary => self.sequence_summary(sequence),
            Document::Sequence(sequence) => self.sequence(sequence),
            Document::Graph(graph) if is_summary => self.out.line(&graph::summary(graph)),
            Document::Graph(graph) => self.graph(graph),
            Document::Table(table) => self.table(table),
            Document::Rules(sections) => self.rules(sections),
            Document::Text(text) => self.out.line(text.trim_end_matches('\n')),
            Document::Parts(_) => unreachable!("parts were flattened"),
        }
    }

    fn proof(&mut self, proof: &'a Proof) -> Result<()> {
        self.preamble(&proof.preamble)?;
        let mut view = View::new(proof, self.options.depth);
        if self.options.format.is_none() && self.options.depth.is_none() {
            view = view.abridged();
        }
        for (name, meaning) in view.legend(proof) {
            self.paint(Ink::Faint, ":let ")?;
            self.out.line(&format!("{name} = {meaning}"))?;
        }
        self.out.gap()?;
        if self.options.format == Some(Format::Braces) {
            return self.braces(&view);
        } else if self.options.format == Some(Format::Outline) || view.nodes.is_empty() {
            return self.outline(&view);
        }
        let tree = self.tree_layout(&view);
        if self.options.format == Some(Format::Tree) || tree.width <= self.width() {
            self.tree(&view, &tree)
        } else {
            self.outline(&view)
        }
    }

    /// Writes the messages that the file does not hold yet.
    fn preamble(&mut self, preamble: &'a [String]) -> Result<()> {
        if self.options.is_file {
            for message in preamble.strip_prefix(self.preamble).unwrap_or(preamble) {
                let is_hidden = self.options.format == Some(Format::Braces) && message.starts_with(':');
                self.out.put(if is_hidden { MESSAGE_IN_A_COMMENT } else { "" })?;
                self.out.line(message)?;
            }
            self.preamble = preamble;
        }
        self.out.gap()
    }

    fn tally(&mut self, tally: &Tally) -> Result<()> {
        let total: usize = tally.uses.iter().map(|(_, count)| count).sum();
        let plural = if total == 1 { "" } else { "s" };
        self.out.line(&format!("{total} rule application{plural}, depth {}", tally.depth))?;
        self.uses(&tally.uses)
    }

    fn uses(&mut self, uses: &[(String, usize)]) -> Result<()> {
        let digits = uses.iter().map(|(_, count)| count.to_string().len()).max().unwrap_or(0);
        for (rule, count) in uses {
            self.out.put(&format!("  {count:>digits$}  "))?;
            self.paint(Ink::Rule, &self.sign(rule))?;
            self.out.put("\n")?;
        }
        Ok(())
    }

    /// Ends a line of `used` columns with its rules and its fault, which start at `column` if there is room.
    fn end_line(&mut self, used: usize, column: usize, rules: &str, fault: Option<&Formula>) -> Result<()> {
        if !rules.is_empty() {
            self.out.repeat(" ", column.saturating_sub(used) + GAP)?;
            self.paint(Ink::Faint, "by ")?;
            self.paint(Ink::Rule, &self.sign(rules))?;
        }
        if let Some(reason) = fault {
            let padding = if rules.is_empty() { column.saturating_sub(used) } else { 0 };
            self.out.repeat(" ", padding + GAP)?;
            self.reason(self.fault_mark(), reason, column + GAP)?;
        }
        self.out.put("\n")
    }

    /// Where to line up the rules after lines of these widths. A line that is too long for that has no say.
    fn rule_column(&self, widths: impl Iterator<Item = usize>) -> usize {
        let widest = self.width().saturating_sub(22);
        widths.filter(|width| *width <= widest).max().unwrap_or(0)
    }

    /// Writes a fault's reason as comments, with `indent` spaces before each line but the first.
    fn reason(&mut self, mark: &str, reason: &str, indent: usize) -> Result<()> {
        let mut lines = reason.lines();
        self.paint(Ink::Fault, format!("-- {mark} {}", lines.next().unwrap_or("")).trim_end())?;
        for line in lines {
            self.out.put("\n")?;
            self.out.repeat(" ", indent)?;
            self.paint(Ink::Fault, format!("-- {:1$} {line}", "", mark.width()).trim_end())?;
        }
        Ok(())
    }

    fn paint(&mut self, ink: Ink, text: &str) -> Result<()> {
        let code = match ink {
            _ if !self.options.colour || text.is_empty() => return self.out.put(text),
            Ink::Plain => return self.out.put(text),
            Ink::Faint => "2",
            Ink::Strong => "1",
            Ink::Rule => "36",
            Ink::Redex => "4;33",
            Ink::Fault => "31",
        };
        self.out.put(&format!("\x1b[{code}m{text}\x1b[0m"))
    }

    fn sign(&self, sign: &str) -> String {
        if self.options.ascii { to_ascii(sign) } else { sign.to_owned() }
    }

    fn fault_mark(&self) -> &'static str {
        if self.options.ascii { "!!" } else { "✗" }
    }

    fn width(&self) -> usize {
        self.options.width.unwrap_or(USUAL_WIDTH)
    }
}
