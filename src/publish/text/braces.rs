//! A derivation as `JUDGMENT by RULE { PREMISE; PREMISE }`.

use super::{Ink, Page};
use crate::base::error::Result;
use crate::publish::view::{NodeKind, View};

const INDENT: usize = 2;

impl Page<'_> {
    pub(super) fn braces(&mut self, view: &View) -> Result<()> {
        self.out.reserve(view.nodes.iter().map(|node| 2 * node.depth * INDENT + node.judgment.len()).sum())?;
        for (at, node) in view.nodes.iter().enumerate() {
            let next = view.nodes.get(at + 1).map_or(0, |next| next.depth);
            let separator = |depth: usize| if depth == next && depth > 0 { ";" } else { "" };
            self.out.repeat(" ", node.depth * INDENT)?;
            match node.kind {
                NodeKind::Folded(_) => self.out.put("?")?,
                _ => self.paint(if node.fault.is_some() { Ink::Fault } else { Ink::Plain }, node.judgment)?,
            }
            if node.size > 1 || !matches!(node.rule, "" | "?") {
                self.paint(Ink::Faint, " by ")?;
                self.paint(Ink::Rule, &self.sign(if node.rule.is_empty() { "?" } else { node.rule }))?;
                self.out.put(if node.size > 1 { " {" } else { " {}" })?;
            } else if !node.judgment.ends_with('?') && !matches!(node.kind, NodeKind::Folded(_)) {
                self.out.put(" ?")?;
            }
            self.out.put(separator(node.depth))?;
            if let Some(reason) = node.fault {
                self.paint(Ink::Fault, &format!("   // {} {}", self.fault_mark(), reason.replace('\n', "; ")))?;
            }
            self.out.put("\n")?;
            for depth in (next..node.depth).rev() {
                self.out.repeat(" ", depth * INDENT)?;
                self.out.line(&format!("}}{}", separator(depth)))?;
            }
        }
        Ok(())
    }
}
