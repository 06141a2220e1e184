//! What checking finds, for the terminal, for `--json` and as a document.

use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::read::Skipped;
use crate::base::error::{Code, Error};
use crate::base::source::{Diagnostic, Source, Sources, Span};
use crate::base::wording::shortened;
use crate::notation::Formula;
use crate::notation::document::{Document, Proof, ProofNode, RuleText, Sequence, Status, Step};
use crate::rules::{Rule, World, rule_text};

/// The most characters of a conclusion that name its derivation.
const WIDEST_TITLE: usize = 80;
const DOUBT: &str = "this is not checked, though it looks like a judgment or a step";

pub enum Finding {
    Checked(Checked),
    /// A setting or a definition failed, or the file cannot be read.
    Problem(Diagnostic),
}

/// One derivation or sequence.
#[derive(Clone)]
pub struct Checked {
    /// Where its conclusion or its first term stands.
    pub line: usize,
    pub title: String,
    pub standing: Standing,
    /// In the order of their lines.
    pub faults: Vec<Fault>,
    /// The judgments that it takes on trust.
    pub obligations: Vec<String>,
    pub remarks: Vec<Remark>,
    /// How many nodes or steps it has, and how many are right with no fault between them and its start.
    pub size: usize,
    pub sound: usize,
    pub document: Option<Document>,
}

/// On something that is no fault.
#[derive(Clone, PartialEq, Serialize)]
pub struct Remark {
    pub line: usize,
    pub message: String,
}

impl std::fmt::Display for Remark {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "line {}: {}", self.line, self.message)
    }
}

impl Remark {
    /// Whether it is on something that may be work, and was skipped.
    pub fn is_doubt(&self) -> bool {
        self.message.starts_with(DOUBT)
    }
}

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    Correct,
    /// It is correct if its obligations are met, which nothing has checked.
    Conditional,
    /// It has holes, and nothing else is amiss.
    Incomplete,
    Wrong,
    /// A task asks for it, and the submission does not have it.
    Missing,
}

#[derive(Clone, Serialize)]
pub struct Fault {
    #[serde(flatten)]
    pub diagnostic: Diagnostic,
    pub hole: bool,
}

/// The nodes of a derivation in pre-order, or the terms of a sequence, each with its verdict.
pub struct Judged {
    pub(super) is_sequence: bool,
    pub(super) parts: Vec<Part>,
    pub(super) remarks: Vec<(Span, String)>,
}

pub(super) struct Part {
    pub depth: usize,
    /// Whether it is a term that `→*` leads to.
    pub is_many: bool,
    pub is_condition: bool,
    pub text: String,
    pub place: Span,
    /// The rule's name as it was written, or else as it was found.
    pub name: String,
    pub rule: Option<Rc<Rule>>,
    pub verdict: Verdict,
    pub obligations: Vec<String>,
}

pub(super) enum Verdict {
    /// Also where a hole or an unreadable line nearby leaves nothing to judge.
    Sound,
    Hole(&'static str),
    Fault(Error),
}

impl Checked {
    pub fn new(sources: &Sources, file: &Source, judged: Judged) -> Checked {
        let first = &judged.parts[0];
        let title = match &judged.parts[..] {
            [_, .., last] if judged.is_sequence => format!("{} →* {}", shortened(&first.text, 40), last.text),
            _ => first.text.clone(),
        };
        let fault = |part: &Part| match &part.verdict {
            Verdict::Sound => None,
            Verdict::Hole(lack) => {
                let error = Error::new(Code::Derivation, format!("incomplete: {lack}")).at(part.place);
                Some(Fault { diagnostic: Diagnostic::new(&error, sources), hole: true })
            }
            Verdict::Fault(error) => Some(Fault {
                diagnostic: Diagnostic::new(&error.clone().within(file).at(part.place), sources),
                hole: false,
            }),
        };
        let mut faults: Vec<Fault> = judged.parts.iter().filter_map(fault).collect();
        faults.sort_by_key(|fault| (fault.diagnostic.line(), fault.diagnostic.column()));
        let standing = faults.iter().map(|fault| if fault.hole { Standing::Incomplete } else { Standing::Wrong }).max();
        let obligations: Vec<String> = judged.parts.iter().flat_map(|part| part.obligations.clone()).collect();
        let standing = standing.or((!obligations.is_empty()).then_some(Standing::Conditional));
        let mut said = FxHashSet::default();
        let mut remarks: Vec<Remark> = judged
            .remarks
            .iter()
            .map(|(place, message)| Remark { line: file.line(*place), message: message.clone() })
            .collect();
        remarks.sort_by_key(|remark| remark.line);
        remarks.retain(|remark| said.insert(remark.message.clone()));
        let (size, sound) = judged.extent();
        Checked {
            remarks,
            size,
            sound,
            obligations,
            line: file.line(first.place),
            title: shortened(&title, WIDEST_TITLE),
            standing: standing.unwrap_or(Standing::Correct),
            faults,
            document: None,
        }
    }

