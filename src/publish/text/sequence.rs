//! A reduction sequence, one term a line.
//!
//! Without colour a row of dashes underlines the redex. It is a comment, so `check` still reads the sequence.

use unicode_width::UnicodeWidthStr;

use super::{Ink, Page};
use crate::base::error::Result;
use crate::base::wording::counted;
use crate::notation::document::{Sequence, Step};
use crate::publish::view::{arrow, commonest, fault, term_and_redex};

impl<'a> Page<'a> {
    pub(super) fn sequence(&mut self, sequence: &'a Sequence) -> Result<()> {
        self.preamble(&sequence.preamble)?;
        let arrows = sequence.steps.iter().skip(1).map(|step| self.sign(arrow(step)) + " ");
        let arrows: Vec<String> = std::iter::once(String::new()).chain(arrows).collect();
        let width = |(step, arrow): (&Step, &String)| arrow.width() + term_and_redex(step).0.width();
        let column = self.rule_column(sequence.steps.iter().zip(&arrows).skip(1).map(width));
        for (step, arrow) in sequence.steps.iter().zip(&arrows) {
            let (term, redex) = term_and_redex(step);
            let (before, after, redex) = (&term[..redex.start], &term[redex.end..], &term[redex]);
            self.paint(Ink::Faint, arrow)?;
            self.out.put(before)?;
            self.paint(Ink::Redex, redex)?;
            self.out.put(after)?;
            self.end_line(width((step, arrow)), column, &step.rules.join(", "), fault(step))?;
            if !redex.is_empty() && !self.options.colour {
                self.out.repeat(" ", arrow.width() + before.width())?;
                self.out.line(&"-".repeat(redex.width().max(2)))?;
            }
        }
        Ok(())
    }

    pub(super) fn sequence_summary(&mut self, sequence: &Sequence) -> Result<()> {
        let Some(last) = sequence.steps.last() else { return Ok(()) };
        self.out.line(&format!("{} to {}", counted(sequence.steps.len() - 1, "step"), last.term))?;
        self.uses(&commonest(sequence.steps.iter().flat_map(|step| &step.rules).map(String::as_str)))
    }
}
