//! Runs sessions, checks derivations and shows rules, and keeps their documents until the page asks for them.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::Rc;

use serde_json::{Value, json};

use super::{Outcome, PageHost, fault};
use crate::base::error::{Code, Error};
use crate::base::settings::{Format, Settings};
use crate::base::source::{Diagnostic, unplaced};
use crate::notation::dialect::Dialect;
use crate::notation::document::Document;
use crate::notation::signs::Sign;
use crate::session::setting::Setting;
use crate::session::testing::Tested;
use crate::session::{Files, Reply, Screen, Session, checking, directives, export};
use crate::tools::check::{Finding, obligation};
use crate::tools::reduction;
use crate::tools::ruletest::{Alone, Plan};

/// The documents of so many runs are kept: one for each editor, and one that is being replaced.
const KEPT_RUNS: usize = 6;
/// A document's number is that of its run times this, and its place in the run.
const PER_RUN: usize = 1 << 16;

#[derive(Default)]
pub struct Kept {
    /// That of the last text that was run, which says what its names are.
    session: Option<Session>,
    runs: VecDeque<Vec<Vec<Document>>>,
    forgotten: usize,
}

pub fn catalogue() -> Value {
    let named = |sign: &Sign| {
        let name = sign
            .latex
            .strip_prefix('\\')
            .filter(|name| name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_alphabetic()))?;
        Some((name, sign.unicode()))
    };
    json!({ "signs": Sign::all().filter_map(named).collect::<Vec<_>>(), "directives": directives::names().collect::<Vec<_>>() })
}

impl Kept {
    fn begin(&mut self) {
        self.forgotten += usize::from(self.runs.len() == KEPT_RUNS && self.runs.pop_front().is_some());
        self.runs.push_back(Vec::new());
    }

    fn keep(&mut self, documents: Vec<Document>) -> Value {
        let (run, kept) = (self.forgotten + self.runs.len() - 1, self.runs.back_mut().expect("a run has begun"));
        let Some(first) = documents.first().filter(|_| kept.len() < PER_RUN) else { return Value::Null };
        let (kind, start) = match first {
            Document::Proof(_) => ("derivation", None),
            Document::Sequence(own) => (
                "sequence",
                own.steps.first().map(|step| json!({ "preamble": own.preamble.join("\n"), "term": &*step.term })),
            ),
            Document::Graph(_) => ("graph", None),
            Document::Rules(_) => ("rules", None),
            _ => ("table", None),
        };
        let shown = json!({ "number": run * PER_RUN + kept.len(), "kind": kind, "start": start });
        kept.push(documents);
        shown
    }

    /// Each reply is sent as it comes, so that those before a message that never ends are seen.
    pub fn run(&mut self, host: &PageHost, text: &str) -> Outcome {
        let mut session = host.session()?;
        session.screen = Screen { reads_nodes: true, keeps_documents: true, ..Screen::default() };
        let source = session.files.text("session", text).map_err(unplaced)?;
        self.begin();
        session.run_source(&source, &mut |mut reply: Reply| {
            let shown = self.keep(std::mem::take(&mut reply.documents));
            let (faults, notes) = (reply.errors().iter().map(fault).collect::<Vec<_>>(), Vec::from_iter(reply.note()));
            let part = json!({ "line": reply.line(), "last": reply.last_line, "output": reply.output(), "faults": faults, "notes": notes, "shown": shown });
            (host.browser.send)(&json!({ "part": part }).to_string());
        });
        let world = self.session.insert(session).world();
        let own = world
            .syntax
            .grammar
            .iter()
            .flat_map(|grammar| &grammar.literals)
            .filter(|own| own.is_reserved && own.is_word());
        let keywords: Vec<&str> =
            own.map(|own| own.text.as_str()).chain(world.syntax.reserved_words().map(|word| word as &str)).collect();
        Ok(
            json!({ "names": world.globals.constant_names().chain(world.globals.type_names()).collect::<Vec<_>>(), "keywords": keywords }),
        )
    }

