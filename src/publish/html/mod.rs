//! One HTML page that needs no other file.
//!
//! A derivation is a table of nodes in JSON. The scripts lay it out and make elements only for what is in sight, so
//! neither size nor depth troubles the browser. Everything else is plain markup.

mod formula;

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use serde::Serialize;

use self::formula::{Styled, formula, sentence, spans};
use super::RenderOptions;
use super::output::{Output, escaped};
use super::picture::svg;
use super::view::{self, NodeKind, View};
use crate::base::error::{Error, Result};
use crate::base::settings::Detail;
use crate::base::wording::shortened;
use crate::notation::Formula;
use crate::notation::document::{Document, Proof, RuleSection, RuleText, Sequence, Status, Table};

const HEAD: &str = include_str!("head.html");
const PROOF: &str = include_str!("proof.html");
const STYLE: &str = concat!(include_str!("palette.css"), include_str!("page.css"));
const SCRIPTS: [&str; 5] = [
    include_str!("formula.js"),
    include_str!("tree.js"),
    include_str!("calls.js"),
    include_str!("viewer.js"),
    include_str!("page.js"),
];

/// A derivation as `viewer.js` takes it: in full, and as its calls if it has any.
#[derive(Serialize)]
struct Levels<'a> {
    rules: Data<'a>,
    calls: Option<Data<'a>>,
    places: &'a [Option<usize>],
    /// Whether the calls were asked for, so that even a small tree opens as those.
    prefers_calls: bool,
}

/// A derivation as `tree.js` takes it.
#[derive(Serialize)]
struct Data<'a> {
    /// In pre-order, each as its depth, its place in `names`, and its judgment.
    nodes: Vec<(usize, usize, Styled)>,
    names: Vec<&'a str>,
    faults: Vec<(usize, Styled)>,
    holes: Vec<usize>,
    unfinished: Vec<usize>,
    legend: Vec<(&'a str, Styled)>,
    /// How many levels are unfolded at first.
    levels: Option<usize>,
}

