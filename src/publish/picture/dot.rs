//! Graphviz's language.

use std::borrow::Cow;

use super::wrapped;
use crate::base::error::Result;
use crate::notation::document::Graph;
use crate::publish::output::Output;

/// Graphviz reads no longer string, but joins strings written with `+`.
const LONGEST_STRING: usize = 4_000;

pub fn render(graphs: &[Cow<Graph>]) -> Result<String> {
    let mut out = Output::default();
    for graph in graphs {
        out.line("digraph reductions {")?;
        out.line("  node [shape=box, style=rounded, fontname=monospace];\n  edge [fontname=monospace, fontsize=11];")?;
        for (node, number) in graph.nodes.iter().zip(1..) {
            let style = match node.edges.as_deref() {
                None => r#", style="rounded,dashed""#,
                Some([]) => ", peripheries=2",
                Some(_) => "",
            };
            let label = quoted(&wrapped(&node.term).collect::<Vec<_>>().join("\n"));
            out.line(&format!("  {number} [label={label}{style}];"))?;
        }
        for (node, number) in graph.nodes.iter().zip(1..) {
            for (target, rule) in node.edges.iter().flatten() {
                out.line(&format!("  {number} -> {} [label={}];", target + 1, quoted(&format!(" {rule}"))))?;
            }
        }
        out.line("}")?;
    }
    Ok(out.finish())
}

/// In a label a backslash starts an escape, and `&` an entity.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for (character, count) in text.chars().zip(1_usize..) {
        match character {
            '"' => quoted += "\\\"",
            '\\' => quoted += r"\\",
            '\n' => quoted += r"\n",
            '&' => quoted += "&amp;",
            _ => quoted.push(character),
        }
        if count.is_multiple_of(LONGEST_STRING / 5) {
            quoted += "\" + \"";
        }
    }
    quoted + "\""
}
