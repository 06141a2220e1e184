//! Tests on made-up documents, of shapes and sizes that are hard to get from real terms.

use unicode_width::UnicodeWidthChar;

use super::*;
use crate::base::error::Code;
use crate::base::source::Sources;
use crate::notation::Formula;
use crate::notation::document::{
    Graph, GraphNode, Proof, ProofNode, RuleSection, RuleText, Sequence, Status, Step, Table, Tally,
};

const SAMPLE: &str = include_str!("ron/version-1.ron");

fn node(depth: usize, judgment: &str, rule: &str, status: Status) -> ProofNode {
    ProofNode { depth, judgment: judgment.into(), rule: rule.to_owned(), status }
}

fn failed(reason: &str) -> Status {
    Status::Failed(Formula::prose(reason).into())
}

fn proof(nodes: impl IntoIterator<Item = ProofNode>) -> Document {
    Document::Proof(Proof { nodes: nodes.into_iter().collect(), ..Proof::default() })
}

fn chain(length: usize, status: &Status) -> Document {
    proof((0..length).map(|depth| node(depth, &format!("⊢ c{depth} ⇒ v"), "Again", status.clone())))
}

fn shown(document: Document, format: Format) -> String {
    render(&[document], &RenderOptions { format: Some(format), ..RenderOptions::default() }).unwrap()
}

fn read(text: &str) -> std::result::Result<Vec<Document>, (usize, String)> {
    let source = Sources::default().add("saved.ron", None, text).unwrap();
    match ron::read(&source) {
        Ok(documents) => Ok(documents.into_iter().map(|located| located.document).collect()),
        Err(error) => Err((source.line(error.labels[0].0), error.message.clone())),
    }
}

/// Each row of a drawing as its pieces, which three spaces part, with their columns.
fn pieces(drawing: &str) -> Vec<Vec<(usize, usize, &str)>> {
    let width = |text: &str| text.chars().filter_map(UnicodeWidthChar::width).sum::<usize>();
    let rows = drawing.lines().map(|row| {
        let pieces = row.split("   ").map(str::trim).filter(|piece| !piece.is_empty());
        let placed = pieces.map(|piece| {
            let start = width(&row[..piece.as_ptr().addr() - row.as_ptr().addr()]);
            let drawn = if piece.starts_with('─') { piece.split(' ').next().unwrap() } else { piece };
            (start, start + width(drawn), piece)
        });
        placed.collect()
    });
    rows.collect()
}

#[test]
fn a_drawn_tree_reads_back_by_column_overlap_alone() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..500 {
        let mut nodes: Vec<ProofNode> = Vec::new();
        for index in 0..random.usize(1..40) {
            let depth =
                nodes.last().map_or(0, |last| random.usize(1..=last.depth + 1).max(random.usize(1..=last.depth + 1)));
            let judgment = format!("{index}{}", ["x", "語", " y"][random.usize(..3)].repeat(random.usize(..12)));
            nodes.push(node(depth, &judgment, &"R".repeat(random.usize(1..12)), Status::Proved));
        }
        let drawing = shown(proof(nodes.clone()), Format::Tree);
        let rows = pieces(&drawing);
        let (mut found, mut pending) = (Vec::new(), vec![(0, rows[rows.len() - 1][0])]);
        while let Some((depth, (start, end, judgment))) = pending.pop() {
            let row = rows.len() - 2 - 2 * depth;
            let bars: Vec<_> = rows[row].iter().filter(|bar| bar.0 < end && start < bar.1).collect();
            let [&(from, to, bar)] = bars[..] else { panic!("{judgment} has no one bar:\n{drawing}") };
            assert!(from <= start && end <= to, "{judgment} outgrows its bar:\n{drawing}");
            found.push((depth, judgment, bar.trim_start_matches(['─', ' '])));
            let above = rows[..row].last().into_iter().flatten().rev().filter(|text| text.0 < to && from < text.1);
            pending
                .extend(above.inspect(|text| assert!(from <= text.0 && text.1 <= to)).map(|text| (depth + 1, *text)));
        }
        let expected: Vec<_> = nodes.iter().map(|node| (node.depth, &*node.judgment, &*node.rule)).collect();
        assert_eq!(found, expected, "\n{drawing}");
    }
}