    pub fn unreadable(sources: &Sources, error: &Error) -> Checked {
        let diagnostic = Diagnostic::new(error, sources);
        let (line, faults) = (diagnostic.line(), vec![Fault { diagnostic, hole: false }]);
        Checked { line, faults, ..Checked::empty("its layout cannot be read", Standing::Wrong) }
    }

    pub fn empty(title: &str, standing: Standing) -> Checked {
        let (faults, obligations, remarks, document) = Default::default();
        Checked {
            line: 0,
            title: title.to_owned(),
            standing,
            faults,
            obligations,
            remarks,
            size: 0,
            sound: 0,
            document,
        }
    }
}

/// The notes on what was not checked: one for each line that looks like work, and one for all the rest.
pub fn skipping(file: &Source, skipped: &[Skipped]) -> Vec<Remark> {
    let (doubtful, plain): (Vec<&Skipped>, Vec<&Skipped>) = skipped.iter().partition(|own| own.may_be_work);
    let mut runs: Vec<(usize, usize)> = Vec::new();
    for own in plain {
        let (first, last) = (file.line(own.place), file.line(Span { start: own.place.end, ..own.place }));
        match runs.last_mut() {
            Some((_, end)) if (*end + 1..first).all(|line| file.text[file.line_range(line)].trim().is_empty()) => {
                *end = last
            }
            _ => runs.push((first, last)),
        }
    }
    let listed: Vec<String> = runs
        .iter()
        .map(|(first, last)| if first == last { first.to_string() } else { format!("{first}-{last}") })
        .collect();
    let message = format!(
        "skipped as headings or prose: {} {}",
        if matches!(runs[..], [(first, last)] if first == last) { "line" } else { "lines" },
        listed.join(", ")
    );
    let doubt = |own: &&Skipped| Remark {
        line: file.line(own.place),
        message: format!(
            "{DOUBT}: {}",
            shortened(file.slice(own.place).lines().next().unwrap_or_default().trim(), WIDEST_TITLE)
        ),
    };
    doubtful.iter().map(doubt).chain(runs.first().map(|(line, _)| Remark { line: *line, message })).collect()
}

impl Judged {
    pub(super) fn has_fault(&self) -> bool {
        self.parts.iter().any(|part| matches!(part.verdict, Verdict::Fault(_)))
    }

    fn extent(&self) -> (usize, usize) {
        let is_sound = |part: &&Part| matches!(part.verdict, Verdict::Sound);
        if self.is_sequence {
            let steps = |parts: &mut dyn Iterator<Item = &Part>| parts.skip(1).filter(|part| !part.is_many).count();
            return (steps(&mut self.parts.iter()), steps(&mut self.parts.iter().take_while(is_sound)));
        }
        let mut cut = usize::MAX;
        let counts = |part: &&Part| {
            if part.depth <= cut {
                cut = if is_sound(part) { usize::MAX } else { part.depth };
            }
            cut == usize::MAX
        };
        let nodes = || self.parts.iter().filter(|part| !part.is_condition);
        (nodes().count(), nodes().filter(counts).count())
    }

    pub fn document(&self, world: &World, preamble: &[String]) -> Document {
        let preamble = preamble.iter().filter(|message| !message.is_empty()).cloned().collect();
        if self.is_sequence {
            let step = |part: &Part| Step {
                term: Formula::written(&part.text, &world.syntax),
                redex: None,
                rules: part.name.split(", ").filter(|name| !name.is_empty()).map(str::to_owned).collect(),
                is_many: part.is_many,
                status: part.status(world),
            };
            return Document::Sequence(Sequence { preamble, steps: self.parts.iter().map(step).collect() });
        }
        let node = |part: &Part| ProofNode {
            depth: part.depth,
            judgment: Formula::written(&part.text, &world.syntax),
            rule: part.name.clone(),
            status: part.status(world),
        };
        let mut seen = FxHashSet::default();
        let used = self.parts.iter().filter_map(|part| Some((part.rule.as_ref()?, &part.name)));
        let rules = used
            .filter(|(rule, name)| seen.insert((rule.conclusion.kind, *name)))
            .map(|(rule, name)| RuleText { name: name.clone(), ..rule_text(world, rule) });
        let nodes = self.parts.iter().map(node).collect();
        Document::Proof(Proof { preamble, nodes, rules: rules.collect(), ..Proof::default() })
    }
}

impl Part {
    fn status(&self, world: &World) -> Status {
        match &self.verdict {
            Verdict::Sound => Status::Proved,
            Verdict::Hole(_) => Status::Hole,
            Verdict::Fault(error) => {
                let reason = error.hints.iter().fold(error.message.clone(), |reason, hint| reason + "\n" + hint);
                Status::Failed(Formula::sentence(&reason, &world.syntax).into())
            }
        }
    }
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Standing::Correct => "correct",
            Standing::Conditional => "conditional",
            Standing::Incomplete => "incomplete",
            Standing::Wrong => "wrong",
            Standing::Missing => "missing",
        })
    }
}
