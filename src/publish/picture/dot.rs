//! Graphviz's language.

use std::borrow::Cow;

use super::wrapped;
use crate::base::error::Result;
use crate::notation::document::Graph;
use crate::publish::RenderOptions;
use crate::publish::output::Output;

/// Graphviz reads no longer string, but joins strings written with `+`.
const LONGEST_STRING: usize = 4_000;

/// Graphviz draws only the first graph of a file in most formats, so several become the clusters of one.
pub fn render(graphs: &[Cow<Graph>], options: &RenderOptions) -> Result<String> {
    let mut out = Output::new(options);
    out.line("digraph reductions {")?;
    out.line("  node [shape=box, style=rounded, fontname=monospace];\n  edge [fontname=monospace, fontsize=11];")?;
    let mut first = 1;
    for (graph, number) in graphs.iter().zip(1..) {
        if graphs.len() == 1 {
            statements(&mut out, graph, first, "  ")?;
        } else {
            out.line(&format!("  subgraph cluster{number} {{\n    color=gray;"))?;
            statements(&mut out, graph, first, "    ")?;
            out.line("  }")?;
        }
        first += graph.nodes.len();
    }
    out.line("}")?;
    Ok(out.finish())
}

/// The nodes, numbered from `first`, and the edges.
fn statements(out: &mut Output, graph: &Graph, first: usize, indent: &str) -> Result<()> {
    for (node, number) in graph.nodes.iter().zip(first..) {
        let style = match node.edges.as_deref() {
            None => r#", style="rounded,dashed""#,
            Some([]) => ", peripheries=2",
            Some(_) => "",
        };
        let label = quoted(&wrapped(&node.term).collect::<Vec<_>>().join("\n"));
        out.line(&format!("{indent}{number} [label={label}{style}];"))?;
    }
    for (node, number) in graph.nodes.iter().zip(first..) {
        for (target, rule) in node.edges.iter().flatten() {
            out.line(&format!("{indent}{number} -> {} [label={}];", first + target, quoted(&format!(" {rule}"))))?;
        }
    }
    Ok(())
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