pub fn render(documents: &[&Document], options: &RenderOptions) -> Result<String> {
    let mut out = Output::new(options);
    out.put(HEAD)?;
    out.line(&format!("<title>{}</title>\n<style>\n{STYLE}</style>\n</head>", escaped(&title(documents))))?;
    out.line("<body>")?;
    out.line(r#"<main><button id="theme" type="button" hidden>Light or dark</button>"#)?;
    for document in documents {
        match document {
            Document::Proof(derivation) => proof(&mut out, derivation, options.depth)?,
            Document::Tally(tally) => table(&mut out, &view::tally_table(tally))?,
            Document::Sequence(steps) => sequence(&mut out, steps)?,
            Document::Graph(graph) => {
                let picture = svg::render(&[Cow::Borrowed(graph)], options)?;
                out.line(&format!("<section class=\"sheet picture\" tabindex=\"0\">\n{picture}\n</section>"))?;
            }
            Document::Table(cells) => table(&mut out, cells)?,
            Document::Rules(sections) => sections.iter().try_for_each(|section| rules(&mut out, section))?,
            Document::Text(text) => {
                text.rows().try_for_each(|line| out.line(&format!(r#"<p class="words">{}</p>"#, sentence(&line))))?
            }
            Document::Parts(_) => unreachable!("parts were flattened"),
        }
    }
    out.line(&format!("</main>\n<script>\n\"use strict\";\n{}</script>\n</body>\n</html>", SCRIPTS.join("\n")))?;
    Ok(out.finish())
}

fn title(documents: &[&Document]) -> String {
    let subject = documents.iter().find_map(|document| match document {
        Document::Proof(proof) => proof.nodes.first().map(|root| &*root.judgment),
        Document::Sequence(sequence) => sequence.steps.first().map(|first| &*first.term),
        Document::Graph(graph) => graph.nodes.first().map(|first| &*first.term),
        Document::Rules(_) => Some("Rules"),
        _ => None,
    });
    shortened(subject.unwrap_or("abstype"), 80)
}

fn data(proof: &Proof, levels: Option<usize>) -> Data<'_> {
    let view = View::new(proof, None);
    let (mut names, mut numbers) = (Vec::new(), FxHashMap::default());
    let nodes = view.nodes.iter().map(|node| {
        let number = *numbers.entry(node.rule).or_insert_with(|| {
            names.push(node.rule);
            names.len() - 1
        });
        (node.depth, number, Styled::new(node.judgment))
    });
    let of_kind = |kind| (0..view.nodes.len()).filter(|index| view.nodes[*index].kind == kind).collect();
    let (holes, unfinished) = (of_kind(NodeKind::Hole), of_kind(NodeKind::Unfinished));
    let (nodes, faults) = (nodes.collect(), view.faults().map(|(node, reason)| (node, Styled::new(reason))).collect());
    let legend = proof.legend.iter().map(|(name, meaning)| (&**name, Styled::new(meaning))).collect();
    Data { nodes, names, faults, holes, unfinished, legend, levels }
}

fn proof(out: &mut Output, proof: &Proof, levels: Option<usize>) -> Result<()> {
    if proof.nodes.is_empty() {
        return Ok(());
    }
    out.reserve(proof.nodes.iter().map(|node| node.judgment.len()).sum())?;
    let (full, calls, places) = match proof.counterpart.as_deref() {
        Some(other) if other.detail == Detail::Rules => (&other.proof, Some(proof), &other.places[..]),
        Some(other) => (proof, Some(&other.proof), &other.places[..]),
        None => (proof, None, &[][..]),
    };
    let (rules, calls) = (data(full, levels), calls.map(|calls| data(calls, levels)));
    let levels = Levels { rules, calls, places, prefers_calls: !std::ptr::eq(full, proof) };
    let json = serde_json::to_string(&levels).map_err(|error| Error::limit(format!("cannot write JSON: {error}")))?;

    out.line(&format!("<section class=\"proof\">\n{PROOF}<script type=\"application/json\">"))?;
    // With no `<` in it, nothing can end the script early.
    out.line(&json.replace('<', "\\u003c"))?;
    out.line("</script>")?;
    if !full.rules.is_empty() {
        out.line(r#"<details><summary>Rules used</summary><div class="sheet rules">"#)?;
        full.rules.iter().try_for_each(|used| rule(out, used))?;
        out.line("</div></details>")?;
    }
    preamble(out, &proof.preamble)?;
    out.line("</section>")
}

fn preamble(out: &mut Output, messages: &[String]) -> Result<()> {
    if messages.is_empty() {
        return Ok(());
    }
    let text = escaped(&messages.join("\n"));
    out.line(&format!(
        r#"<details><summary>Settings and definitions</summary><pre class="sheet">{text}</pre></details>"#
    ))
}

fn sequence(out: &mut Output, sequence: &Sequence) -> Result<()> {
    out.line(r#"<section><div class="sheet" tabindex="0"><table class="sequence">"#)?;
    for (index, step) in sequence.steps.iter().enumerate() {
        let (term, redex) = view::term_and_redex(step);
        let [before, redex, after] =
            [0..redex.start, redex.clone(), redex.end..term.len()].map(|part| spans(&term.part(part), false));
        let redex = if redex.is_empty() { redex } else { format!("<mark>{redex}</mark>") };
        let (number, arrow) = if index == 0 { Default::default() } else { (index.to_string(), view::arrow(step)) };
        let rules: Vec<String> = step.rules.iter().map(|rule| rule_name(rule)).collect();
        let class = match step.status {
            Status::Failed(_) => r#" class="fault""#,
            Status::Hole => r#" class="hole""#,
            _ => "",
        };
        out.put(&format!(r#"<tr{class}><td class="number">{number}<td>{arrow}"#))?;
        out.put(&format!(r#"<td class="formula">{before}{redex}{after}"#))?;
        out.line(&format!("<td>{}", rules.join(" ")))?;
        if let Some(reason) = view::fault(step) {
            let reason = sentence(reason);
            out.line(&format!(r#"<tr class="fault"><td><td>✗<td class="reason" colspan="2">{reason}"#))?;
        }
    }
    out.line("</table></div>")?;
    preamble(out, &sequence.preamble)?;
    out.line("</section>")
}

fn table(out: &mut Output, table: &Table) -> Result<()> {
    out.line(r#"<section class="sheet" tabindex="0"><table class="grid">"#)?;
    if table.columns.iter().any(|heading| !heading.is_empty()) {
        out.put("<thead><tr>")?;
        table.columns.iter().try_for_each(|heading| out.put(&format!(r#"<th scope="col">{}"#, sentence(heading))))?;
        out.line("<tbody>")?;
    }
    for row in &table.rows {
        out.put("<tr>")?;
        row.iter().try_for_each(|cell| out.put(&format!(r#"<td class="formula">{}"#, spans(cell, false))))?;
        out.put("\n")?;
    }
    out.line("</table></section>")
}

fn rules(out: &mut Output, section: &RuleSection) -> Result<()> {
    let (name, notation, about) =
        (escaped(&section.title()), formula(&section.notation, false), escaped(&section.about));
    out.line(&format!("<section><h2>{name} {notation} <small>{about}</small></h2>"))?;
    if !section.lines.is_empty() {
        out.line(r#"<div class="sheet grammar">"#)?;
        section.lines.iter().try_for_each(|line| out.line(&format!("<p>{}</p>", formula(line, true))))?;
        out.line("</div>")?;
    }
    if !section.rules.is_empty() {
        out.line(r#"<div class="sheet rules">"#)?;
        section.rules.iter().try_for_each(|each| rule(out, each))?;
        out.line("</div>")?;
    }
    out.line("</section>")
}

fn rule(out: &mut Output, rule: &RuleText) -> Result<()> {
    let conditions = rule.conditions.iter().map(|condition| formula(&(Formula::from("(") + condition + ")"), true));
    let premises: String = rule.premises.iter().map(|premise| formula(premise, true)).chain(conditions).collect();
    out.put(&format!(r#"<figure data-rule="{}"><div class="premises">{premises}</div>"#, escaped(&rule.name)))?;
    out.line(&format!("{}<figcaption>{}</figcaption></figure>", formula(&rule.conclusion, true), rule_name(&rule.name)))
}

fn rule_name(name: &str) -> String {
    format!(r#"<span class="name">{}</span>"#, escaped(name))
}
