//! Turns clauses into a tree of tests. It always makes the leftmost test of the first clause that is left, so it
//! forces just what trying them from top to bottom and from left to right would, and nothing twice.

use std::rc::Rc;

use super::example::example;
use super::{Clause, Head, Pattern};
use crate::base::error::{Code, Error, Result};
use crate::base::limits::deep;
use crate::base::source::Span;
use crate::term::{Symbol, Term};

/// A tree can be exponential in its clauses, so the patterns that are handled are counted.
const MOST_WORK: usize = 2_000_000;

/// The number of a part of what is matched. The first are the subjects themselves.
pub type PartId = usize;

/// A subject, or a field of another part.
#[derive(Default)]
pub struct Part {
    /// The first head that is asked of it, and where.
    pub asked: Option<(Head, Span)>,
    /// Its fields under each head.
    pub fields: Vec<(Head, Vec<PartId>)>,
    /// The part, the head and the position that it is a field of.
    pub origin: Option<(PartId, Head, usize)>,
    /// While the tree is built: the head that it has on this branch, or else those that it lacks.
    pub has: Option<Head>,
    pub lacks: Vec<Head>,
}

pub struct Decision {
    pub parts: Vec<Part>,
    /// A branch comes before its test, and the root last.
    pub nodes: Vec<Branch>,
    /// How often each clause's body stands in the tree, when each head has a branch of its own.
    pub uses: Vec<usize>,
    pub missing: Option<Vec<String>>,
}

pub enum Branch {
    Fail,
    Clause(Found),
    /// The node for each head. Of numbers and strings, `otherwise` has the rest.
    Test {
        part: PartId,
        cases: Vec<(Head, usize)>,
        otherwise: Option<usize>,
    },
}

/// What a clause has learnt of the parts.
#[derive(Clone, Default)]
pub struct Found {
    pub clause: usize,
    pub variables: Vec<(Symbol, PartId)>,
    /// Heads that need no test, of which only the types are to be checked.
    pub shapes: Vec<(PartId, Head)>,
    pub annotations: Vec<(PartId, Term)>,
}

/// A clause, with the tests that it still needs.
#[derive(Clone)]
struct Row {
    tests: Vec<(PartId, Rc<Pattern>)>,
    found: Found,
    /// Whether a later pattern is known not to match. The tests before that one must still be made.
    is_doomed: bool,
}

struct Decider {
    decision: Decision,
    subjects: usize,
    work: usize,
}

pub fn decide(subjects: usize, clauses: &[Clause]) -> Result<Decision> {
    let parts = (0..subjects).map(|_| Part::default()).collect();
    let decision = Decision { parts, nodes: Vec::new(), uses: vec![0; clauses.len()], missing: None };
    let (mut decider, mut rows) = (Decider { decision, subjects, work: 0 }, Vec::new());
    for (clause, Clause { patterns, .. }) in clauses.iter().enumerate() {
        let mut row = Row { tests: Vec::new(), found: Found { clause, ..Found::default() }, is_doomed: false };
        patterns.iter().enumerate().try_for_each(|(part, pattern)| decider.ask(&mut row, part, pattern))?;
        rows.push(row);
    }
    decider.branch(rows, 1)?;
    Ok(decider.decision)
}

impl Decider {
    /// Adds a pattern to a row, taking apart at once what needs no test.
    fn ask(&mut self, row: &mut Row, part: PartId, pattern: &Rc<Pattern>) -> Result<()> {
        match &**pattern {
            Pattern::Any(name) => row.found.variables.extend(name.map(|name| (name, part))),
            Pattern::Typed(inner, annotation) => {
                row.found.annotations.push((part, annotation.clone()));
                deep(|| self.ask(row, part, inner))?;
            }
            Pattern::Shaped { head, parts, span } => {
                self.check_kind(part, head, *span)?;
                if head.is_only_one() {
                    row.found.shapes.push((part, head.clone()));
                    self.ask_fields(row, part, head, parts)?;
                } else {
                    row.tests.push((part, pattern.clone()));
                }
            }
        }
        Ok(())
    }

    fn ask_fields(&mut self, row: &mut Row, part: PartId, head: &Head, patterns: &[Rc<Pattern>]) -> Result<()> {
        let parts = &mut self.decision.parts;
        let known = parts[part].fields.iter().find(|(own, _)| own == head).map(|(_, fields)| fields.clone());
        let fields = known.unwrap_or_else(|| {
            let fields: Vec<PartId> = (parts.len()..parts.len() + head.arity()).collect();
            parts
                .extend((0..head.arity()).map(|at| Part { origin: Some((part, head.clone(), at)), ..Part::default() }));
            parts[part].fields.extend((!fields.is_empty()).then(|| (head.clone(), fields.clone())));
            fields
        });
        fields.into_iter().zip(patterns).try_for_each(|(field, pattern)| deep(|| self.ask(row, field, pattern)))
    }

