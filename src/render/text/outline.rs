//! A derivation with its conclusion first and each premise indented under it.

use unicode_width::UnicodeWidthStr;

use super::{GAP, Ink, Page};
use crate::error::Result;
use crate::render::view::{Kind, View};
use crate::wording::grouped;

const INDENT: usize = 2;

impl Page<'_> {
    pub(super) fn outline(&mut self, view: &View) -> Result<()> {
        self.out.reserve(view.nodes.iter().map(|node| node.depth * INDENT + node.judgment.len()).sum())?;
        let widths: Vec<usize> = view.nodes.iter().map(|node| node.depth * INDENT + node.judgment.width()).collect();
        let column = self.rule_column(widths.iter().copied());
        for (node, width) in view.nodes.iter().zip(widths) {
            self.out.repeat(" ", node.depth * INDENT)?;
            match node.kind {
                Kind::Folded(count) => {
                    self.paint(Ink::Faint, &format!("{}   -- {} more", self.sign("…"), grouped(count)))?;
                }
                _ => self.paint(if node.fault.is_some() { Ink::Fault } else { Ink::Plain }, node.judgment)?,
            }
            if !node.rule.is_empty() {
                self.by(width, column, node.rule)?;
            }
            if let Some(reason) = node.fault {
                let padding = if node.rule.is_empty() { column.saturating_sub(width) } else { 0 };
                self.out.repeat(" ", padding + GAP)?;
                self.reason(self.fault_mark(), reason, column + GAP)?;
            }
            self.out.put("\n")?;
        }
        Ok(())
    }
}
