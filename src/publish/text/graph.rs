//! A reduction graph as numbered terms, each with its steps under it.

use super::{Ink, Page};
use crate::base::error::Result;
use crate::base::wording::counted;
use crate::notation::document::Graph;

impl Page<'_> {
    pub(super) fn graph(&mut self, graph: &Graph) -> Result<()> {
        let digits = graph.nodes.len().to_string().len();
        for (index, node) in graph.nodes.iter().enumerate() {
            self.paint(Ink::Strong, &format!("{:>digits$}", index + 1))?;
            self.out.put("  ")?;
            self.out.put(&node.term)?;
            match node.edges.as_deref() {
                None => self.paint(Ink::Faint, "   -- not explored")?,
                Some([]) => self.paint(Ink::Faint, "   -- normal form")?,
                Some(_) => {}
            }
            self.out.put("\n")?;
            for (target, rule) in node.edges.iter().flatten() {
                self.out.repeat(" ", digits + 2)?;
                self.paint(Ink::Faint, &self.sign("→ "))?;
                let number = (target + 1).to_string();
                self.paint(Ink::Strong, &number)?;
                self.end_line(number.len(), digits, rule, None)?;
            }
        }
        self.out.line(&summary(graph))
    }
}

pub(super) fn summary(graph: &Graph) -> String {
    let explored = || graph.nodes.iter().filter_map(|node| node.edges.as_ref());
    let steps = explored().map(Vec::len).sum();
    let normal = explored().filter(|edges| edges.is_empty()).count();
    format!("{}, {}, {}", counted(graph.nodes.len(), "term"), counted(steps, "step"), counted(normal, "normal form"))
}
