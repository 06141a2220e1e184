//! The table of directives: for each its name, its argument, its help, what completes it and what it does.
//! The settings are directives too, and have their table in `setting`.

use Action::*;
use Candidates::*;
use Example::*;
use Operand::*;

use super::basis::{self, Basis};
use super::log::{Defined, Event, MessageText};
use super::queries::{self, Asking, Question, TermUse};
use super::setting::{SETTINGS, Setting, Takes};
use super::{Answer, Session, Sink, edit, export, help, info, laws, load};
use crate::base::embedded::PRELUDE;
use crate::base::error::{Error, Result};
use crate::base::settings::Detail;
use crate::base::settings::Format;
use crate::base::source::Span;
use crate::base::wording::{closest, quoted, series};
use crate::notation::Formula;
use crate::notation::document::{Document, Partial};
use crate::notation::{self, Argument, ArgumentForm};
use crate::rules::{self, World};
use crate::term::{Symbol, Term};
use crate::tools::exercises;
use crate::tools::judgments::Statement;

pub(super) struct DirectiveRow {
    pub name: &'static str,
    pub help: Help,
    pub action: Action,
}

pub(super) struct Help {
    pub usage: &'static str,
    pub summary: &'static str,
    pub example: Example,
}

pub(super) enum Example {
    /// It is run when it is shown, so its output is always the program's own.
    Run(&'static [&'static str]),
    /// It needs a file or a terminal.
    Shown(&'static [&'static str]),
}

type Equation = (Term, Term);

/// What a directive takes, and what it does with it.
#[derive(Clone, Copy)]
pub(super) enum Action {
    /// A term with no context or type.
    Bare(Question),
    /// `[Γ ⊢] t [: A]`
    Typing(Question),
    Substitution(Question),
    Terms(fn(&World, &Term, &Term) -> Result<String>),
    Equations(fn(&mut Asking, &[Equation]) -> Result<Answer>),
    Derive,
    /// A judgment.
    All,
    Abbreviation,
    /// The rest of the line.
    Text(Operand, fn(&mut Session, Call) -> Result<Answer>),
}

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Nothing,
    Optional(Candidates),
    Required(Candidates),
}

/// What Tab offers for an argument.
#[derive(Clone, Copy)]
pub(super) enum Candidates {
    Names,
    Files,
    FilesAndModules,
    Dialects,
    Topics,
}

/// The use of a directive that takes text.
pub(super) struct Call<'a> {
    pub text: &'a str,
    pub place: Span,
    pub written: &'a MessageText,
    pub sink: Sink<'a>,
}

const fn directive(
    name: &'static str,
    usage: &'static str,
    summary: &'static str,
    action: Action,
    example: Example,
) -> DirectiveRow {
    DirectiveRow { name, help: Help { usage, summary, example }, action }
}

