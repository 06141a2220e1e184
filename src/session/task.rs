//! A task gives the settings, the definitions and the conclusions to derive.

use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::Session;
use super::checking::{items, nothing_to_check, run_messages};
use crate::base::limits::{Allowance, Budget};
use crate::base::settings::Settings;
use crate::base::source::{Diagnostic, Source};
use crate::base::wording::shortened;
use crate::notation::{Lexeme, tokenize};
use crate::tools::check::{self, Aim, Checked, Demand, Found, Item, Remark, Solution, Work};

/// The time for one submission, unless `--timeout` or the task gives another.
const USUAL_TIMEOUT: &str = ":timeout 10";
/// For working out one goal. It is counted in steps, so that a grade does not depend on the machine.
const FOR_A_SOLUTION: Allowance =
    Allowance { fuel: Some(100_000), timeout: Some(Duration::from_secs(10)), memory: 256 << 20 };

/// A task, ready to grade any number of submissions on one thread.
pub struct Task {
    pub(super) parts: Vec<TaskPart>,
    /// On goals that cannot be met, and lines that are no goals.
    pub warnings: Vec<Remark>,
    /// Its messages and the statements of its goals, with no premise, step or comment.
    pub bare: String,
}

/// The goals that can share one session, since no message among them changes what an earlier one means.
pub(super) struct TaskPart {
    pub session: Session,
    pub goals: Vec<Goal>,
}

pub struct Goal {
    pub line: usize,
    pub title: String,
    /// The conclusion; or the first term, and what is asked of the rest.
    pub statement: String,
    pub aim: Aim,
    pub points: f64,
    /// The nodes or steps of the rules' own answer, and those of them that the task shows.
    pub size: Option<usize>,
    pub given: usize,
}

impl Task {
    /// `start` makes a fresh session, of which each part of the task has its own.
    pub fn new(path: &Path, start: impl Fn() -> Result<Session, Box<Diagnostic>>) -> Result<Task, Box<Diagnostic>> {
        let (mut task, mut done) = (Task { parts: Vec::new(), warnings: Vec::new(), bare: String::new() }, 0);
        loop {
            let mut session = start()?;
            let source = session.files.read(path).map_err(|error| session.diagnostic(&error))?;
            let (goals, is_last) = goals(&mut session, &source, done, &mut task)?;
            if goals.is_empty() && task.parts.is_empty() {
                return Err(Box::new(session.diagnostic(&nothing_to_check(&source))));
            }
            if session.world().settings.allowance.timeout.is_none() {
                session.run(USUAL_TIMEOUT);
            }
            done += goals.len();
            task.parts.extend((!goals.is_empty()).then_some(TaskPart { session, goals }));
            if is_last {
                return Ok(task);
            }
        }
    }

    /// See [`check::expand`]. The judgment is read as the goal with this number is.
    pub fn expand(&self, goal: usize, judgment: &str, rule: Option<&str>) -> (Vec<String>, Vec<String>) {
        let session = self.parts.iter().flat_map(|part| part.goals.iter().map(|_| &part.session)).nth(goal);
        session.map_or_else(Default::default, |own| {
            check::expand(own.world(), judgment, rule, &mut own.budget().renewed(FOR_A_SOLUTION))
        })
    }

    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        self.parts.iter().flat_map(|part| &part.goals)
    }
}

/// Runs the task up to the goals that follow the first `done`, and stops before a message that would change them.
/// It also says whether it came to the end.
fn goals(
    session: &mut Session,
    source: &Rc<Source>,
    mut done: usize,
    Task { warnings, bare, .. }: &mut Task,
) -> Result<(Vec<Goal>, bool), Box<Diagnostic>> {
    let (mut goals, mut words, mut skipped) = (Vec::new(), FxHashSet::default(), Vec::new());
    for item in items(session, source, &mut Budget::default()).map_err(|error| session.diagnostic(&error))? {
        match item {
            Item::Messages(text, range) => {
                if !goals.is_empty() && !is_harmless(session, &text, range.clone(), &words) {
                    return Ok((goals, false));
                }
                if done == 0 {
                    *bare += &format!("{}\n", without_comments(&text, range.clone()));
                }
                run_messages(session, &text, range).into_iter().next().map_or(Ok(()), Err)?;
            }
            Item::Passage(passage) => {
                for found in passage.read(session.world()) {
                    match found {
                        Found::Unreadable(error) => return Err(Box::new(session.diagnostic(&error))),
                        Found::Skipped(own) if own.may_be_work => skipped.push(own),
                        Found::Work(_) if done > 0 => done -= 1,
                        Found::Work(work) => {
                            let tokens = work.entries.iter().flat_map(|entry| &entry.tokens);
                            words.extend(tokens.map(|token| work.source.slice(token.span).to_owned()));
                            let own = goal(session, source, &work, warnings)?;
                            *bare += &format!("\n{}\n\n", own.statement);
                            goals.push(own);
                        }
                        _ => {}
                    }
                }
            }
        }
    }
    warnings.extend(check::skipping(source, &skipped));
    Ok((goals, true))
}

fn without_comments(source: &Source, range: std::ops::Range<usize>) -> String {
    let tokens = crate::notation::tokenize_messages(source, range, super::directives::form_of);
    let lines = tokens.chunk_by(|_, next| !next.starts_line).map(|line| {
        let place = crate::notation::span_of(line);
        let start = source.range(place).start;
        let indent =
            source.text[..start].rsplit('\n').next().filter(|before| before.trim().is_empty()).unwrap_or_default();
        format!("{indent}{}", check::text_of(source, line))
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// Whether the messages only name a context, set the points, or define one name that is new and that no goal has used.
fn is_harmless(session: &Session, source: &Source, range: std::ops::Range<usize>, used: &FxHashSet<String>) -> bool {
    let tokens = tokenize(source, range);
    let words: Vec<&str> = tokens.iter().map(|token| source.slice(token.span)).collect();
    let is_one = !words.contains(&"also") && !tokens.iter().any(|token| token.kind == Lexeme::Semicolon);
    match words[..] {
        [":let" | ":points", ..] => is_one,
        ["define", name, ..] if is_one && tokens[1].kind == Lexeme::Word => {
            !used.contains(name) && session.world().globals.find_constant(name.into()).is_none()
        }
        _ => false,
    }
}

fn goal(session: &Session, file: &Source, work: &Work, warnings: &mut Vec<Remark>) -> Result<Goal, Box<Diagnostic>> {
    let (world, first) = (session.world(), &work.entries[0]);
    let aim = Aim::of(world, work).map_err(|error| session.diagnostic(&error.within(file).at(first.place)))?;
    let (line, budget, Settings { points, .. }) =
        (file.line(first.place), || session.budget().renewed(FOR_A_SOLUTION), &world.settings);
    let size = match aim.solution(world, &mut budget()) {
        Solution::Of(size) => Some(size),
        Solution::Unknown => None,
        Solution::Impossible(reason) => {
            warnings.push(Remark { line, message: format!("this goal has no derivation: {reason}") });
            None
        }
    };
    let shown = Checked::new(&session.files.sources, file, check::judge(world, work, Demand::EveryStep, &mut budget()));
    // A conclusion alone, or a whole model answer, gives nothing away.
    let given = if shown.faults.iter().any(|fault| fault.hole) { shown.sound } else { 0 };
    Ok(Goal {
        line,
        title: shortened(&first.text(&work.source), 80),
        statement: aim.statement(world, work),
        aim,
        points: *points,
        size,
        given,
    })
}
