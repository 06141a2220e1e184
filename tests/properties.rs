//! The metatheory, tested on random programs in all six dialects.
//!
//! A failure is shrunk, and printed as a session. `SEEDS=1000..20000 cargo test --test properties` tries others.

#[path = "support/generate/mod.rs"]
pub mod generate;
pub mod support;

use std::collections::BTreeSet;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use abstype::{Code, Reply, Session};
use generate::{DIALECTS, Options, Program};
use support::{ENGINES, outcome};

const STRATEGIES: [&str; 2] = ["name", "value"];

#[test]
fn generated_programs_are_well_typed() {
    for_all(150, program(Options::default()), |program| {
        let replies = support::replies(&format!("{}:type {}", program.preamble(), program.term()));
        replies.iter().find_map(Reply::error).map_or(Ok(()), |error| Err(Fault(error.to_string())))
    });
}

#[test]
fn engines_agree_and_are_never_stuck() {
    for_all(60, program(Options::default()), |program| {
        agreement(&mut typed(program)?.0, program, program.to_string().contains("typeerror"))
    });
}

#[test]
fn engines_agree_on_untyped_terms() {
    for_all(40, mutant, |program| {
        agreement(&mut session(&format!("{}:types off", program.preamble()))?, program, true)
    });
}

#[test]
fn a_value_has_the_type_of_its_term() {
    for_all(60, program(Options::default()), |program| {
        let (mut session, its_type) = typed(program)?;
        let mut values = Vec::new();
        for strategy in STRATEGIES {
            let reply = ask(&mut session, &format!(":engine natural\n:strategy {strategy}\n{}", program.term()));
            values.extend(reply.output().rsplit_once(" : ").map(|(value, _)| value.to_owned()));
        }
        // A part that fails is printed as `fail` even where that is no term.
        values.retain(|value| program.dialect == "abstype" || !value.contains("fail"));
        all_have_type(program, values, &its_type)
    });
}

#[test]
fn each_step_keeps_the_type() {
    for_all(15, program(Options::default()), |program| {
        let (mut session, its_type) = typed(program)?;
        let mut terms = BTreeSet::new();
        for (strategy, strong) in [("name", "off"), ("value", "off"), ("name", "on"), ("value", "on")] {
            let request = format!(":strategy {strategy}\n:strong {strong}\n:shown 20\n:steps {}", program.term());
            let reply = ask(&mut session, &request);
            terms.extend(reply.output().lines().filter_map(|line| line.strip_prefix("→ ")).map(without_rule));
        }
        all_have_type(program, Vec::from_iter(terms), &its_type)
    });
}

#[test]
fn inference_agrees_with_the_typing_rules() {
    for_all(40, program(Options::default()), agrees_with_rules);
    for_all(60, mutant, agrees_with_rules);
}

#[test]
fn solving_the_equations_gives_the_principal_type() {
    let property = |program: &Program| {
        let mut session = closed(program)?;
        let inferred = outcome(&ask(&mut session, &format!(":type {}", program.term())));
        let explained = outcome(&ask(&mut session, &format!(":shown 10000\n:infer {}", program.term())));
        let last_line = explained.lines().last().unwrap_or_default().trim_start_matches("Principal type: ");
        same(&inferred, last_line, "`:type` and `:infer`")
    };
    for_all(40, program(Options::default()), property);
    for_all(40, mutant, property);
}

#[test]
fn the_systems_with_quantifiers_derive_the_types_of_hm() {
    for_all(30, program(Options::default()), |program| {
        let (mut session, its_type) = typed(program)?;
        ["poly", "systemf"].into_iter().try_for_each(|system| {
            let reply = ask(&mut session, &format!(":types {system}\n:type {}", program.term()));
            same(&its_type, &outcome(&reply), &format!("the dialect's own system and `{system}`"))?;
            let derived = ask(&mut session, &format!(":fuel 1000000\n:derive type {}", program.term()));
            derived.error().map_or(Ok(()), |error| Err(Fault(format!("under `{system}`: {error}"))))
        })
    });
}

#[test]
fn a_typed_term_without_recursion_terminates() {
    for_all(40, program(Options { recursion: false, ..Options::default() }), |program| {
        let (mut session, _) = typed(program)?;
        for (strategy, strong) in [("name", "off"), ("value", "off"), ("name", "on"), ("value", "on")] {
            let settings = format!(":fuel 10000000\n:engine steps\n:strategy {strategy}\n:strong {strong}");
            let reply = ask(&mut session, &format!("{settings}\n{}", program.term()));
            if let Some(error) = reply.error().filter(|error| matches!(error.code(), Code::Loop | Code::Limit)) {
                return Err(Fault(format!("{settings}\n{error}")));
            }
        }
        Ok(())
    });
}