/// By the headings of `:help`.
#[rustfmt::skip]
pub(super) static SECTIONS: [(&str, &[DirectiveRow]); 3] = [
    ("About a term", &[
        directive("type", ":type [Γ ⊢] t", "its principal type",
            Typing(queries::type_of),
            Run(&[":type \\f.\\x.f (f x)", ":type n:number |- n + 1"])),
        directive("derive", ":derive J | eval t | type [Γ ⊢] t | session", "a derivation",
            Derive,
            Run(&[":derive eval (\\x.x + 1) 2", ":derive b:bool |- not b : ?"])),
        directive("all", ":all J", "the different answers to a judgment, with `?` for what is sought", All,
            Run(&[":all |- \\x.x + 1 : ?"])),
        directive("steps", ":steps t", "its reduction sequence",
            Bare(queries::steps),
            Run(&[":steps (\\x.x + x) (2 * 3)"])),
        directive("walk", ":walk t", "the same, a step at a time",
            Bare(queries::walk),
            Shown(&[":walk (\\x.x + x) (2 * 3)"])),
        directive("graph", ":graph t", "every reduction path",
            Bare(queries::graph),
            Run(&[":dialect lambda", ":graph (\\x.x x) ((\\y.y) z)"])),
        directive("infer", ":infer t", "the equations and the unification behind its type",
            Typing(queries::infer),
            Run(&[":dialect pcf", ":infer \\f.f 1"])),
        directive("unify", ":unify A = B, …", "unification, step by step",
            Equations(queries::unify),
            Run(&[":unify X1 -> bool = number -> X2"])),
        directive("compile", ":compile t", "its machine code",
            Bare(queries::compile),
            Run(&[":dialect pcf", ":compile (\\x.x + 1) 2"])),
        directive("states", ":states t", "the machine at each transition",
            Bare(queries::states),
            Run(&[":dialect pcf", ":states 1 + 2"])),
        directive("chain", ":chain t", "the approximations of a fixed point",
            Bare(queries::chain),
            Run(&[":dialect pcf", ":chain fixfun f n.ifz n then 1 else n * f (n - 1)"])),
        directive("compare", ":compare t", "its result and steps on every engine",
            Bare(queries::compare),
            Run(&[":compare (\\x.1) fail"])),
        directive("law", ":law [c ⇒] t = u", "tests a law for all the values of its free names",
            Text(Required(Names), laws::test),
            Run(&[":law reverse (reverse l) = l", ":law reverse (l ++ m) = reverse m ++ reverse l"])),
        directive("free", ":free t", "its free variables",
            Bare(|asking, query| exercises::free(asking.world(), query).map(Answer::text)),
            Run(&[":free \\x.x y z"])),
        directive("subst", ":subst t[u/x]", "a substitution, carried out",
            Substitution(queries::substitute),
            Run(&[":subst (\\y.x y)[y/x]", ":subst (x x){x := z}"])),
        directive("alpha", ":alpha t == u", "whether two terms are α-equivalent",
            Terms(exercises::alpha),
            Run(&[":alpha \\x.x z == \\y.y z"])),
        directive("core", ":core t | NAME", "what patterns, constructors and other notation stand for",
            Bare(queries::core),
            Run(&[":core \\(a, b).a + b", "define swap (a, b) = (b, a)", ":core swap"])),
        directive("brackets", ":brackets t", "the term with all its brackets",
            Bare(|asking, query| exercises::brackets(asking.world(), query).map(Answer::text)),
            Run(&[":brackets \\x.x y z"])),
    ]),
    ("The session", &[
        directive("dialect", ":dialect NAME | FILE", "starts afresh in another language",
            Text(Optional(Dialects), load::dialect),
            Run(&[":dialect lambda-bn", "isZero(pred(1))"])),
        directive("load", ":load FILE | MODULE", "runs a file, or loads a module of the library",
            Text(Required(FilesAndModules), load::load),
            Run(&[":load queue", "front (enqueue 1 emptyQueue)"])),
        directive("extend", ":extend FILE", "adds the rules of a file to the dialect",
            Text(Required(Files), load::extend),
            Shown(&[":extend pairs.lang"])),
        directive("reload", ":reload", "reads the loaded files again, keeping what was typed",
            Text(Nothing, load::reload),
            Shown(&[":load work.sess", ":reload"])),
        directive("reset", ":reset", "forgets the definitions and extensions",
            Text(Nothing, load::reset),
            Run(&["define one = 1", ":reset", ":context"])),
        directive("let", ":let Γ = x:A, …", "names a context",
            Abbreviation,
            Run(&[":let G = b:bool, n:number", ":type G |- (b, n)"])),
        directive("info", ":info NAME", "a constant, type or module",
            Text(Required(Names), info),
            Run(&[":info map"])),
        directive("context", ":context", "the settings and definitions",
            Text(Nothing, context),
            Run(&["define one = 1", ":context"])),
        directive("rules", ":rules [SYSTEM | FILE]", "the rules in force, or those of a file",
            Text(Optional(Names), list_rules),
            Shown(&[":rules", ":rules TermEval"])),
    ]),
    ("At the prompt", &[
        directive("edit", ":edit NAME", "changes a definition, and runs again those that used it",
            Text(Required(Names), edit::recall),
            Shown(&[":edit size"])),
        directive("save", ":save FILE", "writes the definitions and settings as a session",
            Text(Required(Files), export::save),
            Shown(&[":save work.sess"])),
        directive("export", ":export FILE", "writes the last thing shown: .tex .html .svg .dot .ron .deriv",
            Text(Required(Files), export::export),
            Shown(&[":derive type \\x.x", ":export identity.tex"])),
        directive("help", ":help [NAME]", "this list, one entry with an example, a rule or a sign",
            Text(Optional(Topics), help::help),
            Shown(&[":help steps"])),
        directive("quit", ":quit", "ends the session, as Ctrl-D does",
            Text(Nothing, quit),
            Shown(&[":q"])),
    ]),
];

/// Prefixes that keep their meaning though other names start with them.
const SHORT: [(&str, &str); 5] = [("p", "pred-zero"), ("al", "alpha"), ("t", "type"), ("l", "load"), ("r", "reload")];

/// What may follow a directive at the prompt.
#[derive(Default)]
pub struct Offer {
    pub words: Vec<&'static str>,
    /// Whether something more is to be typed after one of the words.
    pub goes_on: bool,
    pub paths: bool,
    /// The names in scope.
    pub names: bool,
}

