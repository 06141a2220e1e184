//! LaTeX for pdflatex, with ebproof's trees.
//!
//! TeX cannot break a tree or a table cell, so everything is measured here and cut to the page beforehand.
//! Lengths are tenths of a point.

mod glyphs;
mod lines;
mod lists;
mod outline;
mod rules;
mod split;
mod tree;
mod words;

use self::words::typeset;
use super::output::Output;
use super::{RenderOptions, view};
use crate::base::error::Result;
use crate::notation::Formula;
use crate::notation::document::Document;

const PACKAGES: &str = r"\usepackage{amsmath,amssymb,adjustbox,booktabs,ebproof,longtable,xcolor}";

#[derive(Clone, Copy)]
struct Paper {
    width: usize,
    /// More than `width` where trees may shrink a little rather than be cut.
    tree_width: usize,
    height: usize,
    /// Whether we know the page. A fragment may land in a column or a float, where longtable does not work.
    is_known: bool,
    /// Its options for the geometry package.
    geometry: &'static str,
}

/// The text of the standard classes.
const COLUMN: Paper = Paper { width: 3450, tree_width: 4300, height: 5000, is_known: false, geometry: "" };
const PORTRAIT: Paper =
    Paper { width: 4830, tree_width: 5400, height: 6900, is_known: true, geometry: "a4paper,margin=2cm" };
const LANDSCAPE: Paper =
    Paper { width: 7310, tree_width: 8100, height: 4500, is_known: true, geometry: "a4paper,landscape,margin=2cm" };

struct Sheet {
    out: Output,
    paper: Paper,
    depth: Option<usize>,
    /// How many subderivations have a name so far.
    named: usize,
}

pub fn fragment(documents: &[&Document], options: &RenderOptions) -> Result<String> {
    let mut sheet = Sheet::new(COLUMN, options);
    sheet.out.line(&format!("% Needs {PACKAGES}"))?;
    documents.iter().try_for_each(|document| sheet.document(document))?;
    Ok(sheet.out.finish())
}

/// The pages lie on their side if anything is too wide for upright ones.
pub fn whole(documents: &[&Document], options: &RenderOptions) -> Result<String> {
    let mut sheet = Sheet::new(Paper { height: usize::MAX, ..PORTRAIT }, options);
    let is_upright = documents.iter().all(|document| match document {
        Document::Proof(proof) => sheet.suits_upright(proof),
        Document::Table(table) => sheet.table_width(table) <= PORTRAIT.width,
        _ => true,
    });
    sheet.paper = if is_upright { PORTRAIT } else { LANDSCAPE };
    sheet.out.line(&format!("\\documentclass{{article}}\n\\usepackage[{}]{{geometry}}", sheet.paper.geometry))?;
    sheet.out.line(&format!("{PACKAGES}\n\\setlength{{\\partopsep}}{{3ex}}\n\\begin{{document}}"))?;
    if documents.is_empty() {
        sheet.out.line(r"\null")?;
    }
    let mut in_force = &[][..];
    for document in documents {
        view::hidden_messages(document, &mut in_force)
            .try_for_each(|message| sheet.out.line(&format!("%{message}")))?;
        sheet.document(document)?;
    }
    sheet.out.gap()?;
    sheet.out.line(r"\end{document}")?;
    Ok(sheet.out.finish())
}

impl Sheet {
    fn new(paper: Paper, options: &RenderOptions) -> Self {
        Sheet { out: Output::new(options), paper, depth: options.depth, named: 0 }
    }

    fn document(&mut self, document: &Document) -> Result<()> {
        self.out.gap()?;
        match document {
            Document::Proof(proof) => self.proof(proof),
            Document::Tally(tally) => self.table(&view::tally_table(tally)),
            Document::Sequence(sequence) => self.sequence(sequence),
            Document::Graph(graph) => self.table(&view::graph_table(graph)),
            Document::Table(table) => self.table(table),
            Document::Rules(sections) => sections.iter().try_for_each(|section| self.rules(section)),
            Document::Text(text) => self.paragraphs("", text),
            Document::Parts(_) => unreachable!("parts were flattened"),
        }
    }

    /// Lines of words, the first of them after `mark`.
    fn paragraphs(&mut self, mut mark: &str, text: &Formula) -> Result<()> {
        let room = self.paper.width - if mark.is_empty() { 0 } else { split::NAME };
        for line in text.rows().flat_map(|line| typeset(&line).lines(room)) {
            let line = format!("{}{}", std::mem::take(&mut mark), line.tex);
            self.out.line(&match self.paper.is_known {
                true => format!(r"\noindent {line}\par"),
                false => format!(r"\noindent\adjustbox{{max width=\linewidth}}{{{line}}}\par"),
            })?;
        }
        Ok(())
    }
}