    /// The patterns of one part must be of one type. Inference would see that too, but could only blame a selector.
    fn check_kind(&mut self, part: PartId, head: &Head, span: Span) -> Result<()> {
        let (first, place) = self.decision.parts[part].asked.get_or_insert_with(|| (head.clone(), span));
        let (wanted, found) = (first.kind(), head.kind());
        if wanted == found {
            return Ok(());
        }
        let error = Error::new(Code::Type, format!("expected a pattern for {wanted}, found one for {found}"));
        Err(error.label(span, format!("this matches {found}")).label(*place, format!("this matches {wanted}")))
    }

    /// `copies` says how many heads above share this branch.
    fn branch(&mut self, mut rows: Vec<Row>, copies: usize) -> Result<usize> {
        rows.retain(|row| !row.is_doomed || !row.tests.is_empty());
        self.work += rows.iter().map(|row| 1 + row.tests.len() + row.found.variables.len()).sum::<usize>();
        if self.work > MOST_WORK {
            let error = Error::limit("this match has too many combinations of patterns");
            return Err(error.hint("split it into functions that each match fewer"));
        }
        let node = match rows.first().map(|row| row.tests.first()) {
            None => {
                let Decision { parts, missing, .. } = &mut self.decision;
                missing.get_or_insert_with(|| (0..self.subjects).map(|subject| example(parts, subject)).collect());
                Branch::Fail
            }
            Some(None) => {
                let (found, uses) = (rows.swap_remove(0).found, &mut self.decision.uses);
                uses[found.clause] = uses[found.clause].saturating_add(copies);
                Branch::Clause(found)
            }
            Some(Some((part, _))) => deep(|| self.test(*part, &rows, copies))?,
        };
        self.decision.nodes.push(node);
        Ok(self.decision.nodes.len() - 1)
    }

    fn test(&mut self, part: PartId, rows: &[Row], copies: usize) -> Result<Branch> {
        let mut heads: Vec<Head> = Vec::new();
        for (_, head, _) in rows.iter().filter_map(|row| row.test_of(part)) {
            heads.extend((!heads.contains(head)).then(|| head.clone()));
        }
        let mut cases = Vec::new();
        for head in &heads {
            let mut kept = Vec::new();
            for row in rows {
                match row.test_of(part) {
                    None => kept.push(row.clone()),
                    Some((at, own, patterns)) if own == head => {
                        let mut rest = row.before(at, row.is_doomed);
                        self.ask_fields(&mut rest, part, head, patterns)?;
                        rest.tests.extend_from_slice(&row.tests[at + 1..]);
                        kept.push(rest);
                    }
                    Some((0, ..)) => self.work += 1,
                    Some((at, ..)) => kept.push(row.before(at, true)),
                }
            }
            self.decision.parts[part].has = Some(head.clone());
            cases.push((head.clone(), self.branch(kept, copies)?));
        }
        let family = heads[0].family();
        let others = family.as_ref().map_or(1, |family| family.len() - heads.len());
        (self.decision.parts[part].has, self.decision.parts[part].lacks) = (None, heads);
        let without = |row: &Row| row.test_of(part).map_or_else(|| row.clone(), |(at, ..)| row.before(at, true));
        let rest = rows.iter().map(without).collect();
        let otherwise = (others > 0).then(|| self.branch(rest, copies.saturating_mul(others))).transpose()?;
        self.decision.parts[part].lacks.clear();
        let Some(family) = family else { return Ok(Branch::Test { part, cases, otherwise }) };
        let node_of = |head: &Head| cases.iter().find(|(own, _)| own == head).map(|(_, node)| *node).or(otherwise);
        let cases = family.into_iter().filter_map(|head| node_of(&head).map(|node| (head, node))).collect();
        Ok(Branch::Test { part, cases, otherwise: None })
    }
}

impl Row {
    /// With only its tests before the one at `at`.
    fn before(&self, at: usize, is_doomed: bool) -> Row {
        Row { tests: self.tests[..at].to_vec(), found: self.found.clone(), is_doomed }
    }

    /// Its test of a part: where it stands, its head and the patterns of the fields.
    fn test_of(&self, part: PartId) -> Option<(usize, &Head, &[Rc<Pattern>])> {
        let at = self.tests.iter().position(|(own, _)| *own == part)?;
        let Pattern::Shaped { head, parts, .. } = &*self.tests[at].1 else { return None };
        Some((at, head, parts))
    }
}