#[test]
fn holes_and_faults_are_marked() {
    let document = proof([
        node(0, "⊢ + 1 2 ⇒ 4", "Add", failed("expected `3`\nfound `4`")),
        node(1, "", "", Status::Hole),
        node(1, "⊢ 2 ⇒ 2", "Canonical", Status::Hole),
    ]);
    assert_eq!(
        shown(document.clone(), Format::Outline),
        "⊢ + 1 2 ⇒ 4   by Add   -- ✗ expected `3`\n              --   found `4`\n  ?\n  ⊢ 2 ⇒ 2     by ?"
    );
    assert_eq!(
        shown(document, Format::Tree),
        "    ─────── ?\n?   ⊢ 2 ⇒ 2\n─────────── Add ✗\n⊢ + 1 2 ⇒ 4\n-- ✗ expected `3`\n--   found `4`"
    );
}

#[test]
fn depth_troubles_no_format() {
    for format in [Format::Tree, Format::Summary, Format::LatexDocument, Format::Html, Format::Ron] {
        let text = shown(chain(30_000, &Status::Proved), format);
        assert!(text.contains(if format == Format::Summary { "depth 30000" } else { "29999" }), "{format:?}");
    }
}

#[test]
fn too_much_output_is_a_limit() {
    let options = RenderOptions { format: Some(Format::Outline), ..RenderOptions::default() };
    assert_eq!(render(&[chain(30_000, &Status::Proved)], &options).unwrap_err().code, Code::Limit);
}

#[test]
fn a_long_failure_is_abridged_to_the_ends_of_its_branch() {
    let text = render(&[chain(30_000, &Status::Unfinished)], &RenderOptions::default()).unwrap();
    assert!(text.lines().count() < 60 && text.contains("c0 ") && text.contains("c29999 "), "{text}");
}

#[test]
fn no_two_boxes_of_a_graph_overlap() {
    let mut random = fastrand::Rng::with_seed(3);
    for count in [1, 2, 10, 1_000] {
        let nodes = (0..count).map(|index| {
            let edges = [random.usize(..count), random.usize(..count), index].map(|to| (to, "β".to_owned()));
            GraphNode { term: "x ".repeat(random.usize(1..40)).as_str().into(), edges: Some(edges.into()) }
        });
        let picture = shown(Document::Graph(Graph { nodes: nodes.collect() }), Format::Svg);
        assert_eq!(picture.matches("marker-end").count(), picture.matches("class=\"rule\"").count());
        assert!(!picture.contains("NaN") && !picture.contains("inf"));
        let boxes = picture.split("<rect x=").skip(1).map(|rest| rest.split('"').skip(1).step_by(2).take(4));
        let boxes: Vec<Vec<f64>> =
            boxes.map(|numbers| numbers.map(|number| number.parse().unwrap()).collect()).collect();
        assert_eq!(boxes.len(), count);
        for (index, a) in boxes.iter().enumerate() {
            let meets = |b: &Vec<f64>, axis: usize| a[axis] < b[axis] + b[axis + 2] && b[axis] < a[axis] + a[axis + 2];
            assert!(!boxes[..index].iter().any(|b| meets(b, 0) && meets(b, 1)));
        }
    }
}

#[test]
fn a_narrow_terminal_wraps_the_widest_cells() {
    let row = |cells: [&str; 2]| cells.map(Formula::from).to_vec();
    let table = Table { columns: row(["n", "code"]), rows: vec![row(["1", "Ldi 1, Push, Ldi 2, Add"])] };
    let text =
        render(&[Document::Table(table)], &RenderOptions { width: Some(18), ..RenderOptions::default() }).unwrap();
    assert_eq!(text, "n   code\n─   ──────────────\n1   Ldi 1, Push,\n    Ldi 2, Add");
}

