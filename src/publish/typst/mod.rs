//! A whole Typst document that needs no package. Every user's text stands in a string or a raw block.

use super::output::Output;
use super::view::{self, View, is_upright};
use super::{RenderOptions, text};
use crate::base::error::Result;
use crate::base::settings::Format;
use crate::notation::document::{Document, Proof, RuleSection, Sequence, Status, Table};
use crate::notation::{Class, Formula, Piece};

/// In characters. A wider tree would shrink to less than half, and a wider term would leave the page.
const WIDEST_TREE: usize = 180;
const WIDEST_STEP: usize = 85;
/// Typst bounds how deep a layout nests.
const DEEPEST_TREE: usize = 12;

pub fn render(documents: &[&Document], options: &RenderOptions) -> Result<String> {
    let (mut out, mut in_force) = (Output::new(options), &[][..]);
    out.put(include_str!("head.typ"))?;
    for document in documents {
        out.gap()?;
        view::hidden_messages(document, &mut in_force).try_for_each(|message| out.line(&format!("//{message}")))?;
        let typeset = match document {
            Document::Proof(own) => proof(own, options.depth),
            Document::Sequence(own) => sequence(own),
            Document::Tally(own) => Some(table(&view::tally_table(own))),
            Document::Graph(own) => Some(table(&view::graph_table(own))),
            Document::Table(own) => Some(table(own)),
            Document::Rules(sections) => Some(sections.iter().map(section).collect()),
            Document::Text(own) => Some(lines(own)),
            Document::Parts(_) => unreachable!("parts were flattened"),
        };
        out.line(typeset.map_or_else(|| as_text(document, options), Ok)?.trim_end())?;
    }
    Ok(out.finish())
}

/// For what is too large to typeset: text breaks across lines and pages.
fn as_text(document: &Document, options: &RenderOptions) -> Result<String> {
    let RenderOptions { depth, memory, .. } = *options;
    let plain = RenderOptions { format: Some(Format::Outline), depth, memory, ..RenderOptions::default() };
    let shown = text::render(&[document], &plain)?;
    let fence = "`".repeat(3 + shown.split(|character| character != '`').map(str::len).max().unwrap_or(0));
    Ok(format!("{fence}\n{shown}\n{fence}"))
}

fn string(text: &str) -> String {
    let escaped = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        _ if character.is_control() => format!("\\u{{{:x}}}", character as u32),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

fn content(formula: &Formula, is_in_rule: bool) -> String {
    let pieces: Vec<_> = formula.pieces().filter(|piece| piece.class != Class::Quote).collect();
    let style = |piece: &Piece| match piece.class {
        Class::Name if !is_upright(piece.text, is_in_rule) => Some("emph"),
        Class::Keyword => Some("strong"),
        _ => None,
    };
    let runs = pieces.chunk_by(|one, next| style(one) == style(next)).map(|run| {
        let text = string(&run.iter().map(|piece| piece.text).collect::<String>());
        style(&run[0]).map_or(format!("#{text}"), |style| format!("#{style}({text})"))
    });
    format!("[{}]", runs.collect::<String>())
}

fn lines(text: &Formula) -> String {
    text.rows().map(|row| format!("#{} \\\n", content(&row, false))).collect()
}

fn proof(proof: &Proof, depth: Option<usize>) -> Option<String> {
    let view = View::new(proof, depth).abridged();
    let is_small = !view.nodes.is_empty() && view.nodes.iter().all(|node| node.depth < DEEPEST_TREE);
    let (tree, _) = is_small.then(|| tree(&view, 0)).filter(|(_, width)| *width <= WIDEST_TREE)?;
    let entry = |(name, meaning): &(Formula, Formula)| {
        format!("$ #{} = #{} $\n", content(name, false), content(meaning, false))
    };
    let legend = view.legend(proof);
    if legend.iter().any(|(_, meaning)| meaning.chars().count() > WIDEST_STEP) {
        return None;
    }
    let reasons: String = view.faults().map(|(_, reason)| format!("#text(red)[✗] {}", lines(reason))).collect();
    Some(format!("{}#prooftree({tree})\n{reasons}", legend.into_iter().map(entry).collect::<String>()))
}

/// With its width in characters.
fn tree(view: &View, index: usize) -> (String, usize) {
    let node = &view.nodes[index];
    let (mut text, width) = (content(node.judgment, false), node.judgment.chars().count());
    if node.fault.is_some() {
        text = format!("text(red, {text})");
    }
    if !node.has_bar() {
        return (text, width);
    }
    let mut above = 0;
    for (premise, width) in view.premises(index).map(|premise| tree(view, premise)) {
        text += &format!(",\n{}{premise}", "  ".repeat(node.depth + 1));
        above += width + 3;
    }
    (format!("rule(name: {}, {text})", string(node.rule)), width.max(above) + node.rule.len())
}

fn sequence(sequence: &Sequence) -> Option<String> {
    let mut rows = Vec::new();
    for step in &sequence.steps {
        let ((term, redex), rules) = (view::term_and_redex(step), step.rules.join(", "));
        if term.chars().count() + rules.len() > WIDEST_STEP || matches!(step.status, Status::Failed(_)) {
            return None;
        }
        let arrow = [" → ", " →* "][usize::from(step.is_many)];
        let arrow = if rows.is_empty() { String::new() } else { format!("#{}", string(arrow)) };
        let [before, redex, after] =
            [0..redex.start, redex.clone(), redex.end..term.len()].map(|part| content(&term.part(part), false));
        let label = (!rules.is_empty()).then(|| format!(" && quad #text(0.75em, {})", string(&format!("by {rules}"))));
        let label = label.unwrap_or_default();
        rows.push(format!("{arrow} & #[#{before}#underline({redex})#{after}]{label}"));
    }
    Some(format!("$ {} $", rows.join(" \\\n  ")))
}

fn table(table: &Table) -> String {
    let count = table.rows.iter().map(Vec::len).fold(table.columns.len().max(1), usize::max);
    let cells = |row: &Vec<Formula>| -> String {
        (0..count).map(|at| content(row.get(at).unwrap_or(&Formula::default()), false) + ", ").collect()
    };
    let rows: String = table.rows.iter().map(|row| format!("  {}\n", cells(row).trim_end())).collect();
    format!(
        "#table(columns: {count}, stroke: none,\n  table.header({}), table.hline(),\n{rows})",
        cells(&table.columns)
    )
}

fn section(section: &RuleSection) -> String {
    let about = if section.about.is_empty() { String::new() } else { format!(" ({})", section.about) };
    let mut text = format!("== #{}\n", string(&section.title()));
    text += &lines(&(section.notation.clone() + &Formula::prose(&about)));
    text.extend(section.lines.iter().map(lines));
    text += "\n#align(center)[\n";
    for rule in &section.rules {
        let conditions = rule.conditions.iter().map(|condition| Formula::from("(") + condition + ")");
        let parts = [rule.conclusion.clone()].into_iter().chain(rule.premises.iter().cloned()).chain(conditions);
        let parts: Vec<String> = parts.map(|part| content(&part, true)).collect();
        text += &format!("  #box(inset: 0.7em, rule(name: {}, {}))\n", string(&rule.name), parts.join(", "));
    }
    text + "]\n\n"
}