/// Those of the directives and the settings, without their colons.
pub fn names() -> impl Iterator<Item = &'static str> {
    rows().map(|row| row.name).chain(SETTINGS.iter().map(|setting| setting.name))
}

/// The name that `written` is, or is short for.
pub fn full_name(written: &str) -> Option<&'static str> {
    let short = || SHORT.iter().find(|(short, _)| *short == written).map(|(_, name)| *name);
    let unique = || match starting_with(written)[..] {
        [only] => Some(only),
        _ => None,
    };
    names().find(|name| *name == written).or_else(short).or_else(unique)
}

/// What the reader needs to know of a directive.
pub fn form_of(written: &str) -> Option<(&'static str, ArgumentForm)> {
    let name = full_name(written)?;
    let form = match named(name).map(|row| row.action) {
        Some(Bare(_) | Typing(_)) => ArgumentForm::Query,
        Some(Substitution(_)) => ArgumentForm::Substitution,
        Some(Terms(_)) => ArgumentForm::Terms,
        Some(Equations(_)) => ArgumentForm::Equations,
        Some(Derive) => ArgumentForm::Judgment,
        Some(All) => ArgumentForm::Statement,
        Some(Abbreviation) => ArgumentForm::Abbreviation,
        Some(Text(..)) | None => ArgumentForm::Text,
    };
    Some((name, form))
}

/// `argument` is what has been typed after the directive so far.
pub fn offer(written: &str, argument: &str) -> Offer {
    let name = full_name(written).unwrap_or_default();
    let words = |words| Offer { words, ..Offer::default() };
    match (named(name).map(|row| row.action), Setting::named(name)) {
        (_, Some(setting)) => Offer { names: matches!(setting.takes, Takes::Functions), ..words(setting.choices()) },
        (Some(Derive), _) if !argument.contains(' ') => {
            Offer { goes_on: true, ..words(vec!["eval", "type", "session"]) }
        }
        (Some(Text(Optional(candidates) | Required(candidates), _)), _) => match candidates {
            Names => Offer { names: true, ..Offer::default() },
            Files => Offer { paths: true, ..Offer::default() },
            FilesAndModules => Offer { paths: true, ..words(PRELUDE.names()) },
            Dialects => Offer { paths: true, ..words(basis::names().collect()) },
            Topics => words(help::topic_names().collect()),
        },
        _ => Offer { names: true, ..Offer::default() },
    }
}

pub(super) fn named(name: &str) -> Option<&'static DirectiveRow> {
    rows().find(|row| row.name == name)
}

/// The directive that `name` is a misspelling or the start of.
pub(super) fn likely(name: &str) -> Option<&'static str> {
    closest(name, names()).or_else(|| starting_with(name).first().copied())
}

pub(super) fn run(
    session: &mut Session,
    directive: &notation::Directive,
    written: &MessageText,
    sink: Sink,
) -> Result<Answer> {
    let _span = tracing::debug_span!("directive", name = directive.name).entered();
    match (named(&directive.name).map(|row| row.action), &directive.argument) {
        (Some(Bare(ask) | Typing(ask) | Substitution(ask)), Argument::Query(query)) => {
            ask(&mut Asking::of(session), query)
        }
        (Some(Terms(ask)), Argument::Terms(left, right)) => ask(session.world(), left, right).map(Answer::text),
        (Some(Equations(ask)), Argument::Equations(equations)) => ask(&mut Asking::of(session), equations),
        (_, Argument::Judgment(asked, query)) => {
            queries::question(TermUse::Derive(*asked)).0(&mut Asking::of(session), query)
        }
        (action, Argument::Statement(_) | Argument::Tokens(_)) => {
            let statement = match &directive.argument {
                Argument::Statement(whole) => Statement::Declared(session.world().scope().term(whole)?),
                Argument::Tokens(tokens) => Statement::of_dialect(session.world(), &written.source, tokens)?,
                _ => unreachable!("it is one of the two"),
            };
            let ask = if matches!(action, Some(All)) { queries::all } else { queries::derive_statement };
            ask(&mut Asking::of(session), &statement)
        }
        (_, Argument::Abbreviation(name, context)) => name_context(session, *name, context, written),
        (action, Argument::Text(text, place)) => {
            let call = Call { text, place: *place, written, sink };
            let answer = match (action, Setting::named(&directive.name)) {
                (_, Some(setting)) if setting.name == "trace" && !setting.is_switched_by(text) => {
                    queries::trace(session, written, *place)
                }
                (_, Some(setting)) => set(session, setting, call),
                (Some(Derive), _) => queries::derive_session(session),
                (Some(Text(Nothing, _)), _) if !text.is_empty() => Err(misused(directive, "takes no argument")),
                (Some(Text(Required(_), _)), _) if text.is_empty() => Err(misused(directive, "needs an argument")),
                (Some(Text(_, run)), _) => run(session, call),
                _ => Err(unknown(directive)),
            };
            answer.map_err(|error| error.at(if text.is_empty() { directive.span } else { *place }))
        }
        _ => unreachable!("the argument was read in the form that the action takes"),
    }
}

