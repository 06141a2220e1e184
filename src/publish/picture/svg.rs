//! SVG with its text in a monospaced font, whose widths are known without the font.

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

use super::layers::{self, Edge, Layout, Place, Route};
use super::wrapped;
use crate::base::error::Result;
use crate::notation::document::{Graph, GraphNode};
use crate::publish::RenderOptions;
use crate::publish::output::{Output, escaped};

const COLUMN: f64 = 7.9;
const LABEL_COLUMN: f64 = 6.8;
const LINE: f64 = 17.0;
const PADDING: f64 = 9.0;
const MARGIN: f64 = 16.0;
const LOOP: f64 = 30.0;
/// How far from a corner an edge starts to bend.
const ROUNDING: f64 = 30.0;
/// A longer term is cut in its box, and whole in its tooltip.
const MOST_LINES: usize = 12;

/// Colours are the page's variables where there is a page, so that a picture follows its theme.
const STYLE: &str = "\
.graph{font:13px 'DejaVu Sans Mono',Menlo,Consolas,monospace}\
.graph text{fill:#1f2430;fill:var(--ink,#1f2430);white-space:pre;text-anchor:middle}\
.graph .paper{fill:#fff;fill:var(--card,#fff)}\
.graph .term rect{fill:#f5f4f0;fill:var(--paper,#f5f4f0);stroke:#9aa0ab}\
.graph .start rect{stroke:#2b5fad;stroke:var(--accent,#2b5fad);stroke-width:1.6}\
.graph .normal rect{fill:#e4f4e8;fill:var(--good-wash,#e4f4e8);stroke:#2f8a4c;stroke-width:2.2}\
.graph .unexplored rect{stroke-dasharray:4 3}\
.graph .step{fill:none;stroke:#7b828f;stroke-width:1.2}\
.graph text.rule{font-size:11px;fill:#2b5fad;fill:var(--accent,#2b5fad);\
stroke:#fff;stroke:var(--card,#fff);stroke-width:5;stroke-linejoin:round;paint-order:stroke}";