fn sample() -> Vec<Document> {
    let strings = |texts: &[&str]| texts.iter().map(|text| (*text).to_owned()).collect::<Vec<_>>();
    let formulas = |texts: &[&str]| texts.iter().map(|text| Formula::from(*text)).collect::<Vec<_>>();
    let nodes = vec![
        node(0, "Γ1 ⊢ if x' then y else z : nat", "T-IF", Status::Unfinished),
        node(1, "Γ1 ⊢ x' : bool", "T-VAR", Status::Proved),
        node(1, "Γ1 ⊢ y : nat", "", failed("`y` is \"unknown\"")),
        node(1, "", "", Status::Hole),
    ];
    let (preamble, legend) = (strings(&[":dialect lambda-bn"]), vec![("Γ1".into(), "x':bool".into())]);
    let steps = vec![
        Step { term: "pred(1)".into(), redex: Some(0..7), ..Step::default() },
        Step { term: "zero".into(), rules: strings(&["E-PREDSUCC"]), ..Step::default() },
        Step { term: "1".into(), is_many: true, status: failed("not a reduct"), ..Step::default() },
    ];
    let graph = [("Ω", Some(vec![(0, "β".to_owned()), (1, "β".to_owned())])), ("x", None)];
    let (name, conclusion) = ("Not".to_owned(), "¬d ⇒ w".into());
    let rule = RuleText {
        name,
        premises: formulas(&["d ⇒ v"]),
        conclusion,
        conditions: formulas(&["w ≠ v"]),
        ..RuleText::default()
    };
    vec![
        Document::Proof(Proof { preamble: preamble.clone(), legend, nodes, ..Proof::default() }),
        Document::Sequence(Sequence { preamble, steps }),
        Document::Tally(Tally { depth: 2, uses: vec![("T-VAR".to_owned(), 3)] }),
        Document::Graph(Graph { nodes: graph.map(|(term, edges)| GraphNode { term: term.into(), edges }).into() }),
        Document::Table(Table { columns: formulas(&["n", "F⊥"]), rows: vec![formulas(&["0", "1"])] }),
        Document::Rules(vec![RuleSection {
            about: "it has a value".to_owned(),
            word: "",
            lines: Vec::new(),
            name: "Eval".to_owned(),
            notation: "d ⇒ v".into(),
            rules: vec![rule],
        }]),
        Document::Text("3 : nat".into()),
    ]
}

#[test]
fn a_wrong_step_of_a_sequence_is_marked() {
    let shown = |format| shown(sample().swap_remove(1), format);
    assert_eq!(shown(Format::Outline), "pred(1)\n-------\n→ zero   by E-PREDSUCC\n→* 1     -- ✗ not a reduct");
    assert!(shown(Format::Html).contains(r#"<td class="reason" colspan="2">not a reduct"#));
    assert!(shown(Format::Latex).contains(r"$\to^*$ & $1$ & \textcolor"));
}

/// The sample is never to be edited: a change of format gets a new version, and a new sample beside it.
#[test]
fn version_1_is_written_and_read_as_it_always_was() {
    assert_eq!(shown(Document::Parts(sample()), Format::Ron), SAMPLE.trim_end());
    assert_eq!(format!("{:?}", read(SAMPLE).unwrap()), format!("{:?}", sample()));
    assert!(ron::is_ron(SAMPLE) && !ron::is_ron("(λx.x) y\n→ y"));
}

#[test]
fn each_node_read_has_its_line() {
    let source = Sources::default().add("saved.ron", None, SAMPLE).unwrap();
    let first = SAMPLE.lines().position(|line| line.contains("depth: 0")).unwrap() + 1;
    let lines: Vec<usize> = ron::read(&source).unwrap()[0].places.iter().map(|place| source.line(*place)).collect();
    assert_eq!(lines, [first, first + 1, first + 2, first + 3]);
}

#[test]
fn a_damaged_file_is_refused_at_the_place() {
    for (old, new, complaint) in [
        ("version: 1,", "version: 2, novelty: true,", "version 2"),
        ("depth: 1, rule: \"T-VAR\"", "depth: 2, rule: \"T-VAR\"", "depth 2"),
        ("depth: 1, rule: \"T-VAR\"", "depth: 0, rule: \"T-VAR\"", "depth 0"),
        ("status: Hole", "state: Hole", "state"),
    ] {
        let (line, message) = read(&SAMPLE.replace(old, new)).unwrap_err();
        assert_eq!(line, SAMPLE.lines().position(|line| line.contains(old)).unwrap() + 1, "{message}");
        assert!(message.contains(complaint), "{message}");
    }
    let cuts = SAMPLE.trim_end().char_indices().map(|(end, _)| &SAMPLE[..end]);
    assert!(cuts.into_iter().all(|cut| read(cut).is_err()));
}
