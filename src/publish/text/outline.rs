//! A derivation with its conclusion first and each premise indented under it.

use unicode_width::UnicodeWidthStr;

use super::{Ink, Page};
use crate::base::error::Result;
use crate::base::wording::grouped;
use crate::publish::view::{NodeKind, View};

const INDENT: usize = 2;

impl Page<'_> {
    pub(super) fn outline(&mut self, view: &View) -> Result<()> {
        self.out.reserve(view.nodes.iter().map(|node| node.depth * INDENT + node.judgment.len()).sum())?;
        let widths: Vec<usize> = view.nodes.iter().map(|node| node.depth * INDENT + node.judgment.width()).collect();
        let column = self.rule_column(widths.iter().copied());
        for (node, width) in view.nodes.iter().zip(widths) {
            self.out.repeat(" ", node.depth * INDENT)?;
            match node.kind {
                NodeKind::Folded(count) => {
                    self.paint(Ink::Faint, &format!("{}   -- {} more", self.sign("…"), grouped(count)))?;
                }
                _ => self.paint(if node.fault.is_some() { Ink::Fault } else { Ink::Plain }, node.judgment)?,
            }
            self.end_line(width, column, node.rule, node.fault)?;
        }
        Ok(())
    }
}