/// The graphs, one under another.
pub fn render(graphs: &[Cow<Graph>], options: &RenderOptions) -> Result<String> {
    let layouts: Vec<Layout> = graphs.iter().map(|graph| laid_out(graph)).collect();
    let width = layouts.iter().map(|layout| layout.width).fold(0.0, f64::max) + 2.0 * MARGIN;
    let height: f64 = layouts.iter().map(|layout| layout.height + 2.0 * MARGIN).sum();
    let mut out = Output::new(options);
    out.line(&format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"graph\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" aria-label=\"Reduction graph\">\n<style>{STYLE}</style>\n\
         <defs><marker id=\"head\" viewBox=\"0 0 10 10\" refX=\"9\" refY=\"5\" markerWidth=\"7\" markerHeight=\"7\" \
         orient=\"auto\"><path d=\"M0 1L10 5L0 9z\" fill=\"#7b828f\"/></marker></defs>\n\
         <rect class=\"paper\" width=\"100%\" height=\"100%\"/>"
    ))?;
    let mut top = MARGIN;
    for (graph, layout) in graphs.iter().zip(&layouts) {
        out.line(&format!(r#"<g transform="translate({:.0} {top:.0})">"#, (width - layout.width) / 2.0))?;
        for (route, (.., rule)) in layout.routes.iter().zip(steps(graph)) {
            let label = &layout.places[route.places[1]];
            out.line(&step(&rounded(&corners(layout, route)), label.x, label.y, rule))?;
        }
        for (index, (node, place)) in graph.nodes.iter().zip(&layout.places).enumerate() {
            term(&mut out, index, node, place)?;
        }
        out.line("</g>")?;
        top += layout.height + 2.0 * MARGIN;
    }
    out.line("</svg>")?;
    Ok(out.finish())
}

/// The steps from one term to another.
fn steps(graph: &Graph) -> impl Iterator<Item = (usize, usize, &str)> {
    graph.nodes.iter().enumerate().flat_map(|(from, node)| {
        node.edges.iter().flatten().filter(move |(to, _)| *to != from).map(move |(to, rule)| (from, *to, rule.as_str()))
    })
}

/// The rules by which a term steps to itself.
fn loop_label(index: usize, node: &GraphNode) -> Option<String> {
    let mut rules: Vec<&str> =
        node.edges.iter().flatten().filter(|(to, _)| *to == index).map(|(_, rule)| &**rule).collect();
    rules.dedup();
    (!rules.is_empty()).then(|| rules.join(", "))
}

fn lines(term: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = wrapped(term).take(MOST_LINES + 1).collect();
    if let Some(last) = lines.get_mut(MOST_LINES) {
        *last = "…";
    }
    lines
}

fn label_width(rule: &str) -> f64 {
    rule.width() as f64 * LABEL_COLUMN + 4.0
}

fn laid_out(graph: &Graph) -> Layout {
    let boxes = graph.nodes.iter().enumerate().map(|(index, node)| {
        let lines = lines(&node.term);
        let left = lines.iter().map(|line| line.width()).max().unwrap_or(0) as f64 * COLUMN / 2.0 + PADDING;
        let right = left + loop_label(index, node).map_or(0.0, |label| LOOP + label_width(&label));
        Place { left, right, height: lines.len() as f64 * LINE + PADDING + 2.0, ..Place::default() }
    });
    let label = |rule| Place {
        left: label_width(rule) / 2.0,
        right: label_width(rule) / 2.0,
        height: 12.0,
        ..Place::default()
    };
    let edges: Vec<Edge> = steps(graph).map(|(from, to, rule)| Edge { from, to, label: label(rule) }).collect();
    layers::layout(boxes.collect(), &edges)
}

/// The corners of an edge, from its source. It runs straight through each row of boxes, and so crosses none.
fn corners(layout: &Layout, route: &Route) -> Vec<(f64, f64)> {
    let places: Vec<&Place> = route.places.iter().map(|place| &layout.places[*place]).collect();
    // An edge meets a box on the side that it comes from, so that arrowheads do not pile up.
    let ends = |end: &Place, next: &Place, side: f64| {
        let reach = (end.left - 6.0).max(1.0);
        let x = end.x + reach * ((next.x - end.x) / reach * 0.6).tanh();
        [(x, end.y + side * end.height / 2.0), (x, end.y + side * end.row_height / 2.0)]
    };
    let last = places.len() - 1;
    let mut corners = ends(places[0], places[1], 1.0).to_vec();
    for (index, place) in places.iter().enumerate().take(last).skip(1) {
        let reach = if index % 2 == 0 { place.row_height / 2.0 + 4.0 } else { 0.0 };
        corners.extend([(place.x, place.y - reach), (place.x, place.y + reach)]);
    }
    corners.extend(ends(places[last], places[last - 1], -1.0).into_iter().rev());
    corners.dedup();
    if route.is_upward {
        corners.reverse();
    }
    corners
}

fn rounded(corners: &[(f64, f64)]) -> String {
    let toward = |(x, y): (f64, f64), (far_x, far_y): (f64, f64)| {
        let share = (ROUNDING / (far_x - x).hypot(far_y - y)).min(0.5);
        format!("{:.1} {:.1}", x + share * (far_x - x), y + share * (far_y - y))
    };
    let point = |(x, y): (f64, f64)| format!("{x:.1} {y:.1}");
    let bends =
        corners.windows(3).map(|at| format!("L{}Q{} {}", toward(at[1], at[0]), point(at[1]), toward(at[1], at[2])));
    format!("M{}{}L{}", point(corners[0]), bends.collect::<String>(), point(corners[corners.len() - 1]))
}

fn step(path: &str, x: f64, y: f64, rule: &str) -> String {
    let (y, rule) = (y + 4.0, escaped(rule));
    format!(
        r#"<path class="step" d="{path}" marker-end="url(#head)"/><text class="rule" x="{x:.1}" y="{y:.1}">{rule}</text>"#
    )
}

fn term(out: &mut Output, index: usize, node: &GraphNode, place: &Place) -> Result<()> {
    let Place { x, y, left, height, .. } = *place;
    if let Some(label) = loop_label(index, node) {
        let path = format!("M{:.1} {:.1}c{reach} -16 {reach} 28 0 12", x + left, y - 6.0, reach = LOOP + 6.0);
        out.line(&step(&path, x + left + LOOP + label_width(&label) / 2.0, y, &label))?;
    }
    let class = match node.edges.as_deref() {
        None => " unexplored",
        Some([]) => " normal",
        Some(_) if index == 0 => " start",
        Some(_) => "",
    };
    let (lines, top) = (lines(&node.term), y - height / 2.0);
    out.put(&format!(r#"<g class="term{class}">"#))?;
    if lines.len() > MOST_LINES {
        out.put(&format!("<title>{}</title>", escaped(&node.term)))?;
    }
    out.put(&format!(
        r#"<rect x="{:.1}" y="{top:.1}" width="{:.1}" height="{height}" rx="6"/>"#,
        x - left,
        2.0 * left
    ))?;
    for (line, number) in lines.iter().zip(1..) {
        out.put(&format!(
            r#"<text x="{x:.1}" y="{:.1}">{}</text>"#,
            top + 1.5 + LINE * f64::from(number),
            escaped(line)
        ))?;
    }
    out.line("</g>")
}