fn rows() -> impl Iterator<Item = &'static DirectiveRow> {
    SECTIONS.iter().flat_map(|(_, rows)| rows.iter())
}

fn starting_with(prefix: &str) -> Vec<&'static str> {
    names().filter(|name| name.starts_with(prefix)).collect()
}

/// With no value, a switch goes on and any other setting is shown.
fn set(session: &mut Session, setting: &Setting, call: Call) -> Result<Answer> {
    let world = &mut session.state.world;
    let text = match (call.text, setting.takes) {
        ("", Takes::Switch) => "on",
        ("", _) => return Ok(Answer::text(format!(":{} {}", setting.name, setting.get(&world.settings)))),
        (text, _) => text,
    };
    setting.set(&mut world.settings, world.syntax.dialect, text)?;
    let is_idle = matches!(setting.takes, Takes::Functions) && world.settings.detail == Detail::Rules && text != "off";
    session.remember(call.written);
    Ok(Answer { note: is_idle.then(|| "this takes effect under `:detail calls`".to_owned()), ..Answer::default() })
}

fn name_context(session: &mut Session, name: Symbol, context: &Term, written: &MessageText) -> Result<Answer> {
    let (world, log) = (&mut session.state.world, &mut session.state.log);
    let context = world.scope().for_judgments().with_abbreviations(&world.named_contexts).context(context)?;
    world.named_contexts.insert(name, context);
    log.push(Event::Abbreviation(written.clone(), name), Defined::nothing_yet(&world.globals));
    session.remember(written);
    Ok(Answer::default())
}

fn info(session: &mut Session, call: Call) -> Result<Answer> {
    info::info(&session.state, &session.files.sources, call.text, session.screen.width).map(Answer::text)
}

fn context(session: &mut Session, _: Call) -> Result<Answer> {
    Ok(Answer::text(info::context(&session.state, session.screen.width)))
}

fn list_rules(session: &mut Session, call: Call) -> Result<Answer> {
    let has_extension = |extension| call.text.rsplit_once('.').is_some_and(|(_, own)| own == extension);
    if has_extension("ron") {
        let file = session.files.read_named(call.text, "ron", call.written)?;
        return rules::as_language_file(&mut World::new(rules::extended_dialect(&file)?), &file).map(Answer::text);
    }
    let other = (has_extension("lang") || basis::shipped_names().any(|name| name == call.text))
        .then(|| {
            let basis = Basis::named(call.text, Some(call.written), &mut session.files)?;
            basis.world(basis.dialect.adapt(&session.world().settings))
        })
        .transpose()?;
    let system = Some(call.text).filter(|text| !text.is_empty() && other.is_none());
    let world = other.as_ref().unwrap_or(session.world());
    let mut answer = Answer::showing(Partial { shown: Document::Rules(rules::listing(world, system)?), error: None });
    if system.is_none() && world.rules.language.is_none() && world.settings.format.is_none_or(Format::is_plain_text) {
        answer.unrendered.insert(0, Document::Text(Formula::prose(&format!("extends {}", world.dialect().name))));
    }
    Ok(answer)
}

fn quit(_: &mut Session, _: Call) -> Result<Answer> {
    Ok(Answer { quits: true, ..Answer::default() })
}

fn misused(notation::Directive { name, .. }: &notation::Directive, complaint: &str) -> Error {
    Error::syntax(format!("`:{name}` {complaint}")).hints(named(name).map(|row| format!("write `{}`", row.help.usage)))
}

fn unknown(notation::Directive { name, span, .. }: &notation::Directive) -> Error {
    let hint = match (&starting_with(name)[..], likely(name)) {
        (all @ [_, _, ..], _) => {
            format!("it could be {}", series(all.iter().map(|name| quoted(format!(":{name}"))), "or"))
        }
        (_, Some(likely)) => format!("did you mean `:{likely}`?"),
        _ => "`:help` lists the directives".to_owned(),
    };
    Error::syntax(format!("unknown directive `:{name}`")).at(*span).hint(hint)
}