    pub fn check(&mut self, host: &PageHost, name: &str, text: &str) -> Outcome {
        let mut session = host.session()?;
        let source = session.files.text(name, text).map_err(unplaced)?;
        self.begin();
        for finding in checking::findings(&mut session, &source, true) {
            let part = match finding {
                Finding::Problem(own) => {
                    json!({ "line": own.line().max(1), "last": own.line().max(1), "output": "", "faults": [fault(&own)], "notes": [], "shown": null })
                }
                Finding::Checked(own) => {
                    let remarks = own.remarks.iter().map(|remark| format!("line {}: {}", remark.line, remark.message));
                    json!({
                        "line": own.line,
                        "last": own.line,
                        "output": own.standing,
                        "faults": own.faults.iter().map(|own| fault(&own.diagnostic)).collect::<Vec<_>>(),
                        "notes": own.obligations.iter().map(|own| obligation(own)).chain(remarks).collect::<Vec<_>>(),
                        "shown": self.keep(own.document.into_iter().collect()),
                    })
                }
            };
            (host.browser.send)(&json!({ "part": part }).to_string());
        }
        Ok(Value::Null)
    }

    pub fn rules(&mut self, host: &PageHost, name: &str) -> Outcome {
        let mut session = host.session()?;
        let warnings = session.run(&format!(":dialect \"{name}\"")).remove(0);
        warnings.error().map_or(Ok(()), |error| Err(Box::new(error.clone())))?;
        self.begin();
        let shown = self.keep(session.run(&format!(":rules \"{name}\"")).remove(0).documents);
        Ok(json!({ "shown": shown, "warnings": warnings.output() }))
    }

    pub fn export(&self, number: usize, format: &str) -> Outcome {
        let run = (number / PER_RUN).checked_sub(self.forgotten).and_then(|run| self.runs.get(run));
        let documents = run.and_then(|run| run.get(number % PER_RUN));
        let documents = documents
            .ok_or_else(|| unplaced(Error::new(Code::Scope, "this result is no longer held; run the text again")))?;
        let mut settings = Settings::default();
        Setting::named("format")
            .map(|own| own.set(&mut settings, Dialect::standard(), format))
            .transpose()
            .map_err(unplaced)?;
        export::rendered(documents, &settings).map(Value::from).map_err(unplaced)
    }

    pub fn describe(&mut self, word: &str) -> Value {
        let is_a_name = word.chars().all(|next| next.is_alphanumeric() || "_'".contains(next));
        let reply =
            self.session.as_mut().filter(|_| is_a_name).and_then(|session| session.run(&format!(":info {word}")).pop());
        json!(reply.as_ref().filter(|reply| reply.error().is_none()).map(Reply::output))
    }
}

pub fn test(host: &PageHost, name: &str) -> Outcome {
    let files = &mut Files::new(Rc::new(host.clone()));
    let report =
        Tested::new(&[PathBuf::from(name)], Plan::default(), &Default::default(), files).and_then(|mut tested| {
            for strategy in tested.strategies.clone() {
                tested.run(strategy, &Default::default(), &mut Alone)?;
            }
            tested.rendered(Screen::default(), Some(Format::Html))
        });
    report.map(Value::from).map_err(|error| Box::new(Diagnostic::new(&error, &files.sources)))
}

pub fn redexes(host: &PageHost, preamble: &str, term: &str) -> Outcome {
    let mut session = host.session()?;
    session.run(preamble);
    let source = session.files.text("term", term).map_err(unplaced)?;
    let (text, choices) = reduction::choices(session.world(), &source, &mut session.budget())
        .map_err(|error| session.diagnostic(&error))?;
    let units = |at: usize| text[..at].encode_utf16().count();
    let choice = |own: &reduction::Choice| json!({ "place": own.redex.as_ref().map(|own| [units(own.start), units(own.end)]), "rule": own.rule, "result": own.result, "isNext": own.is_next });
    Ok(json!({ "term": text, "choices": choices.iter().map(choice).collect::<Vec<_>>() }))
}