#[test]
fn any_two_reduction_paths_can_be_joined() {
    // Two different failures cannot be joined, and nothing is reduced inside a mutual group.
    let small = |dialect: &str, seed: u64| {
        let options =
            Options { size: 3 + seed as usize % 8, recursion: seed.is_multiple_of(4), mutual: false, failures: false };
        Program::new(dialect, seed, options)
    };
    for_all(40, small, |program| {
        let reply = ask(&mut typed(program)?.0, &format!(":shown 200\n:graph {}", program.term()));
        let graph = reply.output();
        let is_joined = match reply.error() {
            None if !graph.contains("-- not explored") => has_common_reduct(&successors(graph)),
            _ if graph.matches("-- normal form").count() > 1 => false,
            _ => return Err(Void),
        };
        if is_joined { Ok(()) } else { Err(Fault(graph.to_owned())) }
    });
}

/// Why a property was not confirmed.
enum Doubt {
    /// It says nothing about this program.
    Void,
    Fault(String),
}

use Doubt::{Fault, Void};

type Verdict = Result<(), Doubt>;

/// Tests a property on `count` programs of each dialect, of which it must speak about a third at least.
fn for_all(count: u64, make: impl Fn(&str, u64) -> Program, property: impl Fn(&Program) -> Verdict) {
    let verdict = |program: &Program| {
        catch_unwind(AssertUnwindSafe(|| property(program))).unwrap_or_else(|_| Err(Fault("it panicked".to_owned())))
    };
    let mut faults = Vec::new();
    for dialect in DIALECTS {
        let (seeds, mut confirmed, known_faults) = (seeds(count), 0, faults.len());
        for seed in seeds.clone() {
            let program = make(dialect, seed);
            match verdict(&program) {
                Ok(()) => confirmed += 1,
                Err(Void) => {}
                Err(Fault(_)) => {
                    let program = program.shrunk(|smaller| matches!(verdict(smaller), Err(Fault(_))));
                    let Err(Fault(fault)) = verdict(&program) else { panic!("a fault came and went:\n{program}") };
                    faults.push(format!("-- seed {seed}\n{program}\n\n{fault}"));
                    break;
                }
            }
        }
        if faults.len() == known_faults && confirmed * 3 < seeds.count() {
            faults.push(format!("only {confirmed} programs of `{dialect}` put the property to the test"));
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n\n"));
}

fn seeds(count: u64) -> Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return 0..count };
    let bounds = range.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    bounds.expect("SEEDS is a range, such as 0..1000")
}

/// Programs of varied size.
fn program(options: Options) -> impl Fn(&str, u64) -> Program {
    move |dialect, seed| Program::new(dialect, seed, Options { size: 6 + seed as usize % 40, ..options })
}

fn mutant(dialect: &str, seed: u64) -> Program {
    program(Options::default())(dialect, seed).mutant(seed)
}

/// A session that has run `preamble` without error.
fn session(preamble: &str) -> Result<Session, Doubt> {
    let mut session = Session::new();
    let replies = session.run(&format!("{preamble}\n:strong off\n:fuel 5000\n:format outline"));
    if replies.iter().any(|reply| reply.error().is_some()) { Err(Void) } else { Ok(session) }
}

/// A session with the program's definitions, if its term has no free variables.
fn closed(program: &Program) -> Result<Session, Doubt> {
    let mut session = session(&program.preamble())?;
    if ask(&mut session, &format!(":free {}", program.term())).output() == "{}" { Ok(session) } else { Err(Void) }
}

/// A session with the program's definitions, and the type of its term.
fn typed(program: &Program) -> Result<(Session, String), Doubt> {
    let mut session = closed(program)?;
    let reply = ask(&mut session, &format!(":type {}", program.term()));
    if reply.error().is_some() { Err(Void) } else { Ok((session, reply.output().to_owned())) }
}

/// The reply to the last message, after some settings.
fn ask(session: &mut Session, text: &str) -> Reply {
    let mut replies = session.run(text);
    let last = replies.pop().expect("the text holds a message");
    assert!(replies.iter().all(|reply| reply.error().is_none()), "a setting was refused:\n{text}");
    last
}

fn same(left: &str, right: &str, sources: &str) -> Verdict {
    if left == right { Ok(()) } else { Err(Fault(format!("{sources} differ:\n{left}\n{right}"))) }
}

/// Under each strategy, the engines that do not run out of fuel print the same.
fn agreement(session: &mut Session, program: &Program, may_be_stuck: bool) -> Verdict {
    let mut is_tested = false;
    for strategy in STRATEGIES {
        let mut run =
            |engine| outcome(&ask(session, &format!(":strategy {strategy}\n:engine {engine}\n{}", program.term())));
        let mut results: Vec<(&str, String)> = ENGINES.into_iter().map(|engine| (engine, run(engine))).collect();
        results.retain(|(_, result)| !matches!(result.as_str(), "error[limit]" | "error[scope]" | "error[syntax]"));
        is_tested |= results.len() == ENGINES.len();
        let clash = |(_, left): &(&str, String), (_, right): &(&str, String)| {
            left != right || (left == "error[stuck]" && !may_be_stuck)
        };
        if results.iter().any(|left| results.iter().any(|right| clash(left, right))) {
            let lines: Vec<String> = results.iter().map(|(engine, result)| format!("{engine:8} {result}")).collect();
            return Err(Fault(format!("by {strategy}:\n{}", lines.join("\n"))));
        }
    }
    if is_tested { Ok(()) } else { Err(Void) }
}

/// Each term that is printed whole has the type, in which the variables are fixed.
fn all_have_type(program: &Program, mut terms: Vec<String>, its_type: &str) -> Verdict {
    terms.retain(|term| !term.contains('…'));
    let constants: Vec<(String, String)> =
        (0..).zip(&terms).map(|(index, term)| (format!("term{index}"), term.clone())).collect();
    let questions: String = constants.iter().map(|(name, _)| format!(":type {name} : {its_type}\n")).collect();
    let replies = support::replies(&(program.preamble_defining(&constants) + &questions));
    match replies.iter().find_map(Reply::error) {
        Some(error) => Err(Fault(format!("these should have type {its_type}:\n{}\n{error}", terms.join("\n")))),
        None if terms.is_empty() => Err(Void),
        None => Ok(()),
    }
}

/// Both refuse the term, or each accepts the type that the other finds.
fn agrees_with_rules(program: &Program) -> Verdict {
    let (mut session, term) = (closed(program)?, program.term());
    for system in ["simple", "hm"] {
        let inferred = ask(&mut session, &format!(":types {system}\n:fuel 1000000\n:type {term}"));
        let derived = ask(&mut session, &format!(":derive type {term}"));
        let sources = format!("under `{system}`, inference and the rules");
        if inferred.error().is_some() || derived.error().is_some() {
            same(&outcome(&inferred), &outcome(&derived), &sources)?;
            continue;
        }
        let root = without_rule(derived.output().lines().find(|line| line.starts_with('⊢')).expect("it has a root"));
        let (inferred, derived) = (inferred.output(), root.rsplit_once(" : ").expect("the root has a type").1);
        let mut accepts = |request: String| ask(&mut session, &request).error().is_none();
        if !accepts(format!(":type {term} : {derived}")) || !accepts(format!(":derive type {term} : {inferred}")) {
            return Err(Fault(format!("{sources} differ:\n{inferred}\n{derived}")));
        }
    }
    Ok(())
}

fn without_rule(line: &str) -> String {
    line.split("   by ").next().unwrap_or(line).trim_end().to_owned()
}

/// The edges of a graph as `:graph` prints it.
fn successors(graph: &str) -> Vec<Vec<usize>> {
    let mut nodes: Vec<Vec<usize>> = Vec::new();
    let (listing, _summary) = graph.rsplit_once('\n').expect("a summary follows the terms");
    for line in listing.lines() {
        match line.trim_start().strip_prefix("→ ") {
            Some(edge) => nodes.last_mut().unwrap().push(without_rule(edge).parse::<usize>().unwrap() - 1),
            None => nodes.push(Vec::new()),
        }
    }
    nodes
}

/// In a finite graph, all paths can be joined exactly if some node can be reached from every node.
fn has_common_reduct(successors: &[Vec<usize>]) -> bool {
    let reachable = |start: usize| {
        let (mut seen, mut pending) = (BTreeSet::from([start]), vec![start]);
        while let Some(node) = pending.pop() {
            pending.extend(successors[node].iter().filter(|next| seen.insert(**next)));
        }
        seen
    };
    (0..successors.len()).map(reachable).reduce(|all, one| &all & &one).is_some_and(|common| !common.is_empty())
}
